"""Which events belong to an import, and giving each its place in it."""

from collections.abc import Callable, Iterable, Iterator

from msgspec import structs

from gridsettle.engine.arrivals import Imported, Opening
from gridsettle.inputs import Input, checked, unpacked
from gridsettle.model.events import Event
from gridsettle.model.frames import Frame
from gridsettle.model.messages import message
from gridsettle.model.origins import InputFile
from gridsettle.model.results import Refusal
from gridsettle.model.statements import Close

_NO_FILE = message(
    "needs-a-file", "comes from no file, so it can neither be merged nor keep later changes"
)


def taken(
    events: Iterable[Input] | Frame,
    refuse: Callable[[Refusal], object],
    *,
    keep_later: bool,
    merge: bool,
) -> Iterator[Event]:
    """The events that can be published with these options. The others go to `refuse`."""
    if not (keep_later or merge):
        return checked(events, refuse)
    return _of_files(events, refuse, merge)


def _of_files(
    events: Iterable[Input] | Frame, refuse: Callable[[Refusal], object], merge: bool
) -> Iterator[Event]:
    for position, item in enumerate(unpacked(events, partial=merge), start=1):
        if isinstance(item, Refusal):
            refuse(item)
        elif not (isinstance(item, Event) and item.origin):
            refuse(Refusal(f"event {position}", _NO_FILE))
        elif not merge:
            yield from checked([item], refuse)
        else:  # a row that happens to be whole must leave the fields that it does not give
            is_part = item.partial or (item.fact is not None and item.table.fact is not Close)
            yield structs.replace(item, fact=None, partial=True) if is_part else item


class Marker:
    """For the events of one import, in the order that they are sent."""

    def __init__(self, number: int, file: InputFile, keep_later: bool) -> None:
        self.number = number
        self._opening = Opening(
            file.name.encode(errors="replace").decode(), file.sha256, keep_later=keep_later
        )
        self._told: dict[str, Opening] = {}

    def mark(self, event: Event) -> Imported:
        assert event.origin
        origin, opening = f"{self.number}:{event.origin.line}", self._opening
        if sheet := event.origin.sheet:
            if sheet not in opening.sheets:
                opening = self._opening = structs.replace(opening, sheets=(*opening.sheets, sheet))
            origin += f":{opening.sheets.index(sheet)}"
        if self._told.get(event.regime) is opening:
            return Imported(event, self.number, origin)
        self._told[event.regime] = opening
        return Imported(event, self.number, origin, opening)
