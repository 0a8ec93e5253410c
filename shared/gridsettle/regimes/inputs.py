"""The events that callers hand to the library, checked one by one."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from gridsettle.errors import EventError
from gridsettle.model.events import Event
from gridsettle.model.messages import cause_of, message
from gridsettle.model.results import Refusal
from gridsettle.regimes.registry import parse_event

Input: TypeAlias = Mapping[str, Any] | bytes | Event | Refusal
"""An event as its fields or as JSON, or whatever `read_events` yields."""

_PARTIAL = message(
    "partial-event", "is only a part of a fact: merge it, or read its file without partial=True"
)


def checked(events: Iterable[Input], refuse: Callable[[Refusal], object]) -> Iterator[Event]:
    """The events that can be taken. Each of the others goes to `refuse`, with its position."""
    for position, item in enumerate(events, start=1):
        if isinstance(item, Event):
            if item.partial:
                refuse(Refusal(f"event {position}", _PARTIAL))
            else:
                yield item
        elif isinstance(item, Refusal):
            refuse(item)
        else:
            try:
                yield parse_event(item)
            except EventError as error:
                refuse(Refusal(f"event {position}", cause_of(error)))
