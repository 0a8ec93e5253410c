"""Settling a regime's whole event log again, in memory, with the rules that are installed."""

from collections.abc import Callable
from contextlib import suppress

from gridsettle.engine.arrivals import Arrival, Imported
from gridsettle.engine.engine import Engine
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import encode, order_key, refused_key
from gridsettle.engine.revalidation import Revalidator, aside_page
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
            events: list[Arrival] = []
            rejects: list[Rejected] = []
            for batch in batches(self._parser, [Delivery(*zip(*chunk, strict=True))]):
                rejects += batch.rejects
                events += filter(self._counts, batch.events)
            if rejects:
                self.rejects += rejects
                self._retract(rejects, events, chunk, point)
            self._note_merges(events, point)
            self.cause = events[-1][0] if events else self.cause
            facts: list[Arrival] = []
            for event_id, item in events:
                if not (isinstance(item, Event) and isinstance(order := item.fact, Close)):
                    facts.append((event_id, item))
                elif order.id is not None:
                    self.pages.setdefault(
                        order_key(order.period, order.id), encode({"event": event_id})
                    )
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

    def _counts(self, arrival: Arrival) -> bool:
        """An import's entry always does, if without its event: it may carry the opening."""
        event_id, item = arrival
        if self._recount or event_id not in self._published.rejected:
            return True
        if isinstance(item, Imported) and item.event:
            is_aside = self._stored.read([refused_key(event_id)])[0]
            item.event = item.event if is_aside or self._stands(event_id, item.event) else None
        return not isinstance(item, Event) or self._stands(event_id, item)

    def _stands(self, event_id: str, event: Event) -> bool:
        key = event.table.prefix + event.book
        standing = (self._decode(key, self._stored.read([key])[0]) or {}).get(event.row)
        return standing is not None and standing.event == event_id

    def _were_counted(self, ids: list[str], point: Checkpoint) -> set[str]:
        all_known = self._published.is_whole(self._keys.rejected, point.rejected)
        kept_aside = self._stored.read([refused_key(each) for each in ids]) if ids else []
        return {
            each
            for each, aside in zip(ids, kept_aside, strict=True)
            if aside or (all_known and each not in self._published.rejected)
        }

    def _note_merges(self, events: list[Arrival], point: Checkpoint) -> None:
        """Only the engine finds out whether today's rules refuse what a merge makes."""
        merges = {
            event_id: item
            for event_id, item in events
            if isinstance(item, Imported) and item.event
            if item.event.partial or item.event.keeps
        }
        for event_id in self._were_counted(list(merges), point):
            merges[event_id].was_counted = True

    def _retract(
        self, rejects: list[Rejected], events: list[Arrival], chunk: list[Entry], point: Checkpoint
    ) -> None:
        entries = dict(chunk)
        imported = {event_id: item for event_id, item in events if isinstance(item, Imported)}
        for event_id in self._were_counted([each.id for each in rejects], point):
            with suppress(EventError):
                fields, item = event_fields(entries[event_id.encode()]), imported.get(event_id)
                page = aside_page(fields, item.origin if item else None)
                self._commit(Changes({refused_key(event_id): page}))
                retraction = self._retraction(fields)
                if item:
                    item.event = retraction
                elif retraction:
                    events.append((event_id, retraction))
        events.sort(key=lambda each: entry_order(each[0]))

    def _commit(self, changes: Changes) -> None:
        self.rejects += (
            Rejected(each.where, each.reason, json.decode(), each.reason_code)
            for each, json in changes.rejects + changes.uncounted
        )
        self.store.commit(changes)
        for key, data in changes.pages.items():
            if data:
                self.pages[key] = data
            else:
                self.pages.pop(key, None)
        for entry, present in changes.index.items():
            (self.index.add if present else self.index.discard)(entry)
