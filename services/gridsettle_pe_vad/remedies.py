"""What to send for each thing that a result awaits, or that a fact waits for."""

from calendar import FRIDAY
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import dropwhile, takewhile
from statistics import mode

from gridsettle.rules import Awaited, Day, Message, Month, Need, Parameter, View, need, remedy
from gridsettle_pe_vad import parameters
from gridsettle_pe_vad.facts import (
    LEVELS,
    Accounts,
    Balance,
    CustomerCost,
    Index,
    NetworkCost,
    System,
)
from gridsettle_pe_vad.fixings import first_day
from gridsettle_pe_vad.indicators import LAST_WEEK, MONTHS, WEEKS, weeks_back
from gridsettle_pe_vad.kinds import SHEET, TARIFF
from gridsettle_pe_vad.ledgers import APPLIED, COMPANY_MONTHS, INDEX_VALUES, ROSTERS, Applied
from gridsettle_pe_vad.updates import applied_factors

_OF_A_FIXING = {
    each.name: each
    for each in (
        parameters.RATE,
        parameters.LIFE_YEARS,
        parameters.REPLACEMENT_FUND_FACTOR,
        parameters.STUDY_EXCHANGE_RATE,
        parameters.PROFITABILITY_YEARS,
        parameters.PROFITABILITY_BAND,
    )
}
_OF_EVERYONE = {
    each.name
    for each in vars(parameters).values()
    if isinstance(each, Parameter) and not each.subjects
}


def _applied(view: View, awaited: Awaited) -> Applied:
    """That of a tariff or a sheet."""
    day = Day(awaited.period).first_day
    rows = view.rows(APPLIED, awaited.subject[0], Month.of(day))
    return [each for each in rows if each.day <= day][-1]


def _fixing(view: View, awaited: Awaited) -> str:
    return _applied(view, awaited).fixing if awaited.kind in (TARIFF, SHEET) else awaited.period


def _entry(name: str, subject: str | None, valid_from: date | None) -> Need:
    return need(Parameter(name, "", ""), subject=subject, valid_from=valid_from)


@remedy("parameter")
def _parameter(view: View, awaited: Awaited) -> Iterator[Need]:
    name = awaited.arguments["name"]
    if awaited.kind is None:
        yield _entry(name, None, None)
    elif name in _OF_A_FIXING:
        fixing = _fixing(view, awaited)
        subject = fixing if name == parameters.STUDY_EXCHANGE_RATE.name else None
        yield _entry(name, subject, first_day(fixing))
    else:
        company, fixing = awaited.subject[0], _fixing(view, awaited)
        day = Day(awaited.period).first_day
        if since := _lacking_since(view, name, company, fixing, day):
            yield _entry(name, None if name in _OF_EVERYONE else company, since)
            return
        # It is another company's, whose test may update the whole fixing.
        for peer in sorted({each for row in view.rows(ROSTERS, fixing) for each in row.official}):
            if since := _lacking_since(view, name, peer, fixing, day):
                yield _entry(name, peer, since)


def _lacking_since(view: View, name: str, company: str, fixing: str, day: date) -> date | None:
    """Where the latest run of tariffs with no value begins: an earlier month's test may lack it."""
    opening = first_day(fixing)
    days = {
        each.day
        for tariffs in view.rows(COMPANY_MONTHS, company)
        for each in view.rows(APPLIED, company, tariffs.month)
        if opening <= each.day <= day
    }

    def lacks(on: date) -> bool:
        return view.parameter_entry(name, on, company) is None

    backwards = dropwhile(lambda on: not lacks(on), sorted({day, *days}, reverse=True))
    return min(takewhile(lacks, backwards), default=None)


@remedy("pe-vad.penalties")
def _penalties(view: View, awaited: Awaited) -> Iterator[Need]:
    for name in awaited.arguments["names"]:
        yield _entry(name, awaited.arguments["company"], None)


@remedy("pe-vad.more-doubts")
def _doubts(view: View, awaited: Awaited) -> tuple[Message, ...]:
    day = Day(awaited.period).first_day
    return applied_factors(view, awaited.subject[0], day, _applied(view, awaited))[1].awaits


# Studies and companies


@remedy("pe-vad.network-cost", "pe-vad.study-cost", "pe-vad.study", "pe-vad.study-costs")
def _costs(view: View, awaited: Awaited) -> Iterator[Need]:
    said = awaited.arguments
    fixing = said.get("fixing") or _fixing(view, awaited)
    one = said.get("level") or said.get("component")
    for study in said.get("studies") or [said["study"]]:
        for name in [one] if one else LEVELS:
            if name in LEVELS:
                yield need(NetworkCost, study=study, fixing=fixing, level=name)
            else:
                yield need(CustomerCost, study=study, fixing=fixing, charge=name)


@remedy("pe-vad.system-with-demand", "pe-vad.system-with-customers")
def _weights(view: View, awaited: Awaited) -> Iterator[Need]:
    field = "demand_kw" if awaited.code == "pe-vad.system-with-demand" else "customers"
    for each in view.facts(System, awaited.subject[0], _fixing(view, awaited)):
        yield need(System, field, company=each.company, fixing=each.fixing, system=each.system)


@remedy("pe-vad.energy-balance", "pe-vad.power-balance")
def _balance(view: View, awaited: Awaited) -> Iterator[Need]:
    quantity = "energy" if awaited.code == "pe-vad.energy-balance" else "power"
    yield need(Balance, company=awaited.subject[0], fixing=awaited.period, quantity=quantity)


@remedy("pe-vad.vad-revenue")
def _vad_revenue(view: View, awaited: Awaited) -> Iterator[Need]:
    fixing = _fixing(view, awaited)
    yield need(Accounts, "vad_revenue_kpen", company=awaited.subject[0], fixing=fixing)


@remedy("pe-vad.tariff-from", "pe-vad.tariff-in-fixing")
def _tariff(view: View, awaited: Awaited) -> Iterator[Need]:
    """A company has a tariff in a month with a TC, once it has a base."""
    month = Month(awaited.arguments["month"])
    company = awaited.arguments.get("company") or awaited.subject[0]
    if not view.rows(INDEX_VALUES, month):
        yield _closing_rate(month.shift(-1))
    elif not view.rows(APPLIED, company, month):
        for level in LEVELS:
            yield need(parameters.BASE_VAD(level), subject=company, valid_from=month.first_day)


# Series


@remedy("pe-vad.closing-rate", "pe-vad.exchange-rate", "pe-vad.rate-for-tariffs")
def _exchange_rate(view: View, awaited: Awaited) -> Iterator[Need]:
    yield _closing_rate(Month(awaited.arguments.get("before") or awaited.arguments["month"]))


@remedy("no-main-result")
def _month_with_no_tariff(view: View, awaited: Awaited) -> Iterator[Need]:
    if not view.rows(INDEX_VALUES, month := Month(awaited.period)):
        yield _closing_rate(month.shift(-1))


def _closing_rate(month: Month) -> Need:
    """It is asked of the month's last weekday."""
    last = month.last_day
    return need(Index, series="tc", date=last - timedelta(days=max(last.weekday() - FRIDAY, 0)))


@remedy("pe-vad.series-month", "pe-vad.series-months")
def _monthly_values(view: View, awaited: Awaited) -> Iterator[Need]:
    for month in awaited.arguments.get("absent") or [awaited.arguments["month"]]:
        yield need(Index, series=awaited.arguments["series"], date=Month(month).first_day)


@remedy("pe-vad.aluminium-year", "pe-vad.aluminium-last-month", "pe-vad.aluminium-weeks")
def _weekly_values(view: View, awaited: Awaited) -> Iterator[Need]:
    """Weeks are asked to end on the weekday that the series mostly has, or else on Friday."""
    said = awaited.arguments
    fourth = date.fromisoformat(said["day"]) if "day" in said else None
    month = Month.of(fourth) if fourth else Month(said["month"])
    dated = [
        each.date
        for back in range(MONTHS + 1)
        for each in view.facts(Index, "aluminium", month.shift(-back))
    ]
    weekday = mode([day.weekday() for day in dated] or [FRIDAY])
    # The one such weekday within three days of the fourth value, or of the fourth week's middle.
    earliest = (fourth or month.first_day.replace(day=7 * LAST_WEEK - 3)) - timedelta(days=3)
    end = earliest + timedelta(days=(weekday - earliest.weekday()) % 7)
    absent = sorted({*range(WEEKS)} - {weeks_back(day, end) for day in dated})
    for back in absent:
        yield need(Index, series="aluminium", date=end - timedelta(weeks=back))
    if not absent:
        yield need(Index, series="aluminium")


REMEDIES = [
    _parameter,
    _penalties,
    _doubts,
    _costs,
    _weights,
    _balance,
    _vad_revenue,
    _tariff,
    _exchange_rate,
    _month_with_no_tariff,
    _monthly_values,
    _weekly_values,
]
