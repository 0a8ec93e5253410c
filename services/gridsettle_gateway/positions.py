"""A feed's place in each results stream, and reading on from it without missing a trim."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from msgspec import Struct

from gridsettle.engine.revisions import entry_order
from gridsettle.errors import GridsettleError
from gridsettle.streams.connection import Connection, Entry, stream_info

_BATCH = 200
_ORIGIN = "0-0"
_PART = re.compile(r"([^:,]+):([0-9]{1,19}-[0-9]{1,19}):([0-9]{1,19})")


class Position(NamedTuple):
    entry: str
    """The id of the last entry passed."""
    passed: int
    """How many entries that makes. Once the entry is trimmed, only this shows if more were."""


class Gap(Struct, frozen=True):
    """The feed's position is no longer kept, and it goes on from the present."""

    regime: str
    error: str


def event_id(positions: Mapping[str, Position]) -> str:
    return ",".join(f"{regime}:{at.entry}:{at.passed}" for regime, at in positions.items())


def parse_event_id(text: str) -> dict[str, Position]:
    positions = {}
    for part in text.split(","):
        if not (found := _PART.fullmatch(part)):
            raise GridsettleError("the position is not one that this feed gave: send a whole `id`")
        positions[found[1]] = Position(found[2], int(found[3]))
    return positions


def newest(connection: Connection, stream: str) -> Position:
    return _end_of(stream_info(connection, stream))


def oldest(connection: Connection, stream: str) -> Position:
    info = stream_info(connection, stream)
    return Position(_ORIGIN, info["entries-added"] - info["length"])


def entries_after(connection: Connection, stream: str, at: Position) -> list[Entry] | Position:
    """The next few entries; or the stream's end, if some that came after `at` are gone."""
    entries: list[Entry] = connection.xrange(stream, at.entry, count=_BATCH)
    info = stream_info(connection, stream)  # read second, so that it covers any trim before it
    if entry_order(info.get("max-deleted-entry-id", b"0-0").decode()) > entry_order(at.entry):
        return _end_of(info)
    if entries and entries[0][0].decode() == at.entry:
        return entries[1:]
    # The entry is gone: trimmed, lost in a failover, or from another server's stream altogether.
    trimmed = info["entries-added"] - info["length"]
    return entries if trimmed == at.passed else _end_of(info)


def _end_of(info: dict[str, Any]) -> Position:
    return Position(info["last-generated-id"].decode(), info["entries-added"])
