"""The field `import` of an entry, which makes it an import's event or an undo.

It stands beside `__data__`, where no event's own fields can reach.
"""

import re

import msgspec

from gridsettle.engine.arrivals import Imported, Opening, Undo
from gridsettle.errors import EventError
from gridsettle.model.events import MAX_EVENT_BYTES
from gridsettle.model.messages import message
from gridsettle.streams.keys import DATA, MARK

_MERGE = "+"
_EVENT = re.compile(rb"(\+?)(([1-9][0-9]{0,14}):[0-9]{1,15}(?::[0-9]{1,6})?)(?: (.+))?")
_UNDO = re.compile(rb"undo:([1-9][0-9]{0,14})")
_decode_opening = msgspec.json.Decoder(Opening).decode


def marked_event(item: Imported) -> bytes:
    """As the script `append` takes it."""
    assert item.event
    mark = (_MERGE + item.origin if item.event.partial else item.origin).encode()
    if item.opening:
        mark += b" " + msgspec.json.encode(item.opening)
    return b"%b\n%b" % (mark, item.event.to_json())


def marked_undo(regime: str, number: int) -> bytes:
    order = msgspec.json.encode({"type": f"{regime}.undo", "import": number})
    return b"undo:%d\n%b" % (number, order)


def origin_of(entry: dict[bytes, bytes]) -> str | None:
    """What `place_of` takes; None unless the entry is an import's event."""
    found = _EVENT.fullmatch(entry.get(MARK, b"")) if DATA in entry else None
    return found[2].decode() if found else None


def read_mark(entry: dict[bytes, bytes]) -> tuple[Imported | Undo | None, bool]:
    """An entry's mark, with no event yet, and whether its event is to be merged."""
    mark = entry.get(MARK)
    if mark is None or DATA not in entry:
        return None, False
    if len(mark) <= MAX_EVENT_BYTES and (found := _EVENT.fullmatch(mark)):
        merge, origin, number, opening = found.groups()
        try:
            opened = _decode_opening(opening) if opening else None
            return Imported(None, int(number), origin.decode(), opened), bool(merge)
        except ValueError:
            pass
    elif found := _UNDO.fullmatch(mark):
        return Undo(int(found[1])), False
    raise EventError(message("bad-import-mark", "import: is not the mark of an import or an undo"))
