"""Finding the rows of a file that have one key and version but different values, in flat memory.

A hash of every key goes to disk. Nearly always no hash comes twice, and that is all. Otherwise the
rows behind the repeated hashes are compared exactly, in a temporary database.
"""

import sqlite3
import tempfile
from array import array
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from contextlib import ExitStack
from decimal import Decimal
from typing import IO, NamedTuple

from msgspec import structs

from gridsettle.model import periods
from gridsettle.model.events import Event
from gridsettle.model.statements import Close

_PARTITIONS = 256
_TABLE = 2**40
HASHES_IN_MEMORY = 500_000
MOST_SUSPECTS = 200_000


class _Everything:
    def __contains__(self, _: object) -> bool:
        return True


class KeyHashes:
    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self._partitions = [array("q") for _ in range(_PARTITIONS)]
        self._spilled: list[list[tuple[int, int]]] = [[] for _ in range(_PARTITIONS)]
        self._held = 0
        self._disk: IO[bytes] | None = None

    def add(self, hashes: list[int]) -> None:
        partitions = self._partitions
        for each in hashes:
            partitions[each % _PARTITIONS].append(each)
        self._held += len(hashes)
        if self._held >= HASHES_IN_MEMORY:
            self._disk = self._disk or self._cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            for partition, places in zip(partitions, self._spilled, strict=True):
                places.append((self._disk.tell(), len(partition)))
                partition.tofile(self._disk)
                del partition[:]
            self._held = 0

    def repeated(self) -> Container[int] | None:
        """The hashes that came more than once, and perhaps others. None if none did."""
        suspects: set[int] = set()
        for partition, places in zip(self._partitions, self._spilled, strict=True):
            counts: Counter[int] | set[int] = set(partition)
            total = len(partition)
            for hashes in self._from_disk(places):
                counts.update(hashes)
                total += len(hashes)
            if len(counts) < total:
                counts = Counter(partition)
                for hashes in self._from_disk(places):
                    counts.update(hashes)
                suspects.update(each for each, count in counts.items() if count > 1)
                if len(suspects) > MOST_SUSPECTS:
                    return _Everything()
        return suspects or None

    def _from_disk(self, places: list[tuple[int, int]]) -> Iterator["array[int]"]:
        for offset, count in places:
            assert self._disk
            self._disk.seek(offset)
            hashes = array("q")
            hashes.fromfile(self._disk, count)
            yield hashes


class Place(NamedTuple):
    """Where in a file an event is. Places sort in the file's order."""

    table: int
    position: int
    """Counts the table's events, since a line of a wide table or of JSON may hold many."""
    line: int


class Conflict(NamedTuple):
    place: Place
    key: str
    """In words."""
    first: Place
    last: Place
    rows: int
    """How many rows have this key and version."""


def conflicts(events: Iterable[tuple[Place, Event]], cleanup: ExitStack) -> Iterator[Conflict]:
    """In the file's order: each event that shares its key and version with a different one."""
    # An empty name asks for a private file that is removed on closing.
    database = sqlite3.connect("", check_same_thread=False)
    cleanup.callback(database.close)
    database.execute("CREATE TABLE rows (id INTEGER PRIMARY KEY, line, key, words, value)")
    database.executemany(
        "INSERT INTO rows VALUES (?, ?, ?, ?, ?)",
        (
            (
                table * _TABLE + position,
                line,
                repr(key_of(event)),
                key_in_words(event),
                _values(event),
            )
            for (table, position, line), event in events
            if event.table.fact is not Close  # a period may be closed again, with or without force
        ),
    )
    database.executescript("""
        CREATE TABLE keys (key PRIMARY KEY, earliest, latest, size) WITHOUT ROWID;
        INSERT INTO keys SELECT key, min(id), max(id), count(*) FROM rows
        GROUP BY key HAVING min(value) < max(value);
    """)
    found = database.execute("""
        SELECT this.words, size, this.id, this.line, a.id, a.line, z.id, z.line
        FROM rows this CROSS JOIN keys ON keys.key = this.key
        CROSS JOIN rows a ON a.id = earliest CROSS JOIN rows z ON z.id = latest
        ORDER BY this.id
    """)
    for words, size, *ids in found:
        place, first, last = (
            Place(ids[at] // _TABLE, ids[at] % _TABLE, ids[at + 1]) for at in (0, 2, 4)
        )
        yield Conflict(place, words, first, last, size)


def key_of(event: Event) -> tuple[str, str, str, int]:
    return event.table.event_type, event.book, event.row, event.version


def key_in_words(event: Event) -> str:
    """An event's key for a message, less any personal field."""
    fact = event.table.fact
    values = (event.values.get(name) for name in fact.key if name not in fact.private)
    return " ".join([event.table.name, *(periods.key_text(each) for each in values if each)])


def _values(event: Event) -> str:
    """The same text for the same values: 1.0 is 1.00."""
    values = () if event.fact is None else structs.astuple(event.fact)
    if event.partial:
        values = tuple(map(event.values.get, event.table.fields))
    return repr([each.as_integer_ratio() if isinstance(each, Decimal) else each for each in values])
