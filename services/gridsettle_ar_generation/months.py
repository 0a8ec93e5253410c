"""The month of a unit, of an agent and of the market."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from gridsettle.rules import (
    ONE,
    ZERO,
    Amount,
    Doubts,
    Kind,
    Message,
    Missing,
    Month,
    Totals,
    View,
    awaited,
    given,
    known,
    message,
    missing,
    rounded,
    rule,
    step,
    total,
)
from gridsettle_ar_generation.annexes import terms_on
from gridsettle_ar_generation.doubts import (
    CONFIRMED,
    OPEN,
    count_in,
    doubts_of_totals,
    few_confirmations,
    first_doubts,
)
from gridsettle_ar_generation.facts import MonthTotals, Unit, hours_in
from gridsettle_ar_generation.kinds import (
    AGENT_MONTH,
    AGENTS,
    HOURLY_LINES,
    HOURS,
    LINES,
    MARKET_MONTH,
    PRICES,
    UNIT_MONTH,
    UNITS,
)
from gridsettle_ar_generation.prices import notes_on, prices_of
from gridsettle_ar_generation.register import entry_awaited, spells_in
from gridsettle_ar_generation.set_aside import changes_within, totals_set_aside
from gridsettle_ar_generation.silence import SILENT
from gridsettle_ar_generation.terms import Terms


@dataclass(slots=True)
class _Earned:
    """A unit's month before rounding."""

    quantities: Mapping[str, Decimal | None]
    lines: Mapping[str, Amount]
    awaits: Sequence[str] = ()
    notes: Sequence[str] = ()
    passed_on: Mapping[str, Missing] = field(default_factory=dict)
    """By column: what its agent awaits by name."""
    confirmed: int = 0
    """How many of its values were doubted and confirmed."""
    own_notes: Sequence[str] = ()
    """Those that its agent does not repeat."""

    def doubt(self, doubts: Doubts, confirmed: int) -> None:
        self.awaits = (*self.awaits, *doubts.awaits)
        self.notes, more = few_confirmations((*self.notes, *doubts.notes), confirmed)
        self.own_notes = (*self.own_notes, *more)
        self.confirmed = confirmed

    def rounded_lines(self) -> dict[str, Amount]:
        return {name: rounded(self.lines[name], 2) for name in LINES}


_SILENT_UNITS = "silent units"
_NO_DATA = missing(message("ar-generation.readings-or-totals", "hourly readings or month totals"))


@lru_cache(maxsize=4096)
def _unread_hours(absent: int, expected: int) -> Message:
    return message(
        "ar-generation.hourly-readings",
        "{absent} of {expected} hourly readings",
        absent=absent,
        expected=expected,
    )


@lru_cache(maxsize=4096)
def _unfinished(kind: str, absent: int, expected: int) -> Message:
    counts = {"absent": absent, "expected": expected}
    if kind == AGENT_MONTH.name:
        return message(
            "ar-generation.complete-units",
            "complete figures for {absent} of {expected} units",
            **counts,
        )
    return message(
        "ar-generation.complete-agents",
        "complete figures for {absent} of {expected} agents",
        **counts,
    )


@rule(HOURS, MonthTotals, SILENT, writes=[UNITS])
def unit_month(view: View, unit: str, month: Month) -> None:
    """Annexes I-IV: a month is the sum of its hours, each line rounded once to the cent."""
    spells = spells_in(month, view.facts(Unit, unit, until=month.last_day))
    totals = view.fact(MonthTotals, unit, month)
    terms = terms_on(view, unit, month.first_day) if totals else None
    if hours := view.totals(HOURS, unit, month):
        earned = _from_hours(hours, month, sum(spell.hours for spell in spells))
        if totals:
            pesos = total(_from_totals(terms, totals).rounded_lines().values()) if terms else None
            earned.own_notes = [totals_set_aside(totals, pesos)]
        if hours.count(OPEN) or hours.count(CONFIRMED):
            open_, confirmed = count_in(hours, OPEN), count_in(hours, CONFIRMED)
            earned.doubt(first_doubts(view, unit, month, open_, confirmed), confirmed)
    elif totals and terms:
        earned = _from_totals(terms, totals)
        earned.own_notes = list(changes_within(view, terms, month))
        doubts = doubts_of_totals(view, terms.unit, totals, spells)
        earned.doubt(doubts, len(doubts.notes))
    else:
        if totals:
            view.wait(1, entry_awaited(view, unit, month.first_day))
        if not view.rows(SILENT, unit, month):
            return
        earned = _from_nothing(unit)

    lines = earned.rounded_lines()
    values = {**earned.quantities, **lines, "total": total(lines.values())}
    notes = (*earned.notes, *notes_on(month.first_day))
    said = (*notes, *earned.own_notes)
    view.publish(UNIT_MONTH, unit, month, values, awaits=earned.awaits, notes=said)
    complete = not earned.awaits and not awaited(*lines.values())
    member = _member(lines, complete, earned.passed_on, earned.confirmed)
    view.add(UNITS, (spells[0].entry.agent, month), member, notes=notes)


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
    unread = [_unread_hours(expected - read, expected)] if read < expected else []
    return _Earned(
        quantities={
            "energy_mwh": known(hours.sum("energy_mwh")),
            "operated_mwh": known(hours.sum("operated_mwh")),
            "drp_mw": known(hours.sum("available_mw") / available),
            "kfm": share_of_the_month(Decimal(available), month),
        },
        lines={"capacity": capacity, **{name: hours.sum(name) for name in HOURLY_LINES}},
        awaits=[*unread, *hours.gaps(*LINES, PRICES)],
        notes=hours.notes,
        passed_on=_prices_awaited(hours.gaps(PRICES)),
    )


def _from_totals(terms: Terms, totals: MonthTotals) -> _Earned:
    paid_hours = hours_in(totals.month) - totals.maintenance_hours
    available_mwh = given(totals.drp_mw, "drp_mw") * paid_hours
    lines = {
        "capacity": monthly_capacity(terms.capacity(available_mwh), totals.month),
        "energy": terms.energy(totals.energy_mwh, totals.fuel),
        "operated": terms.operated(given(totals.operated_mwh, "operated_mwh")),
        "peak": terms.peak(given(totals.peak_mwh, "peak_mwh"), totals.fuel),
        "pumping": terms.pumping(given(totals.pumped_mwh, "pumped_mwh")),
        "reactive": terms.reactive(totals.reactive_mvarh) if totals.reactive_mvarh else ZERO,
    }
    awaits = prices_of(totals.month).reasons if terms.prices.awaited else ()
    return _Earned(
        quantities={
            "energy_mwh": totals.energy_mwh,
            "operated_mwh": totals.operated_mwh,
            "drp_mw": totals.drp_mw,
            "kfm": share_of_the_month(paid_hours, totals.month),
        },
        lines=lines,
        awaits=awaits,
        notes=terms.prices.notes,
        passed_on=_prices_awaited(awaits),
    )


def _from_nothing(unit: str) -> _Earned:
    """The lines do not name the unit, or the market's sums would come to list every silent one."""
    its_data = message(
        "ar-generation.unit-data", "the readings or totals of unit {unit}", unit=unit
    )
    return _Earned(
        quantities=dict.fromkeys(("energy_mwh", "operated_mwh", "drp_mw", "kfm")),
        lines=dict.fromkeys(LINES, _NO_DATA),
        passed_on={_SILENT_UNITS: missing(its_data)},
    )


def _prices_awaited(reasons: Sequence[str]) -> Mapping[str, Missing]:
    return {PRICES: Missing(tuple(reasons))} if reasons else {}


@rule(UNITS, writes=[AGENTS])
def agent_month(view: View, agent: str, month: Month) -> None:
    """Annexes I-IV: an agent is paid the rounded lines of its units."""
    member, notes = _publish_sum(view, AGENT_MONTH, agent, month, view.totals(UNITS, agent, month))
    view.add(AGENTS, (month,), member, notes=notes)


@rule(AGENTS)
def market_month(view: View, month: Month) -> None:
    """Annexes I-IV: the market pays the sum of what its agents are paid."""
    _publish_sum(view, MARKET_MONTH, "all", month, view.totals(AGENTS, month))


def _publish_sum(
    view: View, kind: Kind, subject: str, month: Month, members: Totals
) -> tuple[Mapping[str, Amount], Sequence[str]]:
    """Publish the sum of some members, and give it and its notes for the next sum up."""
    lines = {name: members.sum(name) for name in LINES}
    unfinished = len(members) - int(known(members.sum("complete")) or 0)
    awaits: list[str] = [_unfinished(kind.name, unfinished, len(members))] if unfinished else []
    awaits += members.gaps(_SILENT_UNITS, PRICES)
    values = {**lines, "total": total(lines.values())}
    confirmed = count_in(members, CONFIRMED)
    notes, more = few_confirmations(members.notes, confirmed)
    view.publish(kind, subject, month, values, awaits=awaits, notes=notes + more)
    return _member(lines, not unfinished, _prices_awaited(members.gaps(PRICES)), confirmed), notes


def _member(
    lines: Mapping[str, Amount], complete: bool, passed_on: Mapping[str, Missing], confirmed: int
) -> Mapping[str, Amount]:
    member = {**lines, "complete": ONE if complete else ZERO, **passed_on}
    if confirmed:
        member[CONFIRMED] = Decimal(confirmed)
    return member
