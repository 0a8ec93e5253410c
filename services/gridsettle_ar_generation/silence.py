"""Finding the units that owe a month's data and have sent none.

These rules pass on only which units and months have data, in rows that a further reading leaves as
they are. So they run for a unit's first reading of a day or a month, and for no other.
"""

from gridsettle.rules import Ledger, Month, Record, View, rule
from gridsettle_ar_generation.annexes import terms_on
from gridsettle_ar_generation.facts import MonthTotals, Unit
from gridsettle_ar_generation.register import spells_in


class Mark(Record, frozen=True):
    """A row that says all it has to by being there."""

    month: Month


DAYS_READ = Ledger("days-read", Mark)
"""By unit and month: a row for each day with a reading that counts."""
MONTHS_REPORTED = Ledger("months-reported", Mark)
"""By unit: a row for each month with data that count."""
UNITS_REPORTING = Ledger("units-reporting", Mark)
"""By month: a row for each unit with data that count."""
MONTHS_BEGUN = Ledger("months-begun", Mark)
"""One book: a row for each month that any unit has reported."""
SILENT = Ledger("silent", Mark)
"""By unit and month: one row, if the unit owes that month's data."""


@rule(DAYS_READ, MonthTotals, writes=[MONTHS_REPORTED, UNITS_REPORTING])
def unit_reports(view: View, unit: str, month: Month) -> None:
    """Annexes I-IV: a unit has reported a month once it has a reading or totals that count."""
    totals = view.fact(MonthTotals, unit, month)  # without them, it runs only for days read
    if not totals or view.rows(DAYS_READ, unit, month) or terms_on(view, unit, month.first_day):
        view.post(MONTHS_REPORTED, (unit,), Mark(month), row=(month,))
        view.post(UNITS_REPORTING, (month,), Mark(month), row=(unit,))


@rule(UNITS_REPORTING, writes=[MONTHS_BEGUN])
def month_begins(view: View, month: Month) -> None:
    """Annexes I-IV: a month is being settled once any unit has reported it."""
    view.post(MONTHS_BEGUN, (), Mark(month), row=(month,))


@rule(Unit, writes=[SILENT])
def silent_months(view: View, unit: str) -> None:
    """Annexes I-IV: a unit in service with no contract owes data for each month being settled."""
    register = view.facts(Unit, unit)
    reported = set(view.rows(MONTHS_REPORTED, unit))
    for mark in view.rows(MONTHS_BEGUN):
        if mark not in reported and any(
            not spell.entry.contracted for spell in spells_in(mark.month, register)
        ):
            view.post(SILENT, (unit, mark.month), mark)
