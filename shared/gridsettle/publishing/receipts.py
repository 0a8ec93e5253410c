"""Receipts: waiting until what was sent is settled, and counting what it did."""

import time
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from msgspec import Struct, structs

from gridsettle.engine.fact_changes import place_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.senders import waiting_among
from gridsettle.errors import ServerError
from gridsettle.model.imports import Import
from gridsettle.model.messages import message
from gridsettle.model.outcomes import Counts
from gridsettle.model.results import Refusal
from gridsettle.regimes import registry
from gridsettle.streams.connection import Connection
from gridsettle.streams.entries import decode_rejected
from gridsettle.streams.keys import DATA, Keys
from gridsettle.streams.log import Log
from gridsettle.streams.marks import origin_of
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
    """Those that were not stored; once waited for, also the rows that could not be merged."""
    last_ids: dict[str, str]
    """By regime: the stream id of the last one stored."""
    stretches: dict[str, list[Stretch]] = {}
    """By regime: where they are on its stream, among other senders' events."""
    counts: Counts | None = None
    """What they did, once waited for. None too if the service no longer knows, or never said."""
    imports: list[Import] = []
    """One for each file that gave an event, as it stood when this receipt was made."""
    warnings: list[str] = []
    """Why any file went as loose events instead."""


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
                message(
                    "stored-but-no-service",
                    "the events are stored, but no service is settling {regime}: start one "
                    "with `gridsettle serve {regime}`",
                    regime=unserved[0],
                )
            )
        if timeout is not None and now - started > timeout:
            raise ServerError(
                message(
                    "stored-but-not-settled",
                    "{regimes}: stored, but not settled in {seconds} s",
                    regimes=", ".join(waiting),
                    seconds=str(timeout),
                )
            )
        if progress:
            statuses = (
                regime_status(connection, keys, registry.rulebook(name))
                for name, keys in waiting.items()
            )
            progress(sum(each.lag for each in statuses))
        time.sleep(min(0.1, 0.002 + (now - started) / 10))


def with_counts(connection: Connection, namespace: str, receipt: Receipt) -> Receipt:
    """A receipt that is settled, with what its events did."""
    if receipt.counts or (receipt.taken and not receipt.stretches):
        return receipt
    total, refused = Counter(refused=len(receipt.refused)), list(receipt.refused)
    for regime, stretches in receipt.stretches.items():
        keys, rulebook = Keys(namespace, regime), registry.rulebook(regime)
        store = RedisStore(connection, keys)
        if (counts := count_outcomes(store, stretches)) is None:
            return receipt
        total.update(counts)
        total["waiting"] += waiting_among(rulebook, store, _within(stretches))
        if counts["refused"] and receipt.imports:
            refused += _refused_rows(connection, keys, Pages(rulebook, store), stretches)
    return structs.replace(receipt, refused=refused, counts=Counts(**total))


def _refused_rows(
    connection: Connection, keys: Keys, pages: Pages, stretches: Sequence[Stretch]
) -> Iterator[Refusal]:
    """The events of imports that the service refused, by their places in their files."""
    is_own, since = _within(stretches), f"{entry_order(stretches[0].first)[0] - 1}-0"
    entries = Log(connection, keys.rejected).between(since)
    rejects = (decode_rejected(fields[DATA]) for _, fields in entries)
    own = [each for each in rejects if each.data and is_own(each.id)]
    events = Log(connection, keys.events).get([each.id for each in own])
    for each, entry in zip(own, events, strict=True):
        if place := entry and place_of(pages, origin_of(entry)):
            yield Refusal(str(place), each.reason, each.reason_code)


def _within(stretches: Sequence[Stretch]) -> Callable[[str], bool]:
    firsts = [entry_order(each.first) for each in stretches]

    def is_within(event_id: str) -> bool:
        after = bisect_right(firsts, order := entry_order(event_id))
        return after > 0 and order <= entry_order(stretches[after - 1].last)

    return is_within
