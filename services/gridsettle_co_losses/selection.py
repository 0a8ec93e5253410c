"""Whether the days selected for a month are the four that CREG §7.1.1.1 a asks for."""

from calendar import SATURDAY, SUNDAY
from collections.abc import Iterator, Sequence
from datetime import date

from gridsettle.rules import Message, message
from gridsettle_co_losses.day_types import Calendar, DayType

SELECTED_WORKING_DAYS = 2
SELECTED_DAYS = SELECTED_WORKING_DAYS + 2


def selection_gaps(selected: Sequence[date], calendar: Calendar) -> Iterator[Message]:
    """What keeps a selection from being two working days and the first weekend days."""
    working = [day for day in selected if calendar.stands_for(day) is DayType.WORKING]
    if (absent := SELECTED_WORKING_DAYS - len(working)) > 0:
        yield message(
            "co-losses.select-working-days",
            "the selection of {absent} of {expected} working days",
            absent=absent,
            expected=SELECTED_WORKING_DAYS,
        )
    elif absent < 0:
        yield message(
            "co-losses.too-many-working-days",
            "exactly {expected} selected working days, not {selected}: {days}",
            expected=SELECTED_WORKING_DAYS,
            selected=len(working),
            days=working,
        )
    saturday, sunday = calendar.on(SATURDAY)[0], calendar.on(SUNDAY)[0]
    if saturday not in selected:
        yield message(
            "co-losses.select-saturday", "the selection of the first Saturday, {day}", day=saturday
        )
    if sunday not in selected:
        yield message(
            "co-losses.select-sunday", "the selection of the first Sunday, {day}", day=sunday
        )
    yield from (_retraction(day) for day in selected if day not in (*working, saturday, sunday))


def _retraction(day: date) -> Message:
    if day.weekday() == SATURDAY:
        return message(
            "co-losses.retract-saturday",
            "the retraction of selected day {day}, a later Saturday",
            day=day,
        )
    if day.weekday() == SUNDAY:
        return message(
            "co-losses.retract-sunday",
            "the retraction of selected day {day}, a later Sunday",
            day=day,
        )
    return message(
        "co-losses.retract-holiday", "the retraction of selected day {day}, a holiday", day=day
    )
