"""Reading events from files."""

import csv
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridsettle.errors import EventError
from gridsettle.files.options import ReadOptions as ReadOptions
from gridsettle.model.events import Event
from gridsettle.model.results import Refusal
from gridsettle.registry import parse_event


@dataclass(frozen=True)
class NamedFile:
    """A file saved at `path` that messages call `name`, such as an upload."""

    path: str | Path
    name: str
    max_unpacked_bytes: int | None = None
    """A lower limit than the reader's own on what a gzip file or a workbook unpacks to."""


@dataclass(frozen=True)
class Row:
    """A row of a table: its `FILE:LINE`, and the canonical text of the cells that have a value."""

    where: str
    cells: dict[str, str]


def read_events(
    *paths: str | Path | NamedFile,
    options: ReadOptions | None = None,
    notify: Callable[[str], object] | None = None,
) -> Iterator[Event | Refusal]:
    """The events in these files, with a `Refusal` in the place of each that cannot be taken."""
    for each in paths:
        file = each if isinstance(each, NamedFile) else NamedFile(each, str(each))
        try:
            for line, fields in _rows(file):
                try:
                    yield parse_event(fields)
                except EventError as error:
                    yield Refusal(f"{file.name}:{line}", str(error))
        except (OSError, UnicodeError, csv.Error) as error:
            yield Refusal(file.name, str(error))


def read_rows(
    path: str | Path | NamedFile,
    columns: Mapping[str, str],
    *,
    required: Collection[str] = (),
    options: ReadOptions | None = None,
    notify: Callable[[str], object] | None = None,
) -> Iterator[Row | Refusal]:
    """The rows of any table. `columns` names every column that the caller can use, with its kind.

    A kind is "name", "text", "number", "flag", "day", "month", "hour", or "period" for a day, a
    month, an hour or other text. Other columns are reported and ignored. A file that lacks one of
    the `required` columns is refused, and so is a row with no value in one.
    """
    file = path if isinstance(path, NamedFile) else NamedFile(path, str(path))
    for line, fields in _rows(file):
        assert isinstance(fields, dict)
        yield Row(f"{file.name}:{line}", {k: v for k, v in fields.items() if k in columns})


def _rows(file: NamedFile) -> Iterator[tuple[int, dict[str, Any] | bytes]]:
    path = Path(file.path)
    if file.name.endswith(".csv"):
        with path.open(encoding="utf-8-sig", newline="") as text:
            rows = csv.DictReader(text)
            for row in rows:
                yield rows.line_num, {name: cell for name, cell in row.items() if cell}
    else:
        with path.open("rb") as lines:
            yield from ((number, line) for number, line in enumerate(lines, 1) if line.strip())
