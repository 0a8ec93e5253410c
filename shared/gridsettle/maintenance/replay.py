"""Settling a regime's whole event log again, in memory, with the rules that are installed."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from gridsettle.engine.engine import Engine
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import encode, order_key, refused_key
from gridsettle.engine.revalidation import Revalidator
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.store import Changes, MemoryStore
from gridsettle.errors import EventError
from gridsettle.maintenance.published import Published
from gridsettle.maintenance.stored import Checkpoint, PageReader, in_chunks
from gridsettle.model.events import Event, EventParser
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close
from gridsettle.streams.batches import Delivery, batches
from gridsettle.streams.connection import Connection, Entry
from gridsettle.streams.entries import Rejected, event_fields
from gridsettle.streams.keys import Keys
from gridsettle.streams.log import Log
from gridsettle.streams.store import RedisStore

_BATCH_ENTRIES = 20_000


class Replay:
    """Closings are left out: a statement records what was said then, and is never recomputed.

    Rules differ in what they refuse. An event that was counted, and is refused now, retracts its
    fact as it does in an upgrade. One that was refused, and is taken now, counts with `recount`;
    without, only if a rebuild has already counted it, since an upgrade never sees it.
    """

    def __init__(
        self,
        rulebook: Rulebook,
        connection: Connection,
        keys: Keys,
        published: Published,
        progress: Callable[[int], object],
        *,
        recount: bool,
    ) -> None:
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
        self._keys = keys
        self._events = Log(connection, keys.events)
        self._stored = RedisStore(connection, keys)
        self._decode = PageReader(rulebook).decode
        self._retraction = Revalidator(rulebook, Pages(rulebook, self.store)).retraction
        self._published = published
        self._progress = progress
        self._recount = recount

    def advance(self, point: Checkpoint) -> None:
        """Read what was published up to a point, and settle the log up to it."""
        self._published.advance(point)
        for chunk in in_chunks(self._events.between(self._cursor, point.cursor), _BATCH_ENTRIES):
            events: list[tuple[str, Event]] = []
            rejects: list[Rejected] = []
            for batch in batches(self._parser, [Delivery(*zip(*chunk, strict=True))]):
                rejects += batch.rejects
                events += filter(self._counts, batch.events)
            if rejects:
                self.rejects += rejects
                events += self._retractions(rejects, chunk, point)
                events.sort(key=lambda each: entry_order(each[0]))
            self.cause = events[-1][0] if events else self.cause
            for event_id, event in events:
                if isinstance(order := event.fact, Close) and order.id is not None:
                    self.pages.setdefault(
                        order_key(order.period, order.id), encode({"event": event_id})
                    )
            facts = [each for each in events if each[1].table.fact is not Close]
            for changes in self.engine.settle(facts):
                self._commit(changes)
            self.entries += len(chunk)
            self._progress(len(chunk))
        self._cursor = point.cursor

    def shortfall(self, point: Checkpoint) -> str | None:
        if self.entries == point.consumed:
            return None
        return (
            f"the service has consumed {point.consumed:,} entries, but the stream and the archive "
            f"hold {self.entries:,} up to its cursor"
        )

    def _counts(self, arrival: tuple[str, Event]) -> bool:
        event_id, event = arrival
        if self._recount or event_id not in self._published.rejected:
            return True
        key = event.table.prefix + event.book
        standing = (self._decode(key, self._stored.read([key])[0]) or {}).get(event.row)
        return standing is not None and standing.event == event_id

    def _retractions(
        self, rejects: list[Rejected], chunk: list[Entry], point: Checkpoint
    ) -> Iterator[tuple[str, Event]]:
        published, entries = self._published, dict(chunk)
        all_known = published.is_whole(self._keys.rejected, point.rejected)
        kept_aside = self._stored.read([refused_key(each.id) for each in rejects])
        for each, aside in zip(rejects, kept_aside, strict=True):
            if aside or (all_known and each.id not in published.rejected):
                with suppress(EventError):
                    fields = event_fields(entries[each.id.encode()])
                    self.pages[refused_key(each.id)] = encode(fields)
                    if retraction := self._retraction(fields):
                        yield each.id, retraction

    def _commit(self, changes: Changes) -> None:
        self.store.commit(changes)
        for key, data in changes.pages.items():
            if data:
                self.pages[key] = data
            else:
                self.pages.pop(key, None)
        for entry, present in changes.index.items():
            (self.index.add if present else self.index.discard)(entry)
