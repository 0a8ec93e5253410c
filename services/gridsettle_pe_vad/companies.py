"""Which companies have a tariff in a month, and on which of its days a new one starts."""

from collections.abc import Iterable
from datetime import date, timedelta

from gridsettle.rules import Month, View, rule
from gridsettle_pe_vad.facts import COMPONENTS
from gridsettle_pe_vad.fixings import fixing_on, tariff_year
from gridsettle_pe_vad.ledgers import COMPANY_MONTHS, STUDIED, TARIFF_MONTHS, Company

_DAY = timedelta(days=1)


@rule(TARIFF_MONTHS, writes=[COMPANY_MONTHS])
def month_companies(view: View, month: Month) -> None:
    """§1.4: every company with an official or a computed base has a tariff during its fixing."""
    fixings = {
        company: fixing_on(month.first_day, counted_from=start)
        for company, start in _official_starts(view, month).items()
    }
    # A study names its fixing outright. Rows come in order, so of two that overlap the later wins.
    for studied in view.rows(STUDIED, tariff_year(month.first_day)):
        fixings[studied.name] = studied.fixing
    for company, fixing in fixings.items():
        view.post(COMPANY_MONTHS, (company, month), Company(company, fixing))


def _official_starts(view: View, month: Month) -> dict[str, date]:
    """When each company's oldest current base value began: a later one only amends the fixing."""
    starts: dict[str, date] = {}
    for name in COMPONENTS:
        entries = view.parameter_entries(f"base.{name}", month.first_day, month.last_day)
        latest = {entry.subject: entry.valid_from for entry in entries if entry.subject}
        for company, start in latest.items():
            starts[company] = min(start, starts.get(company, start))
    return starts


def change_days(view: View, names: Iterable[str], company: str, month: Month) -> set[date]:
    """The month's first day, and each on which another entry of these parameters takes over."""
    first, last = month.first_day, month.last_day
    days = {first}
    for name in names:
        for entry in view.parameter_entries(name, first, last, company):
            for day in (entry.valid_from, (entry.valid_to or last) + _DAY):
                if first < day <= last:
                    before = view.parameter_entry(name, day - _DAY, company)
                    if view.parameter_entry(name, day, company) != before:
                        days.add(day)
    return days
