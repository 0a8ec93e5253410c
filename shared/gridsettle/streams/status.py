"""How a regime's service is getting on, as seen from the server."""

from typing import Literal

from msgspec import Struct

from gridsettle.engine.listings import faults, waiting_reasons
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META, Meta, Upgrade
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.upgrade import progress
from gridsettle.model.messages import Coded, parted
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes.editions import edition_of
from gridsettle.streams.connection import Connection, stream_info
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import (
    State,
    held_upgrade,
    other_edition,
    read_state,
    unfinished_rebuild,
)
from gridsettle.streams.store import RedisStore

_BOOKS_LISTED = 1000
_FAULTS_LISTED = 20


class UpgradeStatus(Struct, frozen=True):
    """Results were settled by other rules, and are not all restated yet."""

    state: Literal["due", "held", "restating"]
    """due: no service runs to do it. held: the service waits for a rebuild."""
    summary: str
    """What it waits for, or how far it has come."""
    service: str | None = None
    """The host and process of the service that is held."""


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
    upgrade: UpgradeStatus | None = None
    waiting_codes: tuple[Coded, ...] = ()
    """For each of `waiting_for`, in order, its code and arguments. Empty if none has any."""


def regime_status(connection: Connection, keys: Keys, rulebook: Rulebook) -> RegimeStatus:
    state = read_state(connection, keys)
    events = stream_info(connection, keys.events)
    oldest = connection.xrange(keys.events, f"({state.cursor}", count=1)
    oldest_ms = entry_order(oldest[0][0].decode())[0] if oldest else state.now_ms
    store = RedisStore(connection, keys)
    meta: Meta = Pages(rulebook, store).get(META)
    halted = [unfinished_rebuild(keys)] if state.rebuilding and not state.writer else []
    reasons = waiting_reasons(store, _BOOKS_LISTED) if meta.waiting else {}
    texts, codes = parted(list(reasons))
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
        waiting_for=dict(zip(texts, reasons.values(), strict=True)),
        faults=halted + (faults(store, _FAULTS_LISTED) if meta.faults else []),
        upgrade=_upgrade(keys, state, meta),
        waiting_codes=codes,
    )


def _upgrade(keys: Keys, state: State, meta: Meta) -> UpgradeStatus | None:
    if state.held_by:
        summary = f"the upgrade is held: {held_upgrade(keys)}"
        return UpgradeStatus("held", summary, state.held_by.rpartition(":")[0])
    if state.is_upgrading(meta) and not state.rebuilding:
        step = progress(meta.upgrade or Upgrade())
        return UpgradeStatus("restating", f"upgrading, and new events wait: {step}")
    if state.commits and not state.writer and state.is_of_another(edition_of(keys.regime)):
        return UpgradeStatus("due", f"an upgrade is due: {other_edition(keys)}")
    return None
