"""Fixings: the periods, such as 2022-2026, that run from 1 November to 31 October."""

from datetime import date

from gridsettle.rules import Month, YearSpan

_NOVEMBER = 11
_YEARS = 4  # §2.2


class Fixing(YearSpan):
    """The years for which a company's values are set."""

    first_month = _NOVEMBER


def tariff_year(day: date) -> int:
    """The year of the last 1 November, up to this day."""
    return day.year if day.month >= _NOVEMBER else day.year - 1


def starts_tariff_year(day: date) -> bool:
    return (day.month, day.day) == (_NOVEMBER, 1)


def months_since_november(month: Month) -> int:
    return (month.number - _NOVEMBER) % 12


def tariff_years(fixing: str) -> range:
    first, last = fixing.split("-")
    return range(int(first), int(last))


def first_day(fixing: str) -> date:
    return Fixing(fixing).first_day


def last_day(fixing: str) -> date:
    return Fixing(fixing).last_day


def fixing_on(day: date, counted_from: date) -> str:
    """The fixing that holds on a day, when one begins in the tariff year of `counted_from`."""
    year = tariff_year(day)
    first = year - (year - tariff_year(counted_from)) % _YEARS
    return f"{first}-{first + _YEARS}"
