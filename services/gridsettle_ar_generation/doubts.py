"""Figures that a unit can hardly have produced. They are paid as sent, once they are confirmed."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from gridsettle.rules import (
    HUNDRED,
    ZERO,
    Check,
    Doubts,
    Ledger,
    Message,
    Month,
    Totals,
    View,
    known,
    message,
    plural,
)
from gridsettle_ar_generation.facts import MonthTotals, Reading, Unit, days_of
from gridsettle_ar_generation.parameters import CAPACITY_TOLERANCE
from gridsettle_ar_generation.register import Spell

ABOVE_CAPACITY = Check("above-capacity", "Energy or availability well above the installed power")
PEAK_ABOVE_MONTH = Check("peak-above-month", "More energy in the peak hours than in the month")

DOUBTED_HOURS = Ledger("doubted-hours", Doubts)
"""By unit and day: a row for each hour with a doubt, open or confirmed."""
OPEN, CONFIRMED = "open doubts", "confirmed doubts"
"""Columns of the tallies, which count doubts. A member that has none leaves them out."""

NAMED = 5
"""How many doubts a month names before it only counts them."""

_ENERGIES = ("energy_mwh", "operated_mwh", "pumped_mwh")
_HOURLY_POWERS = ("available_mw", "spinning_mw", "pump_available_mw")
_CONFIRMATION = "doubt-confirmed"

# Unlike `>`, this leaves no test in an explanation, where a plausible value needs no word.
_exceeds = Decimal.__gt__


def is_above(hour: Reading, installed_mw: Decimal) -> bool:
    """Whether a reading is worth judging. Every reading comes here, so it only compares."""
    return (
        _exceeds(hour.energy_mwh, installed_mw)
        or (hour.available_mw is not None and _exceeds(hour.available_mw, installed_mw))
        or (hour.spinning_mw is not None and _exceeds(hour.spinning_mw, installed_mw))
        or (hour.operated_mwh is not None and _exceeds(hour.operated_mwh, installed_mw))
        or (hour.pumped_mwh is not None and _exceeds(hour.pumped_mwh, installed_mw))
        or (hour.pump_available_mw is not None and _exceeds(hour.pump_available_mw, installed_mw))
    )


def doubts_of_hour(view: View, unit: Unit, hour: Reading) -> Doubts:
    when = hour.start.isoformat(timespec="minutes")
    found = _above_capacity(
        view, unit, hour, when, hour.start.date(), unit.installed_mw, _HOURLY_POWERS
    )
    return sum(found, Doubts())


def doubts_of_totals(
    view: View, unit: Unit, totals: MonthTotals, spells: Iterable[Spell]
) -> Doubts:
    month = totals.month
    most_mwh = sum((spell.entry.installed_mw * spell.hours for spell in spells), ZERO)
    found = _above_capacity(view, unit, totals, month, month.first_day, most_mwh, ["drp_mw"])
    doubts = sum(found, Doubts())
    if totals.peak_mwh is not None and _exceeds(totals.peak_mwh, totals.energy_mwh):
        cause = message(
            "ar-generation.peak-above-month",
            "peak_mwh of {unit} in {month} is {value}, but the whole month's energy_mwh is {most}",
            unit=unit.unit,
            month=month,
            value=totals.peak_mwh.normalize(),
            most=totals.energy_mwh.normalize(),
        )
        doubts += view.doubt(PEAK_ABOVE_MONTH, totals, [totals.peak_mwh, totals.energy_mwh], cause)
    return doubts


def _above_capacity(
    view: View,
    unit: Unit,
    fact: Reading | MonthTotals,
    period: str,
    day: date,
    most_mwh: Decimal,
    powers: Iterable[str],
) -> Iterator[Doubts]:
    for field in (*_ENERGIES, *powers):
        value = getattr(fact, field)
        most = most_mwh if field in _ENERGIES else unit.installed_mw
        if value is None or not _exceeds(value, most):
            continue
        percent = known(view.parameter(CAPACITY_TOLERANCE, day, unit.unit)) or ZERO
        if value * HUNDRED <= most * (HUNDRED + percent):
            continue
        cause = message(
            "ar-generation.above-capacity",
            "{field} of {unit} in {period} is {value}, but {installed} installed MW give at most "
            "{most} {measure}, with a tolerance of {percent}%",
            field=field,
            unit=unit.unit,
            period=period,
            value=value.normalize(),
            installed=unit.installed_mw.normalize(),
            most=most.normalize(),
            measure="MWh" if field in _ENERGIES else "MW",
            percent=percent.normalize(),
        )
        key = unit.unit, period, field
        yield view.doubt(ABOVE_CAPACITY, key, [value, unit.installed_mw], cause)


def counted(doubts: Doubts) -> dict[str, Decimal]:
    """The columns to add to a tally."""
    counts = {OPEN: len(doubts.awaits), CONFIRMED: len(doubts.notes)}
    return {column: Decimal(count) for column, count in counts.items() if count}


def count_in(members: Totals, column: str) -> int:
    return int(known(members.sum(column)) or 0) if members.count(column) else 0


def doubted_hours(view: View, unit: str, month: Month) -> Iterator[Doubts]:
    """In time order, reading no more days than are asked for."""
    for day in days_of(month):
        yield from view.rows(DOUBTED_HOURS, unit, day)


def first_doubts(view: View, unit: str, month: Month, open_: int, confirmed: int) -> Doubts:
    """The first few of a unit's open and confirmed doubts, with a count of the other open ones."""
    awaits: list[Message] = []
    notes: list[Message] = []
    for each in doubted_hours(view, unit, month):
        awaits += each.awaits
        notes += each.notes
        if len(awaits) >= min(open_, NAMED) and len(notes) >= min(confirmed, NAMED):
            break
    awaits = awaits[:NAMED]
    if open_ > NAMED:
        more = plural(
            "ar-generation.more-doubts",
            "a confirmation of {count} more doubted value",
            "confirmations of {count} more doubted values",
            count=open_ - NAMED,
        )
        awaits.append(more)
    return Doubts(tuple(awaits), tuple(notes[:NAMED]))


def few_confirmations(notes: Iterable[str], confirmed: int) -> tuple[list[str], list[str]]:
    """The notes with no more than a few confirmations, and one that counts the others, if any."""
    kept, named = [], 0
    for note in notes:
        confirms = isinstance(note, Message) and note.coded and note.coded.code == _CONFIRMATION
        named += bool(confirms)
        if not confirms or named <= NAMED:
            kept.append(note)
    if confirmed <= NAMED:
        return kept, []
    more = plural(
        "ar-generation.more-confirmations",
        "{count} more doubted value was confirmed. Its hour or its unit's month has the reason.",
        "{count} more doubted values were confirmed. Their hours or their units' months have "
        "the reasons.",
        count=confirmed - NAMED,
    )
    return kept, [more]
