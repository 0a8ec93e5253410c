"""A zip archive is read as a folder."""

import gzip
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo, is_zipfile

from gridsettle.files.formats.sources import (
    MAX_GZIP_BYTES,
    FileError,
    NamedFile,
    Notify,
    Source,
    is_hidden,
    is_table,
    natural_order,
    over_the_limit,
    suffix_of,
)
from gridsettle.model.causes import in_place
from gridsettle.model.messages import message

MAX_MEMBERS = 10_000
ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
ZIP_FAILURES = (BadZipFile, zlib.error, EOFError, ValueError, OverflowError, NotImplementedError)

_WORKBOOK_PARTS = {"xl/workbook.xml", "content.xml", "[Content_Types].xml"}
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".ods")
_LONGEST_NAME = 200


class _Member(NamedFile):
    """Never opened as an archive in its turn, so that nesting cannot multiply the limit."""


def _is_archive(source: Source) -> bool:
    """Whether it is a zip file that is not a workbook, nor meant as one."""
    if isinstance(source.file, _Member) or source.packed or source.head(4) not in ZIP_SIGNATURES:
        return False
    try:
        with ZipFile(source.path) as archive:
            return _WORKBOOK_PARTS.isdisjoint(archive.namelist())
    except (*ZIP_FAILURES, OSError):
        return suffix_of(source.name) not in _WORKBOOK_SUFFIXES


def check_packing(members: list[ZipInfo]) -> None:
    """Methods other than deflate are unpacked with no bound on memory, or not at all."""
    if any(each.flag_bits & 1 for each in members):
        raise FileError(
            message("protected-zip", "the zip file is protected by a password: unpack it first")
        )
    if any(each.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for each in members):
        raise FileError(
            message("unusual-zip", "the zip file is not packed with deflate: unpack it first")
        )
    if any(each.header_offset < 0 for each in members):
        raise BadZipFile("a member starts before the file does")


def files_in(source: Source, notify: Notify) -> AbstractContextManager[list[NamedFile]]:
    """The tables in an archive. A file of any other kind holds none."""
    return _unpacked(source, notify) if _is_archive(source) else nullcontext([])


@contextmanager
def _unpacked(source: Source, notify: Notify) -> Iterator[list[NamedFile]]:
    """Its tables at any depth, in the order of their names; or none, if one is damaged.

    Each is saved under a number. Its own name is only ever shown.
    """
    limit = source.limit(MAX_GZIP_BYTES)
    with tempfile.TemporaryDirectory(prefix="gridsettle-") as folder:
        files: list[NamedFile] = []
        room = limit
        try:
            with ZipFile(source.path) as archive:
                members = _tables(archive, source.name, notify)
                if sum(each.file_size for each in members) > limit:
                    raise over_the_limit(limit)
                for number, member in enumerate(members):
                    path = Path(folder, str(number))
                    with archive.open(member) as stream, path.open("wb") as copy:
                        shutil.copyfileobj(stream, copy)
                    if (room := room - _full_size(path, room)) < 0:
                        raise over_the_limit(limit)
                    files.append(_Member(path, _name(source.name, member), limit))
        except ZIP_FAILURES:
            raise FileError(
                message("damaged-zip", "the zip file is cut short or damaged: copy it again")
            ) from None
        yield files


def _tables(archive: ZipFile, name: str, notify: Notify) -> list[ZipInfo]:
    if len(archive.infolist()) > MAX_MEMBERS:
        raise FileError(
            message(
                "too-many-members",
                "the zip file is over the limit of {most:,} files",
                most=MAX_MEMBERS,
            )
        )
    tables = []
    for member in sorted(archive.infolist(), key=lambda each: natural_order(each.filename)):
        steps = member.filename.replace("\\", "/").split("/")
        if not steps[-1] or any(is_hidden(step) for step in steps if step.strip(".")):
            continue
        if is_table(steps[-1]):
            tables.append(member)
        else:
            skipped = message("skipped-member", "skipped; to read it, unpack it and name it")
            notify(in_place(_name(name, member), skipped))
    if not tables:
        raise FileError(
            message("empty-zip", "the zip file holds no CSV, JSON, Parquet or workbook file")
        )
    check_packing(tables)
    return tables


def _name(archive: str, member: ZipInfo) -> str:
    letters = member.filename[-_LONGEST_NAME:]
    return f"{archive}/{''.join(each if each.isprintable() else '?' for each in letters)}"


def _full_size(path: Path, most: int) -> int:
    """What a member comes to if it is packed in its turn, counted until that is over `most`."""
    size = 0
    with path.open("rb") as stream, suppress(*ZIP_FAILURES, OSError):  # its reader will refuse it
        if stream.read(2) == b"\x1f\x8b":
            with gzip.open(path) as inner:
                while size <= most and (chunk := inner.read(2**20)):
                    size += len(chunk)
        elif is_zipfile(stream):
            with ZipFile(stream) as workbook:
                size = sum(each.file_size for each in workbook.infolist())
    return max(size, path.stat().st_size)
