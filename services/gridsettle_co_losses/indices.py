"""The loss index of an hour and of a day."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache, lru_cache
from typing import cast

from gridsettle.rules import (
    ZERO,
    Amount,
    Message,
    Missing,
    Month,
    View,
    known,
    message,
    missing,
    rule,
    step,
)
from gridsettle_co_losses.doubts import index_doubts
from gridsettle_co_losses.facts import PERIODS, ZONE, MethodChange, SelectedDay
from gridsettle_co_losses.kinds import (
    FLOWS,
    MONTH_DAYS,
    OPERATOR_DAY,
    OPERATOR_HOUR,
    RATIOS,
    SIZES,
    DayIndex,
    HourIndex,
    Index,
)
from gridsettle_co_losses.ratios import mean, percent_of, shortfall, with_an_index

_COLUMNS = ("str_loss_mw", "sdl_loss_mw", "demand_mw", "inflow_mw")
_ORDINARY = ("str_loss_mw", "sdl_loss_mw", "demand_mw")
_EXPORTER = ("str_loss_mw", "inflow_mw")
_NOTES_SHOWN = 5
_NO_DEMAND = message("co-losses.demand-above-zero", "demand plus losses above 0")
_NO_INFLOW = message("co-losses.inflow-above-zero", "entering flows above 0")
_NO_PERIOD = message("co-losses.any-period", "the index of any period")


@lru_cache(maxsize=4096)
def _unmeasured(column: str, absent: int, expected: int) -> Message:
    counts = {"absent": absent, "expected": expected}
    match column:
        case "str_loss_mw":
            return message(
                "co-losses.level-4-losses", "{absent} of {expected} level-4 branch losses", **counts
            )
        case "sdl_loss_mw":
            return message(
                "co-losses.lower-level-losses",
                "{absent} of {expected} lower-level branch losses",
                **counts,
            )
        case "demand_mw":
            return message("co-losses.bus-demands", "{absent} of {expected} bus demands", **counts)
        case _:
            return message(
                "co-losses.border-flows", "{absent} of {expected} border flows", **counts
            )


@cache
def _incomplete_periods(absent: int) -> Message:
    return message(
        "co-losses.complete-periods",
        "{absent} of {expected} complete periods",
        absent=absent,
        expected=PERIODS,
    )


@step
def period_ratio(str_loss_mw: Amount, sdl_loss_mw: Amount, demand_mw: Amount) -> Amount:
    """CNO Annex 1 §1: level-4 losses over demand plus the losses at level 4 and below."""
    return percent_of(str_loss_mw, demand_mw + str_loss_mw + sdl_loss_mw, _NO_DEMAND)


@step
def exporter_ratio(str_loss_mw: Amount, inflow_mw: Amount) -> Amount:
    """CNO Annex 1 §2: for a net exporter, level-4 losses over the flows that enter its market."""
    return percent_of(str_loss_mw, inflow_mw, _NO_INFLOW)


def is_net_exporter(change: MethodChange | None, day: date) -> bool:
    """CNO Annex 2: the formula changes in the month after the last of the three steps."""
    if not (change and change.xm_concept and change.committee_concept and change.cno_minutes):
        return False
    completed = max(change.xm_concept, change.committee_concept, change.cno_minutes)
    return Month.of(day) > Month.of(completed)


def columns_used(view: View, operator: str, day: date) -> tuple[str, ...]:
    """The sums in an operator's formula. The last is the one that keeps its divisor above 0."""
    return _EXPORTER if is_net_exporter(view.fact(MethodChange, operator), day) else _ORDINARY


def _few(notes: Iterable[Message]) -> list[Message]:
    found = sorted(set(notes))
    if (more := len(found) - _NOTES_SHOWN) > 1:
        rest = message(
            "co-losses.more-set-aside",
            "the fields of {count} more branches give different losses",
            count=more,
        )
        return [*found[:_NOTES_SHOWN], rest]
    return found


@rule(FLOWS, writes=[RATIOS])
def operator_hour(view: View, operator: str, day: date, period: int) -> None:
    """CNO Annex 1: one period's ratio, from the sums over the operator's elements."""
    flows = view.totals(FLOWS, operator, day, period)
    registered = view.rows(SIZES, operator, until=day)[-1].elements
    sums: dict[str, Amount] = {}
    unmeasured: dict[str, str] = {}
    for column in _COLUMNS:
        expected, measured = registered.get(column, 0), flows.count(column)
        if measured < expected:
            unmeasured[column] = _unmeasured(column, expected - measured, expected)
        if measured:
            sums[column] = flows.sum(column)
        else:
            sums[column] = missing(unmeasured[column]) if expected else ZERO

    used = columns_used(view, operator, day)
    if used is _EXPORTER:
        percent = exporter_ratio(*(sums[column] for column in used))
    else:
        percent = period_ratio(*(sums[column] for column in used))
    awaits = [unmeasured[column] for column in used if column in unmeasured]

    start = datetime.combine(day, time(period - 1), ZONE)
    values = {**{column: known(amount) for column, amount in sums.items()}, "percent": percent}
    notes = cast("tuple[Message, ...]", tuple(flows.notes))
    view.publish(OPERATOR_HOUR, operator, start, values, awaits=awaits, notes=notes and _few(notes))
    complete = not awaits and not isinstance(percent, Missing)
    view.post(RATIOS, (operator, day), HourIndex(percent, complete, notes), row=(start,))


@step
def mean_index(ratios: Sequence[Index]) -> Amount:
    """CNO Annex 1: the mean of the ratios that are known, not the ratio of their sums."""
    return mean(ratios, _NO_PERIOD)


@rule(RATIOS, writes=[MONTH_DAYS])
def operator_day(view: View, operator: str, day: date) -> None:
    """CNO Annex 1: a day's index is the mean of its 24 period ratios."""
    ratios = view.rows(RATIOS, operator, day)
    percent, absent = mean_index(ratios), shortfall(ratios, PERIODS)
    awaits = [_incomplete_periods(absent)] if absent else []
    values = {"percent": percent, "periods": with_an_index(ratios)}
    sums = _sums(view, operator, day)
    doubts = index_doubts(view, percent, operator, str(day), day, (operator, day), sums)
    notes = [*doubts.notes, *_few(note for each in ratios for note in each.notes)]
    view.publish(OPERATOR_DAY, operator, day, values, awaits=[*awaits, *doubts.awaits], notes=notes)
    month = Month.of(day)
    if SelectedDay(day) in view.facts(SelectedDay, month):
        index = DayIndex(percent, complete=not awaits, day=day, doubts=doubts)
        view.post(MONTH_DAYS, (operator, month), index, row=(day,))


def _sums(view: View, operator: str, day: date) -> Iterator[Decimal]:
    """The exact figures behind a day's index, so that a confirmation does not outlive an edit."""
    columns = columns_used(view, operator, day)
    for period in range(1, PERIODS + 1):
        flows = view.totals(FLOWS, operator, day, period)
        for column in columns:
            if flows.count(column) and not isinstance(amount := flows.sum(column), Missing):
                yield amount
