"""Standing facts as a file that can be edited and published again."""

import codecs
import csv
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from tempfile import TemporaryDirectory
from typing import IO, Any, TypeVar

from gridsettle.errors import GridsettleError
from gridsettle.files.events.templates import (
    AS_TEXT,
    LONGEST_SHEET_NAME,
    explain,
    write_columns,
    write_guide,
    write_how_to,
)
from gridsettle.files.events.written_cells import HOW_TO_KEEP, csv_cell, workbook_cell, write_cell
from gridsettle.files.tables.finder import GUIDE_SHEET
from gridsettle.files.tables.row_types import RowType, row_types_of
from gridsettle.model.events import KEPT
from gridsettle.model.facts import FactTable
from gridsettle.model.fields import shown
from gridsettle.model.imports import SheetFormat, StandingFact
from gridsettle.model.messages import message
from gridsettle.regimes.translations import Translator

T = TypeVar("T")

ROWS_A_SHEET = 1_000_000
_HOW_TO = (
    message(
        "facts-how-to",
        "Edit the rows and send this file with `gridsettle publish FILE --wait`; --preview shows "
        "first what it would change. A row replaces the whole fact. Deleting a row changes "
        "nothing: to remove its fact, write true under retract.",
    ),
    HOW_TO_KEEP,
)


def write_facts(
    table: FactTable,
    facts: Iterable[StandingFact],
    file: IO[bytes],
    file_format: SheetFormat,
    language: str,
) -> int:
    row_type, translator = row_types_of(table.regime)[table.event_type], Translator(language)
    if set(row_type.key) & set(row_type.private):
        raise GridsettleError(
            message(
                "key-is-private",
                "the key of {type} is personal, so no file can name its facts",
                type=row_type.name,
            )
        )
    if file_format == "xlsx":
        return _write_workbook(row_type, facts, file, translator)
    if file_format != "csv":
        raise GridsettleError(
            message("facts-format", "{value} is not csv or xlsx", value=shown(file_format))
        )
    # The byte order mark is what makes Excel read UTF-8.
    writer, written = csv.writer(codecs.getwriter("utf-8-sig")(file)), 0
    writer.writerow([*(each.column for each in explain(row_type)[1]), "type"])
    for row in _rows(row_type, facts, csv_cell):
        writer.writerow(row)
        written += 1
    return written


def _rows(
    row_type: RowType, facts: Iterable[StandingFact], cell: Callable[[RowType, str, object], T]
) -> Iterator[list[T | str | None]]:
    """Each names its type, since some types have the same columns."""
    columns = [each.column for each in explain(row_type)[1]]
    personal = dict.fromkeys(row_type.private, KEPT)  # even if absent, which is personal too
    for fact in facts:
        values = {**fact.values, **personal, "version": fact.version, "source": fact.source}
        cells = (
            None if (value := values.get(name)) is None else cell(row_type, name, value)
            for name in columns
        )
        yield [*cells, row_type.name]


def _write_workbook(
    row_type: RowType, facts: Iterable[StandingFact], file: IO[bytes], translator: Translator
) -> int:
    import xlsxwriter

    with TemporaryDirectory(prefix="gridsettle-") as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        options |= AS_TEXT | {"in_memory": False}
        with xlsxwriter.Workbook(file, options) as book:
            sheets = (_sheet(book, row_type, number) for number in count(1))
            sheet, line, written = next(sheets), 0, 0
            for row in _rows(row_type, facts, workbook_cell):
                if line == ROWS_A_SHEET:
                    sheet, line = next(sheets), 0
                line, written = line + 1, written + 1
                for at, cell in enumerate(row):
                    if cell is not None:
                        write_cell(sheet, line, at, cell)
            guide = book.add_worksheet(GUIDE_SHEET)
            write_guide(book, guide, row_type, write_how_to(book, guide, _HOW_TO, translator) + 1)
    return written


def _sheet(book: Any, row_type: RowType, number: int) -> Any:
    name = f"{number} {row_type.name.rpartition('.')[2]}"[:LONGEST_SHEET_NAME]
    sheet, columns = book.add_worksheet(name), explain(row_type)[1]
    write_columns(book, sheet, row_type, columns)
    sheet.write_string(0, len(columns), "type", book.add_format({"bold": True, "bottom": 1}))
    sheet.set_column(len(columns), len(columns), 36)
    return sheet
