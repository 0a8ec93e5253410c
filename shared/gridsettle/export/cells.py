"""What the cells of an export hold, in any format."""

from collections.abc import Mapping

from gridsettle.model.messages import message
from gridsettle.model.results import Result
from gridsettle.regimes.translations import Translator

PROVISIONAL_FILL = "#FFF2CC"

# What makes a spreadsheet take a cell for a formula, and the mark that says it is text.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_TEXT_MARK = "'"


def deltas_of(line: Result) -> Mapping[str, str]:
    """A value that did not move has a delta of 0. One that is missing and always was has none."""
    return {name: "0" for name, text in line.values.items() if text is not None} | line.delta


def number_format(places: int, provisional: bool, translator: Translator) -> dict[str, object]:
    """A workbook's style for a figure. The mark is in the format, so the cell stays a number."""
    digits = f"#,##0.{'0' * places}".rstrip(".")
    if not provisional:
        return {"num_format": digits}
    mark = translator.text(message("export-provisional-mark", "prov.")).replace('"', "")
    marked = f'"{mark} "{digits};"{mark} "-{digits}'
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
