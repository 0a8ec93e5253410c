"""The availability index, from a year of outages. The annex does not print this method."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from gridsettle.rules import (
    HUNDRED,
    ONE,
    ZERO,
    Amount,
    Ledger,
    Message,
    Missing,
    Month,
    View,
    known,
    message,
    missing,
    priced,
    rounded,
    rule,
    step,
)
from gridsettle_ar_transmission import set_aside
from gridsettle_ar_transmission.doubts import availability_doubts
from gridsettle_ar_transmission.facts import Availability, OutageLog
from gridsettle_ar_transmission.kinds import AVAILABILITY_INDEX, PART_PLACES
from gridsettle_ar_transmission.outages import LOSSES, PARTS
from gridsettle_ar_transmission.parameters import INDEX_LAG_MONTHS, OF_THE_INDEX, WEIGHT
from gridsettle_ar_transmission.register import NETWORK, possible

METHOD = message(
    "ar-transmission.method",
    "this method is not in the annex: it follows one programmer's reading of Resolución ENRE "
    "552/2016 for TRANSPA, and has not been compared with an index that ENRE published",
)
_WEIGHTS_ADD_UP = message(
    "ar-transmission.weights", "parameters weight.dlf, .dlp, .dtn and .dcf that add up to 1"
)
COMPUTED = Ledger("computed-indices", Decimal)
"""By concession and month, for a DIMA that has a value."""


@step
def hours_lost(minutes_by_month: Sequence[Amount]) -> Amount:
    """ENRE 552/2016, as read for TRANSPA: the year's km × hours out, or hours for connections."""
    return sum(minutes_by_month, ZERO) / 60


@step
def energy_not_supplied(mwh_by_month: Sequence[Amount]) -> Amount:
    """ENRE 552/2016, as read for TRANSPA: the MWh that transformers did not supply in the year."""
    return sum(mwh_by_month, ZERO)


@step
def availability(lost: Amount, possible: Amount) -> Amount:
    """ENRE 552/2016, as read for TRANSPA: a part is 100 × (1 − lost ÷ possible), to 6 places."""
    return rounded(HUNDRED * (ONE - lost / possible), PART_PLACES)


@step
def weighted_index(weights: Mapping[str, Amount], parts: Mapping[str, Amount]) -> Amount:
    """ENRE 552/2016, as read for TRANSPA: DIMA is the sum of weight × rounded part."""
    dima: Amount = sum((priced(weights[name], parts[name]) for name in PARTS), ZERO)
    whole = sum(weights.values(), ZERO)
    if isinstance(whole, Decimal) and whole != ONE:
        return dima + missing(_WEIGHTS_ADD_UP)
    return dima


def _parts(view: View, concession: str, month: Month) -> tuple[dict[str, Amount], set[str]]:
    """The four parts, and the equipment that had outages while out of service."""
    lag = view.parameter(INDEX_LAG_MONTHS, month.first_day, concession)
    if isinstance(lag, Missing):
        return dict.fromkeys(PARTS, lag), set()
    year = [month.shift(-int(lag) - back) for back in reversed(range(12))]
    rows = {each: view.row(LOSSES, concession, each) for each in year}
    if unlogged := [each for each, row in rows.items() if row is None]:
        logs = message("ar-transmission.outage-log", "the outage log of {months}", months=unlogged)
        return dict.fromkeys(PARTS, missing(logs)), set()
    first, last = year[0].first_day, year[-1].last_day
    network = view.rows(NETWORK, concession, until=last)
    parts: dict[str, Amount] = {}
    for name, kind in PARTS.items():
        losses = [row.parts[name] for row in rows.values() if row and name in row.parts]
        lost = energy_not_supplied(losses) if name == "dtn" else hours_lost(losses)
        most = possible([each for each in network if each.kind == kind], first, last)
        parts[name] = availability(lost, most or missing(_in_service(kind, year[0], year[-1])))
    return parts, {name for row in rows.values() if row for name in row.out_of_service}


def _in_service(kind: str, first: Month, last: Month) -> Message:
    if kind == "line":
        return message(
            "ar-transmission.line-in-service",
            "a line in service from {first} to {last}",
            first=first,
            last=last,
        )
    if kind == "transformer":
        return message(
            "ar-transmission.transformer-in-service",
            "a transformer in service from {first} to {last}",
            first=first,
            last=last,
        )
    return message(
        "ar-transmission.connection-in-service",
        "a connection in service from {first} to {last}",
        first=first,
        last=last,
    )


def _published(view: View, concession: str, month: Month) -> Decimal | None:
    found = view.fact(Availability, concession, month)
    return None if found is None else found.index_percent


def index_of(view: View, concession: str, month: Month) -> Decimal | None:
    """The index that VPM uses: the published one, else the one computed from outages."""
    published = _published(view, concession, month)
    return view.row(COMPUTED, concession, month) if published is None else published


class ComputedIndex(NamedTuple):
    dima: Amount
    parts: dict[str, Amount | None]
    out_of_service: set[str]


def computed_index(view: View, concession: str, month: Month) -> ComputedIndex:
    weights: dict[str, Amount] = {
        name: view.parameter(WEIGHT(name), month.first_day, concession) for name in PARTS
    }
    parts, out_of_service = _parts(view, concession, month)
    # Nothing waits for a part that weighs nothing.
    shown = {name: part if weights[name] else known(part) for name, part in parts.items()}
    return ComputedIndex(weighted_index(weights, parts), shown, out_of_service)


@rule(OutageLog, writes=[COMPUTED])
def availability_index(view: View, concession: str, month: Month) -> None:
    """ENRE 552/2016, as read for TRANSPA: a month's index weighs four parts of a trailing year."""
    dima, parts, out_of_service = computed_index(view, concession, month)
    published = _published(view, concession, month)
    values = parts | {"dima": dima, "index": dima if published is None else published}
    doubts = availability_doubts(view, concession, month, "index_percent")
    notes = [
        METHOD,
        *doubts.notes,
        *set_aside.late_parameters(view, concession, month, OF_THE_INDEX),
    ]
    if out_of_service:
        notes.append(set_aside.idle_outages(out_of_service))
    if isinstance(dima, Decimal):
        view.post(COMPUTED, (concession, month), dima)
        if published is not None:
            notes.append(set_aside.beaten_dima(month))
    view.publish(AVAILABILITY_INDEX, concession, month, values, awaits=doubts.awaits, notes=notes)
