"""What the cells of an export hold, in any format."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from gridsettle.model.messages import message
from gridsettle.model.results import Result
from gridsettle.regimes.translations import Translator

PROVISIONAL_FILL = "#FFF2CC"
_NAME_LENGTH = 31
_DIGITS_A_CELL_HOLDS = 15

# What makes a spreadsheet take a cell for a formula, and the mark that says it is text.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_TEXT_MARK = "'"


def deltas_of(line: Result) -> Mapping[str, str]:
    """A value that did not move has a delta of 0. One that is missing and always was has none."""
    return {name: "0" for name, text in line.values.items() if text is not None} | line.delta


def number_format(
    places: int, provisional: bool, translator: Translator, *, signed: bool = False
) -> dict[str, object]:
    """A workbook's style for a figure. The mark is in the format, so the cell stays a number."""
    digits = f"#,##0.{'0' * places}".rstrip(".")
    if not provisional:
        return {"num_format": f"+{digits};-{digits};{digits}" if signed else digits}
    mark = translator.text(message("export-provisional-mark", "prov.")).replace('"', "")
    marked = f'"{mark} "{digits};"{mark} "-{digits}'
    if signed:
        marked = f'"{mark} "+{digits};"{mark} "-{digits};"{mark} "{digits}'
    return {"num_format": marked, "italic": True, "bg_color": PROVISIONAL_FILL}


def remarks_of(result: Result, translator: Translator) -> tuple[str, str]:
    """The cells `missing` and `notes`."""
    return "; ".join(translator.missing(result)), " ".join(translator.notes(result))


def as_text(text: str) -> str:
    """A CSV cell that no spreadsheet will calculate."""
    risky = text.lstrip(f" {_TEXT_MARK}").startswith(_FORMULA_STARTS)
    return _TEXT_MARK + text if risky else text


def from_text(cell: str) -> str:
    """The text that `as_text` was given."""
    unmarked = cell.removeprefix(_TEXT_MARK)
    return unmarked if as_text(unmarked) == cell else cell


def places_of(number: str) -> int:
    return min(len(number.partition(".")[2]), _DIGITS_A_CELL_HOLDS)


def write_number(
    sheet: Any, row: int, column: int, text: str, style: Any, translator: Translator
) -> None:
    """A number that is too long for a cell keeps its digits in a note."""
    sheet.write_number(row, column, Decimal(text), style)
    if len(text.replace(".", "").strip("-0")) > _DIGITS_A_CELL_HOLDS:
        exactly = message("export-exactly", "Exactly {number}", number=text)
        sheet.write_comment(row, column, translator.text(exactly))


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    elif text:
        sheet.write_string(row, column, text, style)


def free_name(book: Any, wanted: str) -> str:
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    stem = re.sub(r"[^\w ,’-]", "_", wanted.replace("'", "’"))
    name, number = stem[:_NAME_LENGTH], 1
    while name.lower() in taken:
        number += 1
        name = f"{stem[: _NAME_LENGTH - 4]} {number}"
    return name
