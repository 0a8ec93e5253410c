"""From entries as they were read to batches that the engine settles and one commit accounts for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gridsettle.errors import EventError
from gridsettle.model.events import Event, EventParser
from gridsettle.model.messages import cause_of, message
from gridsettle.model.statements import Close
from gridsettle.streams.entries import Rejected, event_fields, rejection

# Each book that a batch touches stays in memory until its commit, however few its events.
BATCH_BOOKS = 8_000


class Delivery(NamedTuple):
    """What one read of the events stream gave."""

    ids: Sequence[bytes]
    entries: Sequence[dict[bytes, bytes]]


@dataclass(slots=True)
class Batch:
    """A stretch of the events stream. Each entry is either an event or a reject."""

    ids: list[str] = field(default_factory=list)
    events: list[tuple[str, Event]] = field(default_factory=list)
    rejects: list[Rejected] = field(default_factory=list)
    read_to: list[str] = field(default_factory=list)
    """The last id of each read that it is made of."""


def batches(parser: EventParser, deliveries: Iterable[Delivery]) -> Iterator[Batch]:
    """One batch, unless it grows too wide or a closing ends it: a statement sees nothing later."""
    batch = Batch()
    books: set[tuple[str, str]] = set()
    for ids, entries in deliveries:
        for entry_id, entry in zip(map(bytes.decode, ids), entries, strict=True):
            batch.ids.append(entry_id)
            try:
                event = parser.parse(event_fields(entry))
            except Exception as error:  # no entry, however odd, may block those behind it
                batch.rejects.append(rejection(entry_id, entry, _reason(error)))
                continue
            batch.events.append((entry_id, event))
            books.add((event.table.name, event.book))
            if event.table.fact is Close or len(books) == BATCH_BOOKS:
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
