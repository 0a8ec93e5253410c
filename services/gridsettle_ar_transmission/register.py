"""How much equipment is in service: what the index measures losses against.

A concession has many pieces of equipment and few days on which they change, so the register is
kept as each such day's net change. An index then reads one small book, whatever the network's size.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from gridsettle.rules import (
    ONE,
    ZERO,
    Amount,
    Ledger,
    Record,
    Tally,
    View,
    given,
    hours_between,
    rule,
    step,
)
from gridsettle_ar_transmission.facts import ZONE, Equipment


class Change(Record, frozen=True):
    """What enters service on a day, less what leaves it."""

    day: date
    kind: str
    size: Amount


CHANGES = Tally("register-changes")
"""By concession and day, with a column for each kind of equipment."""
NETWORK = Ledger("network", Change)
"""By concession, with a row for each day and kind."""
KINDS = ("line", "transformer", "connection")


def size_of(entry: Equipment) -> Amount:
    """What an hour of it weighs: a line's kilometres, a transformer's MVA, or one connection."""
    if entry.kind == "line":
        return given(entry.length_km, "length_km")
    return given(entry.capacity_mva, "capacity_mva") if entry.kind == "transformer" else ONE


@rule(Equipment, writes=[CHANGES])
def equipment_changes(view: View, concession: str, equipment: str) -> None:
    """ENRE 552/2016, as read for TRANSPA: equipment counts at its size while it is in service."""
    entries = view.facts(Equipment, concession, equipment)
    for entry in entries:
        if entry.in_service:
            view.add(CHANGES, (concession, entry.valid_from), {entry.kind: size_of(entry)})
    for entry, successor in pairwise(entries):
        if entry.in_service:
            view.add(CHANGES, (concession, successor.valid_from), {entry.kind: -size_of(entry)})


@rule(CHANGES, writes=[NETWORK])
def day_changes(view: View, concession: str, day: date) -> None:
    """ENRE 552/2016, as read for TRANSPA: each kind of equipment is added up on its own."""
    totals = view.totals(CHANGES, concession, day)
    for kind in KINDS:
        if totals.count(kind):
            change = Change(day, kind, totals.sum(kind))
            view.post(NETWORK, (concession,), change, row=(day, kind), since=day)


@step
def possible(changes: Sequence[Change], first: date, last: date) -> Amount:
    """ENRE 552/2016, as read for TRANSPA: size × hours in service, each change from its day on."""
    return sum(
        (each.size * Decimal(hours_between(max(each.day, first), last, ZONE)) for each in changes),
        ZERO,
    )
