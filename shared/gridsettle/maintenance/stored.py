"""Reading all of a regime's stored state, whatever condition it is in."""

from collections.abc import Iterator, Sequence
from importlib.resources import files
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import msgspec
import zstandard

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import BY_PERIOD, BY_SUBJECT, RESULTS, STATEMENT
from gridsettle.engine.store import Scan
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.connection import Connection
from gridsettle.streams.keys import Keys

T = TypeVar("T")

RESULT_PAGES, STATEMENT_PAGES = RESULTS + SEPARATOR, STATEMENT + SEPARATOR
_SCAN_COUNT = 500


class StreamEnd(NamedTuple):
    """Where a stream ended, and how many entries had ever been added to it."""

    id: str
    added: int


class Checkpoint(NamedTuple):
    """An instant between two commits."""

    cursor: str
    consumed: int
    due: int
    results: StreamEnd
    adjustments: StreamEnd
    statements: StreamEnd
    rejected: StreamEnd


def read_checkpoint(connection: Connection, keys: Keys) -> Checkpoint:
    source = (files(__package__) / "point.lua").read_text()
    cursor, consumed, due, *ends = connection.eval_ro(
        source, 5, keys.state, keys.results, keys.adjustments, keys.statements, keys.rejected
    )
    return Checkpoint(
        (cursor or b"0-0").decode(),
        int(consumed or 0),
        int(due or 0),
        *(StreamEnd(last.decode(), added) for last, added in ends),
    )


def stored_pages(connection: Connection, keys: Keys) -> Iterator[tuple[str, bytes]]:
    """Every page, at least once, even while a service writes."""
    for key, data in connection.hscan_iter(keys.pages, count=_SCAN_COUNT):
        yield key.decode(errors="replace"), data


def stored_index(connection: Connection, keys: Keys) -> Iterator[tuple[str, str]]:
    for member, _ in connection.zscan_iter(keys.index, count=_SCAN_COUNT):
        name, _, entry = member.decode(errors="replace").partition("\0")
        yield name, entry


def listings(page: str) -> list[tuple[str, str]]:
    """The index entries by which queries find a page of results."""
    _, kind, subject, group = page.split(SEPARATOR)
    return [
        (BY_SUBJECT + kind, f"{subject}{SEPARATOR}{group}"),
        (BY_PERIOD + kind, f"{group}{SEPARATOR}{subject}"),
    ]


def in_chunks(items: Iterator[T], size: int) -> Iterator[list[T]]:
    while chunk := list(islice(items, size)):
        yield chunk


class PageReader:
    """Decodes pages that are already in hand."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._data: bytes | None = None
        self._pages = Pages(rulebook, self, cache_bytes=0)

    def decode(self, key: str, data: bytes | None) -> Any:
        """None if the page cannot be read."""
        self._data = data
        try:
            return self._pages.get(key)
        except (msgspec.DecodeError, zstandard.ZstdError, ValueError):
            return None
        finally:
            self._pages.flush()

    def read(self, keys: Sequence[str]) -> Sequence[bytes | None]:
        return [self._data]

    def scan(self, scans: Sequence[Scan]) -> Sequence[list[str]]:
        return [[] for _ in scans]
