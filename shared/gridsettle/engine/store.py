"""What the engine asks of storage, and an implementation in memory."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, runtime_checkable

from msgspec import Struct

from gridsettle.engine.records import decode_result
from gridsettle.model.outcomes import Outcome
from gridsettle.model.results import Refusal, Result


class Scan(NamedTuple):
    """The entries of an index from `start` (included) up to `stop` (left out), in order."""

    name: str
    start: str = ""
    stop: str | None = None
    limit: int | None = None


class Store(Protocol):
    """Pages of bytes by key, and named indexes that are sorted sets of text."""

    def read(self, keys: Sequence[str]) -> Sequence[bytes | None]: ...

    def scan(self, scans: Sequence[Scan]) -> Sequence[list[str]]: ...


@runtime_checkable
class ListableStore(Store, Protocol):
    def page_keys(self) -> Iterator[str]:
        """Every page that stays while this runs, at least once and in no order."""


def scan_all(store: Store, scan: Scan, chunk: int = 1000) -> Iterator[list[str]]:
    """A scan of any length, a chunk at a time."""
    while entries := store.scan([scan._replace(limit=chunk)])[0]:
        yield entries
        if len(entries) < chunk:
            return
        scan = scan._replace(start=entries[-1] + "\0")


class Revision(Struct, gc=False):
    """A result on its way to the results stream."""

    id: str
    json: bytes
    trail: str
    """Space-separated: the id of the previous revision ("-" for none), how many events caused this
    one, and the ids of up to `MAX_CAUSES` of them or else the upgrade that did."""

    @property
    def result(self) -> Result:
        return decode_result(self.json)


@dataclass
class Changes:
    """What must be written together, or not at all."""

    pages: dict[str, bytes | None] = field(default_factory=dict)
    """None deletes a page."""
    index: dict[tuple[str, str], bool] = field(default_factory=dict)
    """By (index, entry): True to add it, False to remove it."""
    revisions: list[Revision] = field(default_factory=list)
    adjustments: list[tuple[str, bytes]] = field(default_factory=list)
    statements: list[tuple[str, bytes]] = field(default_factory=list)
    """Like the adjustments: stream ids and JSON."""
    refusals: list[Refusal] = field(default_factory=list)
    """Closings that were refused, by the id of the event."""
    faults: list[Refusal] = field(default_factory=list)
    """Rules that have begun to fail, by the id of an event that reached them."""
    uncounted: list[tuple[Refusal, bytes]] = field(default_factory=list)
    """Stored facts that an upgrade's rules refuse: by the id of the event, and with its JSON."""
    rejects: list[tuple[Refusal, bytes]] = field(default_factory=list)
    """Events of imports that only the state could refuse, in the same form."""
    counted: int = 0
    """How many events changed a fact. The rest were repeats or older versions."""
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    """By id: what each event did, unless it gave a new fact."""

    def move(self, index: str, old: str | None, new: str | None) -> None:
        """Replace an index entry; None on either side for one that is only added or removed."""
        if old != new:
            if old is not None:
                self.index[index, old] = False
            if new is not None:
                self.index[index, new] = True


class MemoryStore:
    """A store in this process. Over a `base` it is a scratch copy that never writes to it."""

    def __init__(self, base: Store | None = None) -> None:
        self._base = base
        self._pages: dict[str, bytes | None] = {}
        self._indexes: dict[str, dict[str, bool]] = {}
        self._sorted: dict[str, list[str]] = {}

    def commit(self, changes: Changes) -> None:
        self._pages.update(changes.pages)
        for (name, entry), present in changes.index.items():
            entries = self._indexes.setdefault(name, {})
            if present or self._base:
                entries[entry] = present
            else:
                entries.pop(entry, None)
            self._sorted.pop(name, None)

    def read(self, keys: Sequence[str]) -> Sequence[bytes | None]:
        unseen = [key for key in keys if key not in self._pages] if self._base else []
        if self._base and unseen:
            self._pages.update(zip(unseen, self._base.read(unseen), strict=True))
        return [self._pages.get(key) for key in keys]

    def scan(self, scans: Sequence[Scan]) -> Sequence[list[str]]:
        if self._base is None:
            return [self._own(scan) for scan in scans]
        # Each entry removed here may hide one of the base's, so ask it for that many more.
        widened = [
            scan._replace(limit=scan.limit and scan.limit + len(self._indexes.get(scan.name, ())))
            for scan in scans
        ]
        merged = []
        for scan, inherited in zip(scans, self._base.scan(widened), strict=True):
            own = self._indexes.get(scan.name, {})
            kept = [entry for entry in inherited if entry not in own]
            merged.append(sorted(kept + self._own(scan))[: scan.limit])
        return merged

    def page_keys(self) -> Iterator[str]:
        assert self._base is None
        return iter([key for key, data in self._pages.items() if data])

    def _own(self, scan: Scan) -> list[str]:
        if scan.name not in self._sorted:
            own = self._indexes.get(scan.name, {})
            self._sorted[scan.name] = sorted(entry for entry, present in own.items() if present)
        entries = self._sorted[scan.name]
        first = bisect_left(entries, scan.start)
        end = len(entries) if scan.stop is None else bisect_left(entries, scan.stop)
        return entries[first : end if scan.limit is None else min(end, first + scan.limit)]
