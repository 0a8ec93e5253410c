"""The events that callers hand to the library, checked one by one."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias, cast

from gridsettle.errors import EventError
from gridsettle.model.events import Event
from gridsettle.model.frames import Frame, is_frame
from gridsettle.model.messages import cause_of, message
from gridsettle.model.results import Refusal
from gridsettle.regimes.registry import parse_event

_Single: TypeAlias = Mapping[str, Any] | bytes | Event | Refusal
Input: TypeAlias = _Single | Frame
"""An event as its fields or as JSON, whatever `read_events` yields, or a table of events."""

_USUAL = (Event, dict, bytes)
_PARTIAL = message(
    "partial-event", "is only a part of a fact: merge it, or read its file without partial=True"
)


def unpacked(events: Iterable[Input] | Frame, *, partial: bool = False) -> Iterator[_Single]:
    """With each table read into its events. The reader's remarks are Python warnings."""
    for item in [events] if is_frame(events) else cast(Iterable[Input], events):
        if isinstance(item, _USUAL) or not is_frame(item):
            yield cast(_Single, item)
        else:
            from gridsettle.files import read_events  # slow to import

            yield from read_events(item, partial=partial, notify=warnings.warn)


def checked(
    events: Iterable[Input] | Frame, refuse: Callable[[Refusal], object]
) -> Iterator[Event]:
    """The events that can be taken. Each of the others goes to `refuse`, with its position."""
    for position, item in enumerate(unpacked(events), start=1):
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
