"""The month of a unit, of an agent and of the market."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from gridsettle.rules import (
    ONE,
    ZERO,
    Amount,
    Kind,
    Month,
    Totals,
    View,
    awaited,
    given,
    hours_between,
    known,
    rounded,
    rule,
    step,
    total,
)
from gridsettle_ar_generation.annexes import terms_on
from gridsettle_ar_generation.facts import ZONE, MonthTotals, Unit, hours_in
from gridsettle_ar_generation.kinds import (
    AGENT_MONTH,
    AGENTS,
    HOURLY_LINES,
    HOURS,
    LINES,
    MARKET_MONTH,
    UNIT_MONTH,
    UNITS,
)
from gridsettle_ar_generation.terms import Terms


@dataclass(slots=True)
class _Earned:
    """A unit's month before rounding."""

    quantities: Mapping[str, Decimal | None]
    lines: Mapping[str, Amount]
    awaits: Sequence[str]
    notes: Sequence[str]


@rule(HOURS, MonthTotals, writes=[UNITS])
def unit_month(view: View, unit: str, month: Month) -> None:
    """Annexes I-IV: a month is the sum of its hours, each line rounded once to the cent."""
    register = view.facts(Unit, unit, until=month.last_day)
    hours = view.totals(HOURS, unit, month)
    if hours:
        first_day = max(month.first_day, register[0].valid_from)
        earned = _from_hours(hours, month, hours_between(first_day, month.last_day, ZONE))
    else:
        totals, terms = view.fact(MonthTotals, unit, month), terms_on(view, unit, month.first_day)
        if totals is None or terms is None:
            view.wait(1, f"the register entry of unit {unit}")
            return
        earned = _from_totals(terms, totals)

    lines = {name: rounded(earned.lines[name], 2) for name in LINES}
    values = {**earned.quantities, **lines, "total": total(lines.values())}
    view.publish(UNIT_MONTH, unit, month, values, awaits=earned.awaits, notes=earned.notes)
    complete = not earned.awaits and not awaited(*lines.values())
    view.add(UNITS, (register[-1].agent, month), _member(lines, complete), notes=earned.notes)


@step
def monthly_capacity(price_times_available_mwh: Amount, month: Month) -> Amount:
    """Annex II §4.3, III §3.2 and IV §2.3: price × DRP × kFM, as a share of the month's hours."""
    return price_times_available_mwh / hours_in(month)


@step
def share_of_the_month(hours: Decimal, month: Month) -> Decimal:
    """Annex II §4.3: kFM, the hours outside agreed maintenance over the hours of the month."""
    return hours / hours_in(month)


def _from_hours(hours: Totals, month: Month, expected: int) -> _Earned:
    read, available = len(hours), hours.count("available_mw")
    all_in_maintenance = not hours.count("capacity") and not hours.gaps("capacity")
    capacity = ZERO if all_in_maintenance else monthly_capacity(hours.sum("capacity"), month)
    unread = [f"{expected - read} of {expected} hourly readings"] if read < expected else []
    return _Earned(
        quantities={
            "energy_mwh": known(hours.sum("energy_mwh")),
            "operated_mwh": known(hours.sum("operated_mwh")),
            "drp_mw": known(hours.sum("available_mw") / available),
            "kfm": share_of_the_month(Decimal(available), month),
        },
        lines={"capacity": capacity, **{name: hours.sum(name) for name in HOURLY_LINES}},
        awaits=unread + hours.gaps(*LINES),
        notes=hours.notes,
    )


def _from_totals(terms: Terms, totals: MonthTotals) -> _Earned:
    price = terms.energy_price(totals.fuel, ())
    in_service_hours = hours_in(totals.month) - totals.maintenance_hours
    available_mwh = given(totals.drp_mw, "drp_mw") * in_service_hours
    return _Earned(
        quantities={
            "energy_mwh": totals.energy_mwh,
            "operated_mwh": totals.operated_mwh,
            "drp_mw": totals.drp_mw,
            "kfm": share_of_the_month(in_service_hours, totals.month),
        },
        lines={
            "capacity": monthly_capacity(terms.capacity(available_mwh), totals.month),
            "energy": terms.energy(totals.energy_mwh, price),
            "operated": terms.operated(given(totals.operated_mwh, "operated_mwh")),
            "peak": terms.peak(given(totals.peak_mwh, "peak_mwh"), price),
            "pumping": terms.pumping(given(totals.pumped_mwh, "pumped_mwh")),
            "reactive": terms.reactive(totals.reactive_mvarh) if totals.reactive_mvarh else ZERO,
        },
        awaits=(),
        notes=terms.prices.take_notes(),
    )


@rule(UNITS, writes=[AGENTS])
def agent_month(view: View, agent: str, month: Month) -> None:
    """Annexes I-IV: an agent is paid the rounded lines of its units."""
    units = view.totals(UNITS, agent, month)
    member = _publish_sum(view, AGENT_MONTH, agent, month, units, "units")
    view.add(AGENTS, (month,), member, notes=units.notes)


@rule(AGENTS)
def market_month(view: View, month: Month) -> None:
    """Annexes I-IV: the market pays the sum of what its agents are paid."""
    _publish_sum(view, MARKET_MONTH, "all", month, view.totals(AGENTS, month), "agents")


def _publish_sum(
    view: View, kind: Kind, subject: str, month: Month, members: Totals, noun: str
) -> Mapping[str, Amount]:
    """Publish the sum of some members, and give it as a member of the next sum up."""
    lines = {name: members.sum(name) for name in LINES}
    unfinished = len(members) - int(known(members.sum("complete")) or 0)
    awaits = [f"complete figures for {unfinished} of {len(members)} {noun}"] if unfinished else []
    values = {**lines, "total": total(lines.values())}
    view.publish(kind, subject, month, values, awaits=awaits, notes=members.notes)
    return _member(lines, not unfinished)


def _member(lines: Mapping[str, Amount], complete: bool) -> Mapping[str, Amount]:
    return {**lines, "complete": ONE if complete else ZERO}
