"""Reading events from files."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gridsettle.errors import EventError
from gridsettle.model.events import Event
from gridsettle.model.results import Refusal
from gridsettle.registry import parse_event


def read_events(*paths: str | Path) -> Iterator[Event | Refusal]:
    """The events in these files, with a `Refusal` in the place of each that cannot be taken."""
    for path in map(Path, paths):
        try:
            for line, fields in _rows(path):
                try:
                    yield parse_event(fields)
                except EventError as error:
                    yield Refusal(f"{path}:{line}", str(error))
        except (OSError, UnicodeError, csv.Error) as error:
            yield Refusal(str(path), str(error))


def _rows(path: Path) -> Iterator[tuple[int, dict[str, Any] | bytes]]:
    if path.suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as text:
            rows = csv.DictReader(text)
            for row in rows:
                yield rows.line_num, {name: cell for name, cell in row.items() if cell}
    else:
        with path.open("rb") as lines:
            yield from ((number, line) for number, line in enumerate(lines, 1) if line.strip())
