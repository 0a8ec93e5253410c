"""What to send for each thing that a result awaits, or that facts wait for."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from itertools import groupby

from gridsettle.rules import (
    Awaited,
    Day,
    Month,
    Need,
    Parameter,
    Span,
    Totals,
    View,
    hours_between,
    known,
    need,
    remedy,
    roll_up,
)
from gridsettle_ar_generation.annexes import terms_on
from gridsettle_ar_generation.doubts import doubted_hours
from gridsettle_ar_generation.facts import (
    ZONE,
    FuelShare,
    Indexation,
    MonthTotals,
    Reading,
    Unit,
    days_of,
)
from gridsettle_ar_generation.kinds import AGENTS, HOURS, MARKET_MONTH, UNIT_MONTH, UNITS
from gridsettle_ar_generation.lacks import marked
from gridsettle_ar_generation.prices import is_confirmed
from gridsettle_ar_generation.register import Spell, spells_in
from gridsettle_ar_generation.silence import DAYS_READ, SILENT
from gridsettle_ar_generation.thermal import Thermal

_HOUR = timedelta(hours=1)


def _month(awaited: Awaited) -> Month:
    return Month(awaited.period[:7])


def _units(view: View, awaited: Awaited) -> list[str]:
    """The result's unit, or those of a sum, which repeats what they await if none has a value."""
    if awaited.kind is UNIT_MONTH:
        return list(awaited.subject)
    month, agents = _month(awaited), list(awaited.subject)
    if awaited.kind is MARKET_MONTH:
        agents = [agent for agent, _ in view.totals(AGENTS, month).added_for()]
    return [unit for agent in agents for unit, _ in view.totals(UNITS, agent, month).added_for()]


def _spells(view: View, unit: str, month: Month) -> list[Spell]:
    return spells_in(month, view.facts(Unit, unit, until=month.last_day))[::-1]


def _hours_of(first: date, last: date) -> tuple[datetime, datetime]:
    return Day.of(first).start(ZONE), Day.of(last).end(ZONE) - _HOUR


def _readings(view: View, unit: str, day: date, starts: Iterable[datetime | Span]) -> list[Need]:
    """With the fields that the unit's terms of that day pay for."""
    terms = terms_on(view, unit, day)
    fields = terms.reading_fields() if terms else ()
    return [need(Reading, *fields, unit=unit, start=start) for start in starts]


def _unread(view: View, unit: str, month: Month) -> Iterator[Need]:
    """Only a day that is read in part has its readings loaded."""
    counts = view.totals(HOURS, unit, month).added_for()
    for spell in _spells(view, unit, month):
        days = days_of(month)[spell.first.day - 1 : spell.last.day]
        absent: list[datetime | Span] = []
        for count, run in groupby(days, lambda day: counts.get((unit, day.isoformat()), 0)):
            alike = list(run)
            if not count:
                absent.append(Span(*_hours_of(alike[0], alike[-1])))
                continue
            for day in alike:
                if count < (hours := hours_between(day, day, ZONE)):
                    read = {each.start.timestamp() for each in view.facts(Reading, unit, day)}
                    first = Day.of(day).start(ZONE)
                    starts = (first + number * _HOUR for number in range(hours))
                    absent += (each for each in starts if each.timestamp() not in read)
        yield from _readings(view, unit, spell.first, absent)


@remedy("ar-generation.hourly-readings")
def unread_hours(view: View, awaited: Awaited) -> Iterator[Need]:
    return _unread(view, awaited.subject[0], _month(awaited))


@remedy("ar-generation.readings-or-totals")
def data_of_silent_units(view: View, awaited: Awaited) -> Iterator[Need]:
    """Totals are the least to send, unless they would not count or the unit is read hourly."""
    month = _month(awaited)
    for unit in _units(view, awaited):
        if not view.rows(SILENT, unit, month):
            continue
        terms = terms_on(view, unit, month.first_day)
        if terms and not view.rows(DAYS_READ, unit, month.shift(-1)):
            yield need(MonthTotals, *terms.totals_fields(), unit=unit, month=month)
        else:
            yield from _unread(view, unit, month)


def _seldom_priced(hours: Totals) -> bool:
    return not known(hours.sum("energy")) or 2 * hours.count("energy") < len(hours)


@remedy("field", "ar-generation.operated-or-spinning", "ar-generation.fuel")
def absent_fields(view: View, awaited: Awaited) -> Iterator[Need]:
    month, name = _month(awaited), awaited.arguments.get("name", "")
    field = name or ("fuel" if awaited.code == "ar-generation.fuel" else "operated_mwh")
    for unit in _units(view, awaited):
        if hours := view.totals(HOURS, unit, month):
            spans = list(marked(hours, month, awaited.code, name))
            if spans and field == "fuel" and _seldom_priced(hours):
                # The readings hardly name a fuel, so the register is the place for it.
                entries = (spell.entry for spell in _spells(view, unit, month))
                for entry in (each for each in entries if each.fuel is None):
                    yield need(Unit, field, unit=unit, valid_from=entry.valid_from)
            else:
                either = (field, "spinning_mw") if field == "operated_mwh" else (field,)
                yield from (need(Reading, *either, unit=unit, start=span) for span in spans)
        elif totals := view.fact(MonthTotals, unit, month):
            terms = terms_on(view, unit, month.first_day)
            if terms and field in terms.totals_fields() and getattr(totals, field) is None:
                yield need(MonthTotals, field, unit=unit, month=month)


@remedy("ar-generation.fuel-shares")
def shares_that_do_not_add_up(view: View, awaited: Awaited) -> Iterator[Need]:
    month = _month(awaited)
    for unit in _units(view, awaited):
        for span in marked(view.totals(HOURS, unit, month), month, awaited.code):
            yield need(FuelShare, unit=unit, start=span)


@remedy("parameter")
def absent_parameter(view: View, awaited: Awaited) -> Iterator[Need]:
    """From the first day with no value, so that it takes the place of no entry that ends sooner."""
    parameter = Parameter(awaited.arguments["name"], "", "")
    days = days_of(_month(awaited))
    absent = (day for day in days if view.parameter_entry(parameter, day) is None)
    yield need(parameter, valid_from=next(absent, None))


@remedy("ar-generation.prices")
def unconfirmed_prices(view: View, awaited: Awaited) -> Iterator[Need]:
    """A step confirms the rest of its month."""
    steps = view.facts(Indexation)
    absent = (day for day in days_of(_month(awaited)) if not is_confirmed(day, steps))
    yield need(Indexation, valid_from=next(absent, None))


@remedy("ar-generation.annex-i-capacity-price")
def entries_outside_annex_i(view: View, awaited: Awaited) -> Iterator[Need]:
    """No parameter can give this price. Only a corrected register entry makes it needless."""
    for unit in _units(view, awaited):
        for spell in _spells(view, unit, _month(awaited)):
            terms = terms_on(view, unit, spell.first)
            if (
                isinstance(terms, Thermal)
                and spell.entry.system == "memstdf"
                and terms.size_class == awaited.arguments["size_class"]
            ):
                yield need(Unit, "system", unit=unit, valid_from=spell.entry.valid_from)


@remedy("ar-generation.more-doubts")
def other_doubts(view: View, awaited: Awaited) -> Iterator[str]:
    for doubts in doubted_hours(view, awaited.subject[0], _month(awaited)):
        yield from doubts.awaits


@remedy("ar-generation.unit-entry", "ar-generation.unit-in-service")
def entries_in_service(view: View, awaited: Awaited) -> Iterator[Need]:
    """One from the first day with facts, in each stretch out of service."""
    unit, month = awaited.arguments["unit"], Month(awaited.arguments["month"])
    registered = awaited.code == "ar-generation.unit-in-service"
    mended: list[Unit | None] = []
    for day in days_of(month):
        entry = view.in_force(Unit, unit, on=day)
        if entry in mended or (entry is not None) != registered or (entry and entry.in_service):
            continue
        has_totals = day == month.first_day and view.fact(MonthTotals, unit, month) is not None
        if has_totals or any(view.facts(fact, unit, day) for fact in (Reading, FuelShare)):
            mended.append(entry)
            yield need(Unit, unit=unit, valid_from=day)


@remedy("ar-generation.readings-of-shares")
def readings_of_shares(view: View, awaited: Awaited) -> Iterator[Need]:
    unit = awaited.arguments["unit"]
    for day in days_of(Month(awaited.arguments["month"])):
        if starts := {share.start for share in view.facts(FuelShare, unit, day)}:
            read = {each.start for each in view.facts(Reading, unit, day)}
            yield from _readings(view, unit, day, sorted(starts - read))


REMEDIES = [
    unread_hours,
    data_of_silent_units,
    absent_fields,
    shares_that_do_not_add_up,
    absent_parameter,
    unconfirmed_prices,
    entries_outside_annex_i,
    other_doubts,
    entries_in_service,
    readings_of_shares,
    roll_up(
        "ar-generation.complete-units", "ar-generation.complete-agents", "ar-generation.unit-data"
    ),
]
