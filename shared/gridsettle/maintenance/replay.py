"""Settling a regime's whole event log again, in memory, with the rules that are installed."""

from collections.abc import Callable

from gridsettle.engine.engine import Engine
from gridsettle.engine.store import Changes, MemoryStore
from gridsettle.maintenance.stored import Point, in_chunks
from gridsettle.model.events import EventParser
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close
from gridsettle.streams.batches import Delivery, batches
from gridsettle.streams.entries import Rejected
from gridsettle.streams.log import Log

_BATCH_ENTRIES = 20_000


class Replay:
    """Closings are left out: a statement records what was said then, and is never recomputed."""

    def __init__(self, rulebook: Rulebook, events: Log, progress: Callable[[int], object]) -> None:
        self.store = MemoryStore()
        self.engine = Engine(rulebook, self.store)
        self.pages: dict[str, bytes] = {}
        self.index: set[tuple[str, str]] = set()
        self.rejects: list[Rejected] = []
        self.entries = 0
        self.cause = "0-0"
        """The id of the last event counted."""
        self._cursor = "0-0"
        self._parser = EventParser(rulebook)
        self._events = events
        self._progress = progress

    def advance(self, point: Point) -> None:
        for chunk in in_chunks(self._events.between(self._cursor, point.cursor), _BATCH_ENTRIES):
            events = []
            for batch in batches(self._parser, [Delivery(*zip(*chunk, strict=True))]):
                self.rejects += batch.rejects
                events += batch.events
            self.cause = events[-1][0] if events else self.cause
            facts = [each for each in events if each[1].table.fact is not Close]
            for changes in self.engine.settle(facts):
                self._commit(changes)
            self.entries += len(chunk)
            self._progress(len(chunk))
        self._cursor = point.cursor

    def shortfall(self, point: Point) -> str | None:
        if self.entries == point.consumed:
            return None
        return (
            f"the service has consumed {point.consumed:,} entries, but the stream and the archive "
            f"hold {self.entries:,} up to its cursor"
        )

    def _commit(self, changes: Changes) -> None:
        self.store.commit(changes)
        for key, data in changes.pages.items():
            if data:
                self.pages[key] = data
            else:
                self.pages.pop(key, None)
        for entry, present in changes.index.items():
            (self.index.add if present else self.index.discard)(entry)
