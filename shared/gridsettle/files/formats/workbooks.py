"""Workbooks: xlsx, xls and ods."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import ZipFile

from gridsettle.files.formats.archives import check_packing
from gridsettle.files.formats.cells import plain
from gridsettle.files.formats.grids import Grid
from gridsettle.files.formats.ods import ods_sheets
from gridsettle.files.formats.sheets import Sheet
from gridsettle.files.formats.sources import FileError, Notify, Source, size_text
from gridsettle.files.formats.xlsx import xlsx_sheets
from gridsettle.model.causes import in_place
from gridsettle.model.events import suggestion
from gridsettle.model.fields import in_field, shown
from gridsettle.model.messages import message

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_SHEETS = 1000

_MAX_HELD_BYTES = 128 * 2**20
"""For an xls file, or a workbook inside a gzip file, since these are held in memory whole."""
_PROTECTED = message(
    "protected-workbook", "the workbook is protected by a password: save a copy without one"
)
_DAMAGED = message(
    "damaged-workbook", "the workbook is cut short or damaged: open it, and save it again"
)


def workbook_grids(source: Source, only: str | None, notify: Notify) -> list[Grid]:
    """The visible sheets that hold anything, or the one named."""
    choice = _Choice(only, source.name, notify)
    sheets = _sheets(source, choice)
    choice.check()
    grids = []
    for sheet in sheets:
        if sheet.has_uncalculated:
            remark = message(
                "uncalculated-formulas",
                "the sheet {sheet} has formulas that were saved without being calculated: open "
                "the workbook in a spreadsheet, recalculate it and save it",
                sheet=shown(sheet.name),
            )
            notify(in_place(source.name, remark))
        if line := sheet.drop_stray():
            remark = message(
                "skipped-stray-cell",
                "skipped a stray cell in the sheet {sheet}, under no column of its table",
                sheet=shown(sheet.name),
            )
            notify(in_place(f"{source.name}:{line}", remark))
        if not sheet.is_empty:
            grids.append(Grid(sheet.blocks, sheet=sheet.name))
    if not grids:
        raise FileError(
            message("empty-sheet", "the sheet is empty")
            if only
            else message("empty-workbook", "the workbook is empty")
        )
    return grids


class _Choice:
    """Says of each sheet in turn whether it is to be read."""

    def __init__(self, only: str | None, file: str, notify: Notify) -> None:
        self._only, self._file, self._notify = only, file, notify
        self._names: list[str] = []
        self._found = False

    def __call__(self, name: str, visible: bool) -> bool:
        self._names.append(name)
        if len(self._names) > MAX_SHEETS:
            raise FileError(
                message(
                    "too-many-sheets",
                    "the workbook is over the limit of {most:,} sheets",
                    most=MAX_SHEETS,
                )
            )
        if self._only is not None:
            wanted = not self._found and plain(name) == plain(self._only)
            self._found |= wanted
            return wanted
        if not visible:
            remark = message(
                "skipped-hidden-sheet",
                "skipped the hidden sheet {sheet}; --sheet reads it",
                sheet=shown(name),
            )
            self._notify(in_place(self._file, remark))
        return visible

    def check(self) -> None:
        if self._only is not None and not self._found:
            cause = message(
                "unknown-sheet",
                "there is no sheet {sheet}; {advice}",
                sheet=shown(self._only),
                advice=suggestion(self._only, self._names),
            )
            raise FileError(in_field("--sheet", cause))


def _sheets(source: Source, choice: _Choice) -> list[Sheet]:
    if source.head(2) != b"PK":
        from gridsettle.files.formats.xls import xls_sheets  # loads a library

        content = _whole(source)
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise FileError(_PROTECTED)
        with _failures():
            return xls_sheets(content, choice)
    file = io.BytesIO(_whole(source)) if source.packed else source.path
    with _failures(), ZipFile(file) as archive:
        parts, limit = archive.namelist(), source.limit(MAX_UNPACKED_BYTES)
        if sum(part.file_size for part in archive.infolist()) > limit:
            raise _too_large(limit)
        check_packing(archive.infolist())
        if "content.xml" in parts:
            with archive.open("META-INF/manifest.xml") as manifest:
                if b"encryption-data" in manifest.read(2**20):
                    raise FileError(_PROTECTED)
            return ods_sheets(archive, choice)
        if "xl/workbook.xml" in parts:
            return xlsx_sheets(archive, choice)
    raise FileError(
        message(
            "not-a-workbook", "is a zip archive, but not xlsx or ods: unpack it, or save it as one"
        )
    )


def _whole(source: Source) -> bytes:
    limit = source.limit(_MAX_HELD_BYTES)
    content = io.BytesIO()
    with source.open() as stream:
        while chunk := stream.read(2**20):
            if content.tell() + len(chunk) > limit:
                raise _too_large(limit)
            content.write(chunk)
    return content.getvalue()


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
    """zipfile, expat and xlrd between them raise nearly every kind of error for a damaged file."""
    try:
        yield
    except (FileError, MemoryError):
        raise
    except Exception as error:
        raise FileError(_PROTECTED if "is encrypted" in str(error) else _DAMAGED) from error
