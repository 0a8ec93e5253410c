"""Workbooks: xlsx, xls and ods."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import islice
from xml.parsers.expat import ExpatError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from gridsettle.files.formats.cells import Cell, Percentage, plain
from gridsettle.files.formats.grids import Block, Grid
from gridsettle.files.formats.sources import FileError, Notify, Source, size_text
from gridsettle.files.formats.workbook_xml import PERCENT, Marks, ods_marks, xlsx_marks
from gridsettle.model.causes import in_place
from gridsettle.model.events import suggestion
from gridsettle.model.fields import in_field, shown
from gridsettle.model.messages import message

MAX_UNPACKED_BYTES = 512 * 2**20

_PROTECTED = message(
    "protected-workbook", "the workbook is protected by a password: save a copy without one"
)
_DAMAGED = message(
    "damaged-workbook", "the workbook is cut short or damaged: open it, and save it again"
)
# In an xls file: a cell's record, or a formula's, that holds an error.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{6}[\0\x07\x0f\x17\x1d$*]\x01|\x06\x00.\x00.{6}\x02\0.\0\0\0\xff\xff",
    re.DOTALL,
)


def workbook_grids(source: Source, only: str | None, notify: Notify) -> list[Grid]:
    """The visible sheets that hold anything, or the one named."""
    limit = source.limit(MAX_UNPACKED_BYTES)
    if source.path.stat().st_size > limit or len(content := source.head(limit + 1)) > limit:
        raise _too_large(limit)
    with _failures():
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        marks: dict[str, Marks] | None = None
        if archive:
            parts = archive.namelist()
            if sum(part.file_size for part in archive.infolist()) > limit:
                raise _too_large(limit)
            if "content.xml" in parts:
                if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                    raise FileError(_PROTECTED)
                marks = ods_marks(archive)
            elif "xl/workbook.xml" in parts:
                marks = xlsx_marks(archive)
            else:
                raise FileError(
                    message(
                        "not-a-workbook",
                        "is a zip archive, but not xlsx or ods: unpack it, or save it as one",
                    )
                )
            if archive.testzip():  # which also finds a part that is larger than it declares
                raise FileError(_DAMAGED)
        elif "EncryptedPackage".encode("utf-16-le") in content:
            raise FileError(_PROTECTED)
        elif _XLS_ERROR.search(content):
            notify(
                in_place(
                    source.name,
                    message(
                        "xls-hides-errors",
                        "errors such as #N/A read as empty in xls; in xlsx they do not",
                    ),
                )
            )
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [book.get_sheet_by_name(name) for name in _names(book, only, source.name, notify)]
    grids = [
        Grid(
            partial(_blocks, sheet, (marks or {}).get(sheet.name, {})),
            sheet=sheet.name,
            hides_percent_signs=marks is None,
        )
        for sheet in sheets
        if sheet.start is not None
    ]
    if not grids:
        raise FileError(
            message("empty-sheet", "the sheet is empty")
            if only
            else message("empty-workbook", "the workbook is empty")
        )
    return grids


def _too_large(limit: int) -> FileError:
    return FileError(
        message(
            "workbook-too-large",
            "the workbook unpacks to over the limit of {limit}: save it as CSV",
            limit=size_text(limit),
        )
    )


@contextmanager
def _failures() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise FileError(_PROTECTED) from None
    except (CalamineError, zipfile.BadZipFile, ExpatError, zlib.error, EOFError):
        raise FileError(_DAMAGED) from None
    except (LookupError, ValueError, OverflowError, RuntimeError, SyntaxError):
        raise FileError(_DAMAGED) from None
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # calamine's Rust; it cannot be imported
            raise FileError(_DAMAGED) from None
        raise


def _names(book: CalamineWorkbook, only: str | None, file: str, notify: Notify) -> list[str]:
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if only is not None:
        if named := [each.name for each in sheets if plain(each.name) == plain(only)]:
            return named[:1]
        advice = suggestion(only, [each.name for each in sheets])
        raise FileError(
            in_field(
                "--sheet",
                message(
                    "unknown-sheet",
                    "there is no sheet {sheet}; {advice}",
                    sheet=shown(only),
                    advice=advice,
                ),
            )
        )
    for each in sheets:
        if each.visible != SheetVisibleEnum.Visible:
            notify(
                in_place(
                    file,
                    message(
                        "skipped-hidden-sheet",
                        "skipped the hidden sheet {sheet}; --sheet reads it",
                        sheet=shown(each.name),
                    ),
                )
            )
    return [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]


def _blocks(sheet: CalamineSheet, marks: Marks) -> Iterator[Block]:
    assert sheet.start is not None
    left = sheet.start[1]  # rows come from the sheet's top, but columns from the first in use
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        merged.setdefault(top, []).append((column - left, bottom))
    carried: list[tuple[int, int, Cell]] = []
    values, done = sheet.iter_rows(), 0
    while True:
        with _failures():
            rows = [list(map(_cell, row)) for row in islice(values, 1 + 5000 // sheet.width)]
        if not rows:
            return
        for number, row in enumerate(rows, start=done):
            for column, mark in marks.get(number, {}).items():
                if 0 <= (at := column - left) < len(row):
                    if mark != PERCENT:
                        row[at] = row[at] or mark
                    elif isinstance(fraction := row[at], Decimal):
                        row[at] = Percentage(fraction.scaleb(2))
            # A label merged down several rows belongs to each. A figure would be counted again.
            carried = [each for each in carried if number <= each[1]]
            for at, _, label in carried:
                row[at] = label
            carried += [
                (at, bottom, row[at])
                for at, bottom in merged.get(number, ())
                if 0 <= at < len(row) and not isinstance(row[at], Decimal)
            ]
        yield Block(range(done + 1, done + 1 + len(rows)), rows)
        done += len(rows)


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | int):
        # Excel shows fifteen significant digits; the rest is the noise of binary fractions.
        return Decimal(f"{value + 0:.15g}")
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500)).isoformat(timespec="seconds")
    if isinstance(value, date):
        return "24:00" if value == date(1900, 1, 1) else value
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.combine(date.min, time())
    assert isinstance(value, timedelta)
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
