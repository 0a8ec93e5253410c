"""A fact's values as cells that the file reader reads back as the same values."""

import re
from decimal import Decimal
from typing import Any

from gridsettle.errors import GridsettleError
from gridsettle.files.formats.cells import is_absent, is_spreadsheet_error
from gridsettle.files.tables.numbers import NumberColumn
from gridsettle.files.tables.row_types import RowType
from gridsettle.model.events import KEPT
from gridsettle.model.fields import in_field, shown
from gridsettle.model.imports import value_text
from gridsettle.model.messages import message

HOW_TO_KEEP = message(
    "template-kept",
    "A cell that says {kept} is personal, or cannot be shown exactly. Leave it to keep its value, "
    "type over it to change it, or empty it to erase it.",
    kept=KEPT,
)

_SPREADSHEET_DIGITS = 15
_LONGEST_CELL = 32_000
_FORMULA_STARTS = ("=", "+", "-", "@")
_NO_FORMULA = "\xa0"
"""A spreadsheet keeps a no-break space, and the reader drops it. An apostrophe would be read."""
_is_mangled = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_").search
_read_number = NumberColumn("point").read


def csv_cell(row_type: RowType, name: str, value: object) -> str:
    if isinstance(value, str):
        return _marked(_text(row_type, name, value), _FORMULA_STARTS)
    return _number(value) if isinstance(value, Decimal) else value_text(value)


def workbook_cell(row_type: RowType, name: str, value: object) -> str | float:
    """A figure is a number, which no decimal mark can make ambiguous, if that keeps its digits."""
    if isinstance(value, str):  # XlsxWriter would pass <r>...</r> on as markup
        return _marked(_text(row_type, name, value), ("<r>",))
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        return value_text(value)
    fits = Decimal(f"{float(value):.{_SPREADSHEET_DIGITS}g}") == value
    return float(value) if fits else _number(Decimal(value))


def write_cell(sheet: Any, line: int, at: int, cell: str | float) -> None:
    (sheet.write_string if isinstance(cell, str) else sheet.write_number)(line, at, cell)


def _number(value: Decimal) -> str:
    """One more zero tells the reader that a run of zeros or nines is no float's noise."""
    text = value_text(value)
    return text if len(text) < 17 or _read_number(text) == text else text + "0"


def _marked(text: str, starts: tuple[str, ...]) -> str:
    return _NO_FORMULA + text if text.startswith(starts) else text


def _text(row_type: RowType, name: str, text: str) -> str:
    kind = row_type.kinds[name]
    if kind not in ("name", "text") or _survives(text, kind):
        return text
    if name not in row_type.key:
        return KEPT
    if name in row_type.required:  # the reader refuses this row, and takes the others
        return text
    cause = message(
        "key-not-writable",
        "{value} would be read back from a sheet as an empty cell, and so as another fact",
        value=shown(text),
    )
    raise GridsettleError(in_field(name, cause))


def _survives(text: str, kind: str) -> bool:
    return not (
        text != text.strip()
        or len(text) > _LONGEST_CELL
        or _is_mangled(text)
        or is_absent(text, could_be_name=True)
        or (kind == "name" and is_spreadsheet_error(text))
    )
