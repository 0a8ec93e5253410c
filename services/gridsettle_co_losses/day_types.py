"""Colombia's calendar: which days are holidays, and what a selected day stands for."""

from calendar import SATURDAY, SUNDAY
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum, auto
from functools import cache

from gridsettle.rules import Month
from gridsettle_co_losses.facts import CalendarDay

YEARS = range(1990, 2101)
"""Every year that a fact can be dated in."""


@cache
def legal_holidays(year: int) -> frozenset[date]:
    """The holidays of Ley 51 de 1983 and Ley 2578 de 2026, on the days when they are kept."""
    import holidays  # every command imports the regime, and few need this

    # With no language, the library would take the machine's.
    return frozenset(holidays.country_holidays("CO", years=year, language="es"))


def all_legal_holidays() -> list[date]:
    """Every date from the library that can weigh on a month."""
    return sorted(day for year in YEARS for day in legal_holidays(year))


class DayType(Enum):
    WORKING = auto()
    SATURDAY = auto()
    SUNDAY_OR_HOLIDAY = auto()


@dataclass(frozen=True, slots=True)
class Calendar:
    """One month's days."""

    days: Sequence[date]
    holidays: frozenset[date]

    @classmethod
    def of(cls, month: Month, overrides: Sequence[CalendarDay]) -> "Calendar":
        days = [month.first_day + timedelta(days=n) for n in range(month.last_day.day)]
        said = {each.day: each.holiday for each in overrides}
        legal = legal_holidays(month.year)
        return cls(days, frozenset(day for day in days if said.get(day, day in legal)))

    def on(self, *weekdays: int) -> list[date]:
        return [day for day in self.days if day.weekday() in weekdays]

    def holidays_on(self, *weekdays: int) -> list[date]:
        return [day for day in self.on(*weekdays) if day in self.holidays]

    def stands_for(self, day: date) -> DayType:
        """A Saturday stands for Saturdays even as a holiday, though it then weighs as one."""
        if day.weekday() == SATURDAY:
            return DayType.SATURDAY
        if day.weekday() == SUNDAY or day in self.holidays:
            return DayType.SUNDAY_OR_HOLIDAY
        return DayType.WORKING
