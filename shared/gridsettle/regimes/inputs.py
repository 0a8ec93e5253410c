"""The events that callers hand to the library, checked one by one."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from importlib import import_module
from typing import Any, Protocol, TypeAlias, TypeGuard, cast

from gridsettle.errors import EventError
from gridsettle.model.events import Event
from gridsettle.model.messages import cause_of, message
from gridsettle.model.results import Refusal
from gridsettle.regimes.registry import parse_event


class Frame(Protocol):
    """A table in memory: of pandas, Polars, or anything with Arrow's stream interface."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


_Single: TypeAlias = Mapping[str, Any] | bytes | Event | Refusal
Input: TypeAlias = _Single | Frame
"""An event as its fields or as JSON, whatever `read_events` yields, or a table of events."""

_USUAL = (Event, dict, bytes)
_PARTIAL = message(
    "partial-event", "is only a part of a fact: merge it, or read its file without partial=True"
)


def is_frame(given: object) -> TypeGuard[Frame]:
    """Not a series, which may hold events. pandas lacked the interface before 2.2."""
    kind = type(given)
    return (hasattr(kind, "__arrow_c_stream__") or hasattr(kind, "iloc")) and (
        hasattr(kind, "columns") or hasattr(kind, "schema")
    )


def unpacked(events: Iterable[Input] | Frame, *, partial: bool = False) -> Iterator[_Single]:
    """With each table read into its events. The reader's remarks are Python warnings."""
    for item in [events] if is_frame(events) else cast(Iterable[Input], events):
        if isinstance(item, _USUAL) or not is_frame(item):
            yield cast(_Single, item)
        else:  # by its public name, since the reader is a layer above this module
            read = import_module("gridsettle").read_events
            yield from read(item, partial=partial, notify=warnings.warn)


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
