"""What to send for each thing that is awaited, and what a month needs before it is closed."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from gridsettle.rules import (
    Awaited,
    Day,
    MainResults,
    Message,
    Missing,
    Month,
    Need,
    View,
    message,
    need,
    remedy,
    roll_up,
)
from gridsettle_co_losses.facts import (
    PERIODS,
    Border,
    Branch,
    BranchLoss,
    Bus,
    Demand,
    EnergyBalance,
    Inflow,
    SelectedDay,
)
from gridsettle_co_losses.indices import columns_used
from gridsettle_co_losses.kinds import (
    ASSIGNMENTS,
    MONTH_DAYS,
    OPERATOR_BALANCE,
    OPERATOR_MONTH,
    OPERATORS,
    RATIOS,
    SIZES,
)
from gridsettle_co_losses.months import MONTHS, month_awaits
from gridsettle_co_losses.network import Element
from gridsettle_co_losses.selection import SELECTED_DAYS

_REGISTERS: dict[str, type[Element]] = {
    "str_loss_mw": Branch,
    "sdl_loss_mw": Branch,
    "demand_mw": Bus,
    "inflow_mw": Border,
}
_MEASUREMENTS: dict[type[Element], tuple[type[BranchLoss | Demand | Inflow], str]] = {
    Branch: (BranchLoss, "loss_mw"),
    Bus: (Demand, "demand_mw"),
    Border: (Inflow, "flow_mw"),
}


def _operators_expected(view: View, month: Month) -> dict[str, str]:
    """Those with a level-4 branch on some day of the month."""
    awaits = message(
        "co-losses.either-method",
        "an energy balance or load flows (the month has {selected} of {expected} selected days)",
        selected=len(view.facts(SelectedDay, month)),
        expected=SELECTED_DAYS,
    )
    expected: dict[str, str] = {}
    for operator in view.rows(OPERATORS):
        opening = view.rows(SIZES, operator.name, until=month.first_day)
        sizes = view.rows(SIZES, operator.name, until=month.last_day)
        if any(each.elements.get("str_loss_mw") for each in opening[-1:] + sizes[len(opening) :]):
            expected[operator.name] = awaits
    return expected


MAIN_RESULTS = MainResults([OPERATOR_MONTH, OPERATOR_BALANCE], subjects=_operators_expected)


@remedy("co-losses.either-method")
def _method(view: View, awaited: Awaited) -> Iterator[Need | Message]:
    """The balance is the standing method, so load flows are asked only of one that uses them."""
    (operator,), month = awaited.subject, Month(awaited.period)
    before = month.shift(-1)
    days = (month.first_day.replace(day=n + 1) for n in range(month.last_day.day))
    if not view.facts(EnergyBalance, operator, before) and (
        view.rows(MONTH_DAYS, operator, before)
        or any(view.rows(RATIOS, operator, day) for day in days)
    ):
        yield from month_awaits(view, operator, month)
    else:
        yield need(EnergyBalance, operator=operator, month=month)


@remedy("co-losses.complete-months")
def _months(view: View, awaited: Awaited) -> Iterator[Message]:
    for number in range(MONTHS):
        yield from month_awaits(
            view, awaited.subject[0], Month(f"{awaited.period}-01").shift(number)
        )


@remedy("co-losses.complete-periods", "co-losses.complete-day")
def _measurements(view: View, awaited: Awaited) -> Iterator[Need]:
    (operator,) = awaited.subject
    day = Day(awaited.arguments.get("day", awaited.period)).first_day
    held: Counter[tuple[str, str]] = Counter()
    for each in view.rows(ASSIGNMENTS, operator):
        if each.since <= day:
            held[each.column, each.name] += each.change
    columns = columns_used(view, operator, day)
    elements = [(column, name) for column, name in +held if column in columns]

    absent = False
    for column, name in elements:
        measured = view.facts(_MEASUREMENTS[_REGISTERS[column]][0], name, day)
        for period in sorted({*range(1, PERIODS + 1)} - {each.period for each in measured}):
            absent = True
            yield _measurement(column, name, day, period)
    if absent:
        return

    # All is measured, so what lacks is a divisor above 0.
    divisor = columns[-1]
    names = [name for column, name in elements if column == divisor]
    if not names:
        yield need(_REGISTERS[divisor], "operator", valid_from=day)
    for period, ratio in enumerate(view.rows(RATIOS, operator, day), start=1):
        if isinstance(ratio.percent, Missing):
            yield from (_measurement(divisor, name, day, period) for name in names)


def _measurement(column: str, name: str, day: date, period: int) -> Need:
    fact, field = _MEASUREMENTS[_REGISTERS[column]]
    return need(fact, field, **{fact.key[0]: name}, day=day, period=period)


@remedy("co-losses.select-working-days", "co-losses.select-saturday", "co-losses.select-sunday")
def _selection(view: View, awaited: Awaited) -> Iterator[Need]:
    """Only national demand tells which the working days are."""
    yield need(SelectedDay, day=awaited.arguments.get("day"))


@remedy(
    "co-losses.too-many-working-days",
    "co-losses.retract-saturday",
    "co-losses.retract-sunday",
    "co-losses.retract-holiday",
)
def _retraction(view: View, awaited: Awaited) -> list[Need]:
    """No fact is absent. The message names the days to retract, and is listed as it is."""
    return []


@remedy("co-losses.imports-above-zero")
def _imports(view: View, awaited: Awaited) -> Iterator[Need]:
    yield need(EnergyBalance, "imported_mwh", operator=awaited.subject[0], month=awaited.period)


@remedy("co-losses.branch-entry", "co-losses.bus-entry", "co-losses.border-entry")
def _register_entry(view: View, awaited: Awaited) -> Iterator[Need]:
    """Only the user knows since when the element has been its operator's."""
    for register in _MEASUREMENTS:
        if awaited.code == f"co-losses.{register.key[0]}-entry":
            yield need(register, "operator", **{register.key[0]: awaited.arguments["name"]})


REMEDIES = [
    _method,
    _months,
    _measurements,
    _selection,
    _retraction,
    _imports,
    _register_entry,
    # What an hour awaits, its day asks for.
    roll_up(
        "co-losses.level-4-losses",
        "co-losses.lower-level-losses",
        "co-losses.bus-demands",
        "co-losses.border-flows",
        "co-losses.demand-above-zero",
        "co-losses.inflow-above-zero",
    ),
    roll_up(
        "co-losses.any-period",
        "co-losses.any-working-day",
        "co-losses.any-saturday",
        "co-losses.any-sunday",
        "co-losses.any-selected-day",
        "co-losses.any-day-type",
        "co-losses.any-month",
    ),
]
