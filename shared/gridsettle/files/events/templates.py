"""Empty sheets for a type of event, with each column explained."""

import csv
import io
from collections.abc import Sequence
from typing import Any, NamedTuple

from gridsettle.files.tables.finder import GUIDE_SHEET
from gridsettle.files.tables.row_types import RowType
from gridsettle.model.fields import Field
from gridsettle.regimes import registry
from gridsettle.regimes.translations import Translator

_COMMON = {
    "version": "The highest version of a fact stands; 0 if absent.",
    "retract": "True removes the fact with this key.",
    "source": "Where the row comes from, kept for the audit trail.",
}
_FORMS = {
    "name": "a name",
    "text": "free text",
    "flag": "true or false",
    "integer": "a whole number",
    "number": "a number",
    "day": "a day, like 2023-09-01",
    "month": "a month, like 2023-09",
    "hour": "the start of an hour, like 2023-09-01 18:00",
}
# Text format keeps a spreadsheet from turning a code such as 007 or 1-2 into a number or a date.
_CELL_FORMATS = {"name": "@", "text": "@", "choice": "@"}
_CELL_FORMATS |= {"day": "yyyy-mm-dd", "month": "yyyy-mm"}
_CELL_FORMATS |= dict.fromkeys(("hour", "minute"), "yyyy-mm-dd hh:mm")
_LAST_ROW = 1_048_575
LONGEST_SHEET_NAME = 31
AS_TEXT = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_NEEDED = {"bold": True, "bottom": 1, "bg_color": "#DDEBF7"}
_LONGEST_LIST = 255


class Explanation(NamedTuple):
    column: str
    need: str
    form: str
    meaning: str


def explain(row_type: RowType) -> tuple[str, list[Explanation]]:
    """What the type is, and what each of its columns is."""
    facts = registry.rulebook(row_type.name.rpartition(".")[0]).facts.values()
    (table,) = (each for each in facts if each.event_type == row_type.name)
    meanings = table.descriptions | _COMMON
    order = [*row_type.key, *(name for name in row_type.fields if name not in row_type.key)]
    return table.summary, [
        Explanation(
            name, _need(row_type, name), _form(row_type.fields[name]), meanings.get(name, "")
        )
        for name in order
    ]


def _need(row_type: RowType, name: str) -> str:
    if name in row_type.required:
        return "key" if name in row_type.key else "required"
    return "key, optional" if name in row_type.key else "optional"


def _form(field: Field) -> str:
    if field.choices:
        return f"one of {', '.join(field.choices)}"
    if field.pattern:
        return field.pattern.expected
    if field.every:
        return f"a time {field.every}, like 2023-09-01 18:{60 - field.every.minutes:02}"
    low, high = (field.bounds.low, field.bounds.high) if field.bounds else (None, None)
    bounds = (f" from {low}" if low is not None else "") + (
        f" to {high}" if high is not None else ""
    )
    return _FORMS[field.kind] + bounds


def csv_template(row_type: RowType) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(each.column for each in explain(row_type)[1])
    return text.getvalue().encode()


def xlsx_template(row_type: RowType) -> bytes:
    """The first sheet is named for the type, which settles a header that fits several."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, AS_TEXT) as book:
        name = (
            row_type.name
            if len(row_type.name) <= LONGEST_SHEET_NAME
            else row_type.name.split(".")[-1]
        )
        sheet = book.add_worksheet(name[:LONGEST_SHEET_NAME])
        write_columns(book, sheet, row_type, explain(row_type)[1])
        write_guide(book, book.add_worksheet(GUIDE_SHEET), row_type, 0)
    return content.getvalue()


def write_columns(
    book: Any, sheet: Any, row_type: RowType, columns: Sequence[Explanation]
) -> dict[str, str]:
    """The header, with a note and the choices for each column. Returns their number formats."""
    needed = book.add_format(_NEEDED)
    optional = book.add_format({"bottom": 1, "bg_color": "#F2F2F2"})
    sheet.freeze_panes(1, 0)
    formats = {}
    for at, each in enumerate(columns):
        field = row_type.fields[each.column]
        formats[each.column] = _CELL_FORMATS.get(field.kind, "General")
        cells = book.add_format({"num_format": formats[each.column]})
        width = 23 if field.kind in ("hour", "minute") else 17
        sheet.set_column(at, at, max(width, len(each.column) + 3), cells)
        sheet.write_string(0, at, each.column, needed if field.required else optional)
        note = f"{each.meaning}\n\n{each.need.capitalize()}: {each.form}."
        sheet.write_comment(0, at, note, {"x_scale": 2.5, "y_scale": 2})
        choices = list(dict.fromkeys(field.choices.values()))
        if choices and len(",".join(choices)) <= _LONGEST_LIST:
            offer = {"validate": "list", "source": choices, "error_type": "warning"}
            sheet.data_validation(1, at, _LAST_ROW, at, offer)
    return formats


def write_how_to(book: Any, guide: Any, texts: Sequence[str], translator: Translator) -> int:
    """Instructions at the top of a guide. Returns the row after the last."""
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for line, text in enumerate(texts):
        guide.set_row(line, 32)
        guide.merge_range(line, 0, line, 3, translator.text(text), wrapped)
    return len(texts)


def write_guide(book: Any, guide: Any, row_type: RowType, top: int) -> int:
    """Explain a type's columns from one row on. Returns the row after the last."""
    summary, columns = explain(row_type)
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for at, width in enumerate((24, 14, 44, 80)):
        guide.set_column(at, at, width, wrapped)
    guide.write_string(top, 0, f"{row_type.name}: {summary}", book.add_format({"bold": True}))
    guide.write_row(top + 2, 0, ("Column", "Need", "Form", "Meaning"), book.add_format(_NEEDED))
    for row, each in enumerate(columns, start=top + 3):
        guide.write_row(row, 0, each)
    return top + 3 + len(columns)
