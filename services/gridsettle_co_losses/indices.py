"""The loss index of an hour, a day, a month and a year."""

from collections.abc import Sequence
from datetime import date, datetime, time
from decimal import Decimal

from gridsettle.rules import (
    HUNDRED,
    ONE,
    ZERO,
    Amount,
    Missing,
    Month,
    View,
    known,
    missing,
    rule,
    step,
    total,
)
from gridsettle_co_losses.facts import PERIODS, ZONE, MethodChange, Observation, SelectedDay
from gridsettle_co_losses.kinds import (
    FLOWS,
    MONTH_DAYS,
    OBSERVATIONS,
    OPERATOR_DAY,
    OPERATOR_HOUR,
    OPERATOR_MONTH,
    OPERATOR_YEAR,
    RATIOS,
    SIZES,
    YEAR_DAYS,
    Index,
)

DAYS_A_MONTH = 4
_ELEMENTS = {
    "str_loss_mw": "level-4 branch losses",
    "sdl_loss_mw": "lower-level branch losses",
    "demand_mw": "bus demands",
    "inflow_mw": "border flows",
}


@step
def period_ratio(str_loss_mw: Amount, sdl_loss_mw: Amount, demand_mw: Amount) -> Amount:
    """Annex 1 §1: level-4 losses over demand plus the losses at level 4 and below."""
    return _percent(str_loss_mw, demand_mw + str_loss_mw + sdl_loss_mw, "demand plus losses")


@step
def exporter_ratio(str_loss_mw: Amount, inflow_mw: Amount) -> Amount:
    """Annex 1 §2: for a net exporter, level-4 losses over the flows that enter its market."""
    return _percent(str_loss_mw, inflow_mw, "entering flows")


def _percent(part: Amount, whole: Amount, name: str) -> Amount:
    if not isinstance(whole, Missing) and whole <= 0:
        return missing(f"{name} above 0")
    return part * HUNDRED / whole


def is_net_exporter(change: MethodChange | None, day: date) -> bool:
    """Annex 2: the formula changes in the month after the last of the procedure's three steps."""
    if not (change and change.xm_concept and change.committee_concept and change.cno_minutes):
        return False
    completed = max(change.xm_concept, change.committee_concept, change.cno_minutes)
    return Month.of(day) > Month.of(completed)


@rule(FLOWS, writes=[RATIOS])
def operator_hour(view: View, operator: str, day: date, period: int) -> None:
    """Annex 1: one period's ratio, from the sums over the operator's elements."""
    flows = view.totals(FLOWS, operator, day, period)
    registered = view.rows(SIZES, operator, until=day)[-1].elements
    sums: dict[str, Amount] = {}
    unmeasured: dict[str, str] = {}
    for column, elements in _ELEMENTS.items():
        expected, measured = registered.get(column, 0), flows.count(column)
        if measured < expected:
            unmeasured[column] = f"{expected - measured} of {expected} {elements}"
        if measured:
            sums[column] = flows.sum(column)
        else:
            sums[column] = missing(unmeasured[column]) if expected else ZERO

    if is_net_exporter(view.fact(MethodChange, operator), day):
        used = ["str_loss_mw", "inflow_mw"]
        percent = exporter_ratio(*(sums[column] for column in used))
    else:
        used = ["str_loss_mw", "sdl_loss_mw", "demand_mw"]
        percent = period_ratio(*(sums[column] for column in used))
    awaits = [unmeasured[column] for column in used if column in unmeasured]

    start = datetime.combine(day, time(period - 1), ZONE)
    values = {**{column: known(amount) for column, amount in sums.items()}, "percent": percent}
    view.publish(OPERATOR_HOUR, operator, start, values, awaits=awaits)
    complete = not awaits and not isinstance(percent, Missing)
    view.post(RATIOS, (operator, day), Index(percent, complete), row=(start,))


@step
def mean_index(indices: Sequence[Index], of: str) -> Amount:
    """Annex 1: the mean of the ratios that are known, not the ratio of their sums."""
    percents = [index.percent for index in indices if not isinstance(index.percent, Missing)]
    return total(percents) / len(percents) if percents else missing(f"the index of any {of}")


def _with_an_index(indices: Sequence[Index]) -> Decimal:
    return Decimal(sum(not isinstance(index.percent, Missing) for index in indices))


def _shortfall(indices: Sequence[Index], expected: int, noun: str) -> list[str]:
    complete = sum(index.complete for index in indices)
    if len(indices) > expected:
        return [f"exactly {expected} {noun}, not {len(indices)}"]
    return [f"{expected - complete} of {expected} complete {noun}"] if complete < expected else []


@rule(RATIOS, writes=[MONTH_DAYS, YEAR_DAYS])
def operator_day(view: View, operator: str, day: date) -> None:
    """Annex 1: a day's index is the mean of its 24 period ratios."""
    ratios = view.rows(RATIOS, operator, day)
    percent, awaits = mean_index(ratios, "period"), _shortfall(ratios, PERIODS, "periods")
    values = {"percent": percent, "periods": _with_an_index(ratios)}
    view.publish(OPERATOR_DAY, operator, day, values, awaits=awaits)
    month = Month.of(day)
    if SelectedDay(day) in view.facts(SelectedDay, month):
        index = Index(percent, complete=not awaits)
        view.post(MONTH_DAYS, (operator, month), index, row=(day,))
        view.post(YEAR_DAYS, (operator, day.year), index, row=(day,))


@rule(Observation, writes=[OBSERVATIONS])
def observation(view: View, reference: str) -> None:
    """Annex 3: an observation on a month stays open until it is answered."""
    for each in view.facts(Observation, reference):
        view.add(OBSERVATIONS, (each.operator, each.month), {"open": ZERO if each.answer else ONE})


@rule(MONTH_DAYS, OBSERVATIONS)
def operator_month(view: View, operator: str, month: Month) -> None:
    """Annex 1 §1: a month is the mean of its four selected days."""
    days = view.rows(MONTH_DAYS, operator, month)
    observations = view.totals(OBSERVATIONS, operator, month)
    values = {
        "percent": mean_index(days, "selected day"),
        "days": _with_an_index(days),
        "open_observations": observations.sum("open") if observations else ZERO,
    }
    awaits = _shortfall(days, DAYS_A_MONTH, "selected days")
    view.publish(OPERATOR_MONTH, operator, month, values, awaits=awaits)


@rule(YEAR_DAYS)
def operator_year(view: View, operator: str, year: int) -> None:
    """Annex 1 §1: a year is the mean of its 48 selected days."""
    days = view.rows(YEAR_DAYS, operator, year)
    values = {"percent": mean_index(days, "selected day"), "days": _with_an_index(days)}
    awaits = _shortfall(days, 12 * DAYS_A_MONTH, "selected days")
    view.publish(OPERATOR_YEAR, operator, year, values, awaits=awaits)
