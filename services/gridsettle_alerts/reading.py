"""Reading what a regime's service has written."""

import logging
import time
from collections.abc import Collection, Iterator, Sequence

import msgspec

from gridsettle.engine.listings import parameter_entries
from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.records import decode_result
from gridsettle.engine.revisions import entry_order
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.results import Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.connection import Connection, Entry, last_id
from gridsettle.streams.keys import DATA, Keys
from gridsettle.streams.state import State, read_state
from gridsettle.streams.store import RedisStore
from gridsettle_alerts.findings import Observation, Revised
from gridsettle_alerts.operations import last_entries

log = logging.getLogger(__name__)

_PARAMETERS_EVERY_SECONDS = 5


class _OfKind(msgspec.Struct, gc=False):
    kind: str


# Nearly every revision is an hour that no rule watches, so only its kind is decoded.
_decode_kind = msgspec.json.Decoder(_OfKind).decode


class Reader:
    def __init__(self, connection: Connection, keys: Keys, rulebook: Rulebook) -> None:
        self._connection = connection
        self._keys = keys
        self._rulebook = rulebook
        self._store = RedisStore(connection, keys)
        self._commits: int | None = None
        self._parameters: list[ParameterEntry] = []
        self._parameters_at = ("0-0", float("-inf"))

    def current(self, kinds: Collection[str]) -> Iterator[Result]:
        for kind in self._rulebook.kinds:
            if kind in kinds:
                yield from current_results(self._rulebook, self._store, Selection(kind))

    def look(self) -> tuple[State, Observation]:
        last_event = entry_order(last_id(self._connection, self._keys.events))
        state = read_state(self._connection, self._keys)
        progressed = self._commits not in (None, state.commits)
        self._commits = state.commits
        return state, Observation(
            now_ms=state.now_ms,
            last_event_ms=last_event[0] if any(last_event) else None,
            has_writer=state.writer is not None,
            has_work=bool(state.due) or entry_order(state.cursor) < last_event,
            progressed=progressed,
            parameters=self._last_parameters(state.cursor),
        )

    def after(self, stream: str, position: str, count: int) -> list[Entry]:
        return list(self._connection.xrange(stream, f"({position}", count=count))

    def revisions(self, entries: Sequence[Entry], kinds: Collection[str]) -> Iterator[Revised]:
        for entry_id, fields in entries:
            try:
                if _decode_kind(fields[DATA]).kind in kinds:
                    previous = fields[b"trail"].partition(b" ")[0].decode()
                    yield Revised(entry_id.decode(), decode_result(fields[DATA]), previous)
            except (KeyError, ValueError):
                log.warning("%s: %s is not a result", self._keys.results, entry_id.decode())

    def were_provisional(self, entry_ids: list[str]) -> list[bool]:
        """A revision that stood until it was archived counts as having been relied on."""
        if not entry_ids:
            return []
        with self._connection.pipeline(transaction=False) as pipeline:
            for entry_id in entry_ids:
                pipeline.xrange(self._keys.results, entry_id, entry_id)
            replies = pipeline.execute()
        return [
            bool(found) and decode_result(found[0][1][DATA]).status == "provisional"
            for found in replies
        ]

    def _last_parameters(self, cursor: str) -> list[ParameterEntry]:
        """None at all for a regime that has settled nothing, as nobody relies on those."""
        read_to, read_at = self._parameters_at
        if cursor != read_to and time.monotonic() - read_at > _PARAMETERS_EVERY_SECONDS:
            self._parameters = last_entries(parameter_entries(self._rulebook, self._store, None))
            self._parameters_at = cursor, time.monotonic()
        return self._parameters
