"""The forms that stream entries take."""

from typing import Any

import msgspec

from gridsettle.errors import EventError
from gridsettle.model.events import MAX_EVENT_BYTES, check_size, decode_json
from gridsettle.model.messages import Coded, keep_code, message
from gridsettle.streams.keys import DATA, MARK

_ENVELOPE = b"\x89BIN"


class Rejected(msgspec.Struct, frozen=True, omit_defaults=True, eq=False):
    """An entry of the rejected stream."""

    id: str
    """The id of the entry on the events stream."""
    reason: str
    data: str
    """The entry's first 64 KiB, with \\xNN for bytes that are not UTF-8. Empty if the event was
    well formed: a rule failed on it, or it was a closing that was refused. For a stored fact that
    an upgrade refused, just its type and key."""
    reason_code: Coded | None = None
    """The reason's code and arguments, if it has any."""

    def __post_init__(self) -> None:
        keep_code(self, "reason", "reason_code")

    def __eq__(self, other: object) -> bool:
        """With its code or without: an earlier release wrote none."""
        return isinstance(other, Rejected) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[str, str, str]:
        return self.id, self.reason, self.data


decode_rejected = msgspec.json.Decoder(Rejected).decode


def event_fields(entry: dict[bytes, bytes]) -> dict[str, Any]:
    """An event from plain JSON, from FastStream's envelope, or from flat fields."""
    data = entry.get(DATA)
    if data is None:
        check_size(sum(len(name) + len(value) for name, value in entry.items()))
        try:
            return {name.decode(): value.decode() for name, value in entry.items()}
        except UnicodeDecodeError:
            raise EventError(
                message("fields-not-utf8", "event: its fields are not valid UTF-8")
            ) from None
    if len(entry) > 1 + (MARK in entry):
        raise EventError(
            message(
                "fields-beside-data",
                "event: it has fields beside __data__; put them all inside, or none",
            )
        )
    if data.startswith(_ENVELOPE):
        from faststream.redis.parser import BinaryMessageFormatV1  # slow to import; rarely needed

        data, _ = BinaryMessageFormatV1.parse(data)
    return decode_json(data)


def rejection(entry_id: str, entry: dict[bytes, bytes], reason: str) -> Rejected:
    if entry.keys() - {MARK} == {DATA}:
        data = entry[DATA]
    else:
        data = b" ".join(name + b"=" + value for name, value in entry.items())
    return Rejected(entry_id, reason, data[:MAX_EVENT_BYTES].decode(errors="backslashreplace"))
