"""From entries as they were read to batches that the engine settles and one commit accounts for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gridsettle.engine.arrivals import Arrival, Imported, Undo, is_order
from gridsettle.errors import EventError
from gridsettle.model.events import Event, EventParser
from gridsettle.model.messages import cause_of, message
from gridsettle.model.statements import Close
from gridsettle.streams.entries import Rejected, event_fields, rejection
from gridsettle.streams.marks import read_mark

# Each book that a batch touches stays in memory until its commit, however few its events.
BATCH_BOOKS = 8_000
_LOOSE = None, False


class Delivery(NamedTuple):
    """What one read of the events stream gave."""

    ids: Sequence[bytes]
    entries: Sequence[dict[bytes, bytes]]


@dataclass(slots=True)
class Batch:
    """A stretch of the events stream. An import's entry that is a reject is in both lists."""

    ids: list[str] = field(default_factory=list)
    events: list[Arrival] = field(default_factory=list)
    rejects: list[Rejected] = field(default_factory=list)
    read_to: list[str] = field(default_factory=list)
    """The last id of each read that it is made of."""


def batches(parser: EventParser, deliveries: Iterable[Delivery]) -> Iterator[Batch]:
    """One batch, unless it grows too wide or an order ends it, which must see nothing later."""
    batch = Batch()
    books: set[tuple[str, str]] = set()
    for ids, entries in deliveries:
        for entry_id, entry in zip(map(bytes.decode, ids), entries, strict=True):
            batch.ids.append(entry_id)
            item: Event | Imported | Undo | None = None
            try:
                item, merge = read_mark(entry) if len(entry) > 1 else _LOOSE
                if not isinstance(item, Undo):
                    event = parser.parse(event_fields(entry), None, merge)
                    books.add((event.table.name, event.book))
                    if item is None or event.table.fact is Close:
                        item = event
                    else:
                        item.event = event
            except Exception as error:  # no entry, however odd, may block those behind it
                batch.rejects.append(rejection(entry_id, entry, _reason(error)))
            if item is None:
                continue
            batch.events.append((entry_id, item))
            if is_order(item) or len(books) == BATCH_BOOKS:
                batch.read_to.append(entry_id)
                yield batch
                batch, books = Batch(), set()
        batch.read_to += batch.ids[-1:]
    if batch.ids:
        yield batch


def _reason(error: Exception) -> str:
    if isinstance(error, EventError):
        return cause_of(error)
    return message(
        "unreadable-event", "event: cannot be read ({error})", error=type(error).__name__
    )
