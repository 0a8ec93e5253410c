"""The loss index of a month and of a year, from the load flows of the selected days."""

from calendar import FRIDAY, MONDAY, SATURDAY, SUNDAY
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from gridsettle.rules import (
    ONE,
    ZERO,
    Amount,
    Message,
    Missing,
    Month,
    View,
    message,
    missing,
    rule,
    step,
    total,
)
from gridsettle_co_losses.day_types import Calendar, DayType
from gridsettle_co_losses.facts import CalendarDay, Observation, SelectedDay
from gridsettle_co_losses.kinds import (
    MONTH_DAYS,
    OBSERVATIONS,
    OPERATOR_MONTH,
    OPERATOR_YEAR,
    YEAR_MONTHS,
    DayIndex,
    MonthIndex,
)
from gridsettle_co_losses.ratios import mean, shortfall, with_an_index
from gridsettle_co_losses.selection import selection_gaps

MONTHS = 12
_MONDAY_TO_FRIDAY = range(MONDAY, FRIDAY + 1)


@step
def working_days(calendar: Calendar) -> Decimal:
    """CREG §7.1.1.1 c: the month's Mondays to Fridays, less the holidays among them."""
    return _count(calendar.on(*_MONDAY_TO_FRIDAY)) - weekday_holidays(calendar)


@step
def saturdays(calendar: Calendar) -> Decimal:
    """CREG §7.1.1.1 c: the month's Saturdays, less the holidays among them."""
    return _count(calendar.on(SATURDAY)) - saturday_holidays(calendar)


@step
def sundays_holidays(calendar: Calendar) -> Decimal:
    """CREG §7.1.1.1 c: the month's Sundays, and its holidays on other days."""
    return _count(calendar.on(SUNDAY)) + weekday_holidays(calendar) + saturday_holidays(calendar)


@step
def weekday_holidays(calendar: Calendar) -> Decimal:
    """Ley 51 de 1983: the holidays from Monday to Friday, by law or by a calendar_day."""
    return _count(calendar.holidays_on(*_MONDAY_TO_FRIDAY))


@step
def saturday_holidays(calendar: Calendar) -> Decimal:
    """Ley 51 de 1983: the holidays on a Saturday, by law or by a calendar_day."""
    return _count(calendar.holidays_on(SATURDAY))


def _count(days: Sequence[date]) -> Decimal:
    return Decimal(len(days))


@step
def working_day_index(days: Sequence[DayIndex]) -> Amount:
    """CREG §7.1.1.1 c: the mean of the selected working days."""
    return mean(days, message("co-losses.any-working-day", "the index of any working day"))


@step
def saturday_index(days: Sequence[DayIndex]) -> Amount:
    """CREG §7.1.1.1 c: the index of the selected Saturday, or the mean of several."""
    return mean(days, message("co-losses.any-saturday", "the index of any Saturday"))


@step
def sunday_index(days: Sequence[DayIndex]) -> Amount:
    """CREG §7.1.1.1 c: the index of the selected Sunday, or the mean of Sundays and holidays."""
    return mean(days, message("co-losses.any-sunday", "the index of any Sunday"))


_INDEX_OF = {
    DayType.WORKING: working_day_index,
    DayType.SATURDAY: saturday_index,
    DayType.SUNDAY_OR_HOLIDAY: sunday_index,
}


@step
def month_index(
    days: Sequence[DayIndex], calendar: Calendar, weights: Mapping[DayType, Decimal]
) -> Amount:
    """CREG §7.1.1.1 c: each type of day that has an index, weighted by its days in the month."""
    indices = {
        day_type: index_of([each for each in days if calendar.stands_for(each.day) is day_type])
        for day_type, index_of in _INDEX_OF.items()
    }
    known = [day_type for day_type, index in indices.items() if not isinstance(index, Missing)]
    if not known:
        return missing(message("co-losses.any-selected-day", "the index of any selected day"))
    divisor = total(weights[day_type] for day_type in known)
    if not divisor:
        return missing(
            message("co-losses.any-day-type", "the index of a type of day that the month has")
        )
    return total(indices[day_type] * weights[day_type] for day_type in known) / divisor


@rule(Observation, writes=[OBSERVATIONS])
def observation(view: View, reference: str) -> None:
    """CNO Annex 3: an observation on a month stays open until it is answered."""
    for each in view.facts(Observation, reference):
        view.add(OBSERVATIONS, (each.operator, each.month), {"open": ZERO if each.answer else ONE})


def month_awaits(view: View, operator: str, month: Month) -> list[Message]:
    """What keeps an operator's month from being four whole days that are not in doubt."""
    days = view.rows(MONTH_DAYS, operator, month)
    selected = sorted(each.day for each in view.facts(SelectedDay, month))
    whole = {each.day for each in days if each.complete}
    return [
        *selection_gaps(selected, Calendar.of(month, view.facts(CalendarDay, month))),
        *(
            message("co-losses.complete-day", "a complete index of selected day {day}", day=day)
            for day in selected
            if day not in whole
        ),
        *(doubt for each in days for doubt in each.doubts.awaits),
    ]


@rule(MONTH_DAYS, OBSERVATIONS, writes=[YEAR_MONTHS])
def operator_month(view: View, operator: str, month: Month) -> None:
    """CREG §7.1.1.1 a, c: a month is its four selected days, weighted by type of day."""
    days = view.rows(MONTH_DAYS, operator, month)
    calendar = Calendar.of(month, view.facts(CalendarDay, month))
    observations = view.totals(OBSERVATIONS, operator, month)

    weights = {
        DayType.WORKING: working_days(calendar),
        DayType.SATURDAY: saturdays(calendar),
        DayType.SUNDAY_OR_HOLIDAY: sundays_holidays(calendar),
    }
    percent, measured = month_index(days, calendar, weights), with_an_index(days)
    values = {
        "percent": percent,
        "days": measured,
        "working_days": weights[DayType.WORKING],
        "saturdays": weights[DayType.SATURDAY],
        "sundays_holidays": weights[DayType.SUNDAY_OR_HOLIDAY],
        "open_observations": observations.sum("open") if observations else ZERO,
    }
    awaits = month_awaits(view, operator, month)
    confirmed = tuple(note for each in days for note in each.doubts.notes)
    view.publish(OPERATOR_MONTH, operator, month, values, awaits=awaits, notes=confirmed)
    if days:  # an observation alone gives a month, but no year
        index = MonthIndex(percent, complete=not awaits, days=measured, confirmed=confirmed)
        view.post(YEAR_MONTHS, (operator, month.year), index, row=(month,))


@step
def year_index(months: Sequence[MonthIndex]) -> Amount:
    """CREG §7.1.1.1 d: the plain mean of the months that have an index."""
    return mean(months, message("co-losses.any-month", "the index of any month"))


@rule(YEAR_MONTHS)
def operator_year(view: View, operator: str, year: int) -> None:
    """CREG §7.1.1.1 d: a year is the mean of its twelve months."""
    months = view.rows(YEAR_MONTHS, operator, year)
    values = {
        "percent": year_index(months),
        "days": total(each.days for each in months),
        "months": with_an_index(months),
    }
    awaits = []
    if absent := shortfall(months, MONTHS):
        awaits.append(
            message(
                "co-losses.complete-months",
                "{absent} of {expected} complete months",
                absent=absent,
                expected=MONTHS,
            )
        )
    confirmed = [note for each in months for note in each.confirmed]
    view.publish(OPERATOR_YEAR, operator, year, values, awaits=awaits, notes=confirmed)
