"""Receipts: waiting until what was sent is settled, and counting what it did."""

import time
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from msgspec import Struct

from gridsettle.engine.revisions import entry_order
from gridsettle.engine.senders import waiting_among
from gridsettle.errors import ServerError
from gridsettle.model.outcomes import Counts
from gridsettle.model.results import Refusal
from gridsettle.regimes import registry
from gridsettle.streams.connection import Connection
from gridsettle.streams.keys import Keys
from gridsettle.streams.outcomes import Stretch, count_outcomes
from gridsettle.streams.state import held_upgrade, read_state
from gridsettle.streams.status import regime_status
from gridsettle.streams.store import RedisStore

_PATIENCE_SECONDS = 30
"""How long a wait gives a service to start, or a standby to take over."""


class Receipt(Struct, frozen=True):
    """What became of some published events."""

    taken: int
    """How many the server has stored."""
    refused: list[Refusal]
    last_ids: dict[str, str]
    """By regime: the stream id of the last one stored."""
    stretches: dict[str, list[Stretch]] = {}
    """By regime: where they are on its stream, among other senders' events."""
    counts: Counts | None = None
    """What they did, once waited for. None too if the service no longer knows, or never said."""


def await_settlement(
    connection: Connection,
    namespace: str,
    last_ids: Mapping[str, str],
    timeout: float | None,
    progress: Callable[[int], object] | None,
) -> None:
    started = served = time.monotonic()
    waiting = {name: Keys(namespace, name) for name in last_ids}
    while True:
        states = {name: read_state(connection, keys) for name, keys in waiting.items()}
        for name, state in states.items():
            if not state.due and entry_order(state.cursor) >= entry_order(last_ids[name]):
                del waiting[name]
        if not waiting:
            return
        now = time.monotonic()
        unserved = [name for name in waiting if states[name].writer is None]
        if held := [name for name in unserved if states[name].held_by]:
            why = held_upgrade(waiting[held[0]])
            raise ServerError(f"the events are stored, but {held[0]} is not settling: {why}")
        served = served if unserved else now
        if now - served > _PATIENCE_SECONDS:
            raise ServerError(
                f"the events are stored, but no service is settling {unserved[0]}: "
                f"start one with `gridsettle serve {unserved[0]}`"
            )
        if timeout is not None and now - started > timeout:
            raise ServerError(f"{', '.join(waiting)}: stored, but not settled in {timeout} s")
        if progress:
            statuses = (
                regime_status(connection, keys, registry.rulebook(name))
                for name, keys in waiting.items()
            )
            progress(sum(each.lag for each in statuses))
        time.sleep(min(0.1, 0.002 + (now - started) / 10))


def counts_of(connection: Connection, namespace: str, receipt: Receipt) -> Counts | None:
    """For a receipt that is settled."""
    if receipt.taken and not receipt.stretches:
        return None
    total = Counter(refused=len(receipt.refused))
    for regime, stretches in receipt.stretches.items():
        store = RedisStore(connection, Keys(namespace, regime))
        if (counts := count_outcomes(store, stretches)) is None:
            return None
        total.update(counts)
        total["waiting"] += waiting_among(registry.rulebook(regime), store, _within(stretches))
    return Counts(**total)


def _within(stretches: Sequence[Stretch]) -> Callable[[str], bool]:
    firsts = [entry_order(each.first) for each in stretches]

    def is_within(event_id: str) -> bool:
        after = bisect_right(firsts, order := entry_order(event_id))
        return after > 0 and order <= entry_order(stretches[after - 1].last)

    return is_within
