"""How a regime's service is getting on, as seen from the server."""

from msgspec import Struct

from gridsettle.engine.journal import entry_order
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META, Meta
from gridsettle.engine.standing import faults, waiting_for
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.connection import Connection, stream_info
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import read_state, unfinished_rebuild
from gridsettle.streams.store import RedisStore

_BOOKS_LISTED = 1000
_FAULTS_LISTED = 20


class RegimeStatus(Struct, frozen=True):
    """One regime's progress."""

    regime: str
    writer: str | None
    """The host and process of the service that holds the lease; None when none runs."""
    events: int
    """Entries counted or rejected so far."""
    last_event: str | None
    """The id of the newest entry on the events stream. It starts with its time in milliseconds."""
    lag: int
    """Entries not yet counted."""
    lag_seconds: float
    """The age of the oldest of them."""
    restating: int
    """Books still to settle in a large restatement, of those found so far."""
    rejected: int
    provisional: int
    waiting: int
    """Facts that do not count yet."""
    waiting_for: dict[str, int]
    """What they wait for, over the first 1,000 books."""
    faults: list[str]
    """The first 20 rules that are failing, after a word on a rebuild that was cut short."""


def regime_status(connection: Connection, keys: Keys, rulebook: Rulebook) -> RegimeStatus:
    state = read_state(connection, keys)
    events = stream_info(connection, keys.events)
    oldest = connection.xrange(keys.events, f"({state.cursor}", count=1)
    oldest_ms = entry_order(oldest[0][0].decode())[0] if oldest else state.now_ms
    store = RedisStore(connection, keys)
    meta: Meta = Pages(rulebook, store).get(META)
    halted = [unfinished_rebuild(keys)] if state.rebuilding and not state.writer else []
    return RegimeStatus(
        regime=rulebook.name,
        writer=state.writer and state.writer.rpartition(":")[0],
        events=state.consumed,
        last_event=events["last-generated-id"].decode() if events["entries-added"] else None,
        lag=max(1, events["entries-added"] - state.consumed) if oldest else 0,
        lag_seconds=max(0, state.now_ms - oldest_ms) / 1000,
        restating=state.due,
        rejected=stream_info(connection, keys.rejected)["entries-added"],
        provisional=meta.provisional,
        waiting=meta.waiting,
        waiting_for=waiting_for(store, _BOOKS_LISTED) if meta.waiting else {},
        faults=halted + (faults(store, _FAULTS_LISTED) if meta.faults else []),
    )
