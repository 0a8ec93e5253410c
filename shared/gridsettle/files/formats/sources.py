"""Where bytes come from: files, folders, standard input and gzip. Each can be read again."""

import gzip
import hashlib
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import IO, Any, TypeAlias, cast

from gridsettle.model.causes import in_place, system_cause
from gridsettle.model.frames import Frame, is_frame
from gridsettle.model.messages import cause_of, message
from gridsettle.model.results import Refusal

MAX_GZIP_BYTES = 8 * 2**30
_SUFFIXES = {".csv", ".tsv", ".txt", ".json", ".jsonl", ".ndjson"}
_SUFFIXES |= {".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}

Notify: TypeAlias = Callable[[str], object]


@dataclass(frozen=True)
class NamedFile:
    """A file saved at `path`, or a table, that messages and imports call `name`."""

    path: str | Path | Any
    name: str
    max_unpacked_bytes: int | None = None
    """A lower limit than the reader's own on what a packed file of any format unpacks to."""


class FileError(Exception):
    """A file, or a sheet, cannot be read at all."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason)
        self.line = line


FAILURES = (FileError, OSError, EOFError, zlib.error, UnicodeError)


def refusal(name: str, failure: Exception) -> Refusal:
    """What to tell the user about one of the `FAILURES`."""
    if isinstance(failure, FileError):
        return Refusal(f"{name}:{failure.line}" if failure.line else name, cause_of(failure))
    if isinstance(failure, EOFError | zlib.error | gzip.BadGzipFile):
        return Refusal(
            name, message("damaged-gzip", "the gzip file is cut short or damaged: copy it again")
        )
    return Refusal(
        name, message("unreadable-file", "cannot be read: {cause}", cause=system_cause(failure))
    )


@dataclass(frozen=True)
class Source:
    file: NamedFile
    path: Path
    packed: bool
    digest: str | None = None
    """Of a table that was given in memory, and so has no bytes of its own."""

    @property
    def name(self) -> str:
        return self.file.name

    def open(self) -> IO[bytes]:
        return cast(IO[bytes], gzip.open(self.path)) if self.packed else self.path.open("rb")

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def is_parquet(self) -> bool:
        """With the first byte of a page's header, since a CSV file may start with PAR1 too."""
        return bool(self.digest) or self.head(5) == b"PAR1\x15"

    def sha256(self) -> str:
        if self.digest:
            return self.digest
        with self.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    def limit(self, usual: int) -> int:
        return min(usual, self.file.max_unpacked_bytes or usual)


def suffix_of(name: str) -> str:
    return PurePath(name.lower().removesuffix(".gz")).suffix


def size_text(size: int) -> str:
    return f"{size / 2**30:g} GiB" if size >= 2**30 else f"{size / 2**20:.3g} MiB"


def over_the_limit(limit: int) -> FileError:
    return FileError(
        message("gzip-too-large", "unpacks to over the limit of {limit}", limit=size_text(limit))
    )


def is_table(name: str) -> bool:
    return suffix_of(name) in _SUFFIXES


def is_hidden(name: str) -> bool:
    """Also the lock on an open workbook, and what macOS adds to a zip file."""
    return name.startswith((".", "~$", "__MACOSX"))


def natural_order(name: str) -> str:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name)


def files_at(given: str | Path | NamedFile | Frame, notify: Notify) -> list[NamedFile]:
    """The file itself, or those in a folder in the order of their names: 2 comes before 10."""
    if isinstance(given, NamedFile):
        return [given]
    if is_frame(given):
        return [NamedFile(given, "table")]
    given = cast(str | Path, given)
    if str(given) == "-":
        return [NamedFile("-", "stdin")]
    if not Path(given).is_dir():
        return [NamedFile(given, str(given))]
    files = []
    for path in sorted(Path(given).iterdir(), key=lambda path: natural_order(path.name)):
        if is_hidden(path.name):
            continue
        if path.is_dir() or not (is_table(path.name) or path.suffix.lower() == ".zip"):
            notify(in_place(path, message("skipped-file", "skipped; to read it, name it")))
        else:
            files.append(NamedFile(path, str(path)))
    if not files:
        raise FileError(message("empty-folder", "the folder holds no CSV, JSON or workbook file"))
    return files


def _saved(frame: Frame, path: Path) -> str:
    from gridsettle.files.formats.frames import FrameError, save_frame  # loads a large library

    try:
        return save_frame(frame, path)
    except FrameError as error:
        raise FileError(cause_of(error)) from None


@contextmanager
def opened(file: NamedFile) -> Iterator[Source]:
    """A pipe or a frame is first copied to a private temporary file, to be read more than once."""
    with ExitStack() as stack:
        if is_frame(file.path):
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
            yield Source(file, path, packed=False, digest=_saved(file.path, path))
            return
        path = Path(file.path)
        if file.path == "-" or not path.is_file():
            pipe = sys.stdin.buffer if file.path == "-" else stack.enter_context(path.open("rb"))
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "input"
            with path.open("wb") as copy:
                shutil.copyfileobj(pipe, copy)
        with path.open("rb") as stream:
            packed = stream.read(2) == b"\x1f\x8b"
        before = path.stat()
        yield Source(file, path, packed)
        after = path.stat()
        if (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
            raise FileError(
                message("file-changed", "the file changed while it was being read: read it again")
            )
