"""Which companies have a tariff in a month, and on which of its days a new one starts."""

from collections.abc import Iterable
from datetime import date, timedelta

from gridsettle.rules import Month, Parameter, View, rule
from gridsettle_pe_vad.fixings import fixing_on, starts_tariff_year, tariff_year
from gridsettle_pe_vad.ledgers import (
    COMPANY_MONTHS,
    ROSTERS,
    STUDIED,
    TARIFF_MONTHS,
    Roster,
    TariffMonth,
)
from gridsettle_pe_vad.parameters import OFFICIAL_BASE

_DAY = timedelta(days=1)


@rule(TARIFF_MONTHS, writes=[COMPANY_MONTHS, ROSTERS])
def month_companies(view: View, month: Month) -> None:
    """§1.4: every company with an official or a computed base has a tariff during its fixing."""
    fixings = {
        company: fixing_on(month.first_day, counted_from=start)
        for company, start in _official_starts(view, month).items()
    }
    official = set(fixings)
    # A study names its fixing outright. Rows come in order, so of two that overlap the later wins.
    for studied in view.rows(STUDIED, tariff_year(month.first_day)):
        fixings[studied.name] = studied.fixing
    members: dict[str, list[str]] = {}
    for company, fixing in sorted(fixings.items()):
        members.setdefault(fixing, []).append(company)
        view.post(COMPANY_MONTHS, (company,), TariffMonth(month), row=(month,))
    for fixing, companies in members.items():
        roster = Roster(month, tuple(companies), tuple(c for c in companies if c in official))
        view.post(ROSTERS, (fixing,), roster, row=(month,))


def _official_starts(view: View, month: Month) -> dict[str, date]:
    """The day from which each company with an official base counts its fixings.

    Only new values for its whole base, each from a 1 November, move it. Others are amendments.
    """
    starts: dict[str, date] = {}
    for base in OFFICIAL_BASE.values():
        began: dict[str, date] = {}
        current = set()
        for entry in view.parameter_entries(base, date.min, month.last_day):
            if company := entry.subject:
                if company not in began or starts_tariff_year(entry.valid_from):
                    began[company] = entry.valid_from
                if (entry.valid_to or date.max) >= month.first_day:
                    current.add(company)
        for company in current:
            starts[company] = min(began[company], starts.get(company, date.max))
    return starts


def change_days(
    view: View, parameters: Iterable[Parameter], company: str, month: Month
) -> set[date]:
    """The month's first day, and each on which another entry of these parameters takes over."""
    first, last = month.first_day, month.last_day
    days = {first}
    for parameter in parameters:
        for entry in view.parameter_entries(parameter, first, last, company):
            for day in (entry.valid_from, (entry.valid_to or last) + _DAY):
                if first < day <= last:
                    before = view.parameter_entry(parameter, day - _DAY, company)
                    if view.parameter_entry(parameter, day, company) != before:
                        days.add(day)
    return days
