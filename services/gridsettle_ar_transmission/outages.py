"""What outages cost a concession in each month.

An outage is cut at the ends of months, the cuts of one piece of equipment are laid over each other
and over its register, and a logged month adds up its equipment. A correction so reaches only the
months that the outage touches.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from gridsettle.rules import (
    ZERO,
    Amount,
    Ledger,
    Month,
    Record,
    View,
    message,
    missing,
    rule,
    step,
)
from gridsettle_ar_transmission.facts import ZONE, Equipment, Outage, OutageLog
from gridsettle_ar_transmission.parameters import Part
from gridsettle_ar_transmission.register import size_of

PARTS: dict[Part, str] = {"dlf": "line", "dlp": "line", "dtn": "transformer", "dcf": "connection"}
"""The parts of the index, and the kind of equipment that each is about."""
_TIME_PARTS = {
    ("line", "forced"): "dlf",
    ("line", "scheduled"): "dlp",
    ("connection", "forced"): "dcf",
}
_MINUTE = timedelta(minutes=1)
_LONG = timedelta(days=366)


class Logged(Record, frozen=True):
    month: Month


class Cut(Record, frozen=True):
    """The part of a forced or scheduled outage that falls in one month."""

    category: str
    offset: int
    """Minutes from the month's start."""
    minutes: Decimal
    unserved_mwh: Amount
    """Of the whole outage."""
    whole_minutes: Decimal | None
    """None while it lasts."""
    is_first: bool


class Losses(Record, frozen=True):
    """By part: MWh for `dtn`, and size × minutes for the others. A part with none is left out."""

    parts: dict[str, Amount]
    out_of_service: tuple[str, ...] = ()
    """The equipment with an outage that started while it was out of service."""


LOGGED = Ledger("logged-months", Logged)
"""By concession."""
CUTS = Ledger("outage-cuts", Cut)
"""By concession, equipment and month."""
EQUIPMENT_LOSSES = Ledger("equipment-losses", Losses)
"""By concession and month, with a row for each piece of equipment that had an outage."""
LOSSES = Ledger("losses", Losses)
"""By concession and logged month."""


def _midnight(day: date) -> int:
    """In minutes since the epoch, which run evenly through a change of the clock."""
    return _minute(datetime.combine(day, time(), ZONE))


def _minute(moment: datetime) -> int:
    return int(moment.timestamp()) // 60


@rule(OutageLog, writes=[LOGGED])
def logged_month(view: View, concession: str, month: Month) -> None:
    """ENRE 552/2016, as read for TRANSPA: a month counts once all its outages have been sent."""
    view.post(LOGGED, (concession,), Logged(month), row=(month,), since=month.first_day)


def _months_of(view: View, outage: Outage, first: Month) -> Iterator[Month]:
    """The months that it touches. A long or open one skips those that have no log yet."""
    yield first
    last_day = outage.end and (outage.end - _MINUTE).astimezone(ZONE).date()
    if last_day and last_day - first.first_day <= _LONG:
        month = first
        while (month := month.shift(1)).first_day <= last_day:
            yield month
    else:
        logged = view.rows(LOGGED, outage.concession, until=last_day)
        yield from (each.month for each in logged if each.month > first)


@step
def minutes_out(start: int, end: int) -> Decimal:
    """ENRE 552/2016, as read for TRANSPA: an outage's minutes in a month, the end left out."""
    return Decimal(end - start)


def _unserved_mwh(outage: Outage) -> Amount:
    if outage.unserved_mwh is not None:
        return outage.unserved_mwh
    return missing(
        message(
            "ar-transmission.unserved-energy",
            "unserved_mwh of the outage of {equipment} at {start}",
            equipment=outage.equipment,
            start=f"{outage.start.astimezone(ZONE):%Y-%m-%d %H:%M}",
            instant=outage.start.astimezone(ZONE).isoformat(),
        )
    )


@rule(Outage, writes=[CUTS])
def outage_months(view: View, concession: str, equipment: str, first: Month) -> None:
    """ENRE 552/2016, as read for TRANSPA: an outage counts in each month that it lasts into."""
    for outage in view.each(Outage):
        if outage.category == "excluded":
            continue
        start, end = _minute(outage.start), _minute(outage.end) if outage.end else None
        whole = None if end is None else Decimal(end - start)
        energy = _unserved_mwh(outage)
        for month in _months_of(view, outage, first):
            opens, closes = _midnight(month.first_day), _midnight(month.shift(1).first_day)
            since = max(start, opens)
            minutes = minutes_out(since, min(end or closes, closes))
            cut = Cut(outage.category, since - opens, minutes, energy, whole, month == first)
            view.post(CUTS, (concession, equipment, month), cut, row=(outage.start,))


def _span(start: int, end: int) -> int:
    """These minutes of a month as a set: bit n stands for its minute n."""
    return (1 << end) - (1 << start)


def _service(entries: Sequence[Equipment], month: Month) -> Iterator[tuple[Equipment, int]]:
    """Each entry that is in service in the month, with its set of minutes."""
    opens = _midnight(month.first_day)
    days = [*(each.valid_from for each in entries), month.shift(1).first_day]
    edges = [max(_midnight(day) - opens, 0) for day in days]
    for entry, start, end in zip(entries, edges, edges[1:], strict=False):
        if entry.in_service and start < end:
            yield entry, _span(start, end)


@step
def minutes_counted(minutes: Decimal, others: int) -> Decimal:
    """ENRE 552/2016, as read for TRANSPA: less minutes already counted or not in this entry."""
    return minutes - others


@step
def time_lost(size: Amount, minutes: Decimal) -> Amount:
    """ENRE 552/2016, as read for TRANSPA: a line's km, or 1 for a connection, × minutes out."""
    return size * minutes


@step
def energy_lost(unserved_mwh: Amount, minutes: Decimal, whole_minutes: Decimal | None) -> Amount:
    """ENRE 552/2016, as read for TRANSPA: energy not supplied, spread evenly over its outage."""
    # An outage with no end has 0, or no figure yet.
    return unserved_mwh if whole_minutes is None else unserved_mwh * minutes / whole_minutes


def _losses(cuts: Sequence[Cut], entry: Equipment, service: int) -> Iterator[tuple[str, Amount]]:
    """What each outage adds to a part, while one register entry is in force."""
    free = service
    # Forced outages go first, so that they take the minutes which a scheduled one shares.
    for cut in sorted(cuts, key=lambda each: each.category != "forced"):
        length = int(cut.minutes)
        own = free & _span(cut.offset, cut.offset + length)
        if not own:
            continue
        others = length - own.bit_count()
        minutes = minutes_counted(cut.minutes, others) if others else cut.minutes
        if entry.kind == "transformer":  # energies add up, even where outages overlap
            yield "dtn", energy_lost(cut.unserved_mwh, minutes, cut.whole_minutes)
        elif part := _TIME_PARTS.get((entry.kind, cut.category)):
            free &= ~own
            yield part, time_lost(size_of(entry), minutes)


def _summed(losses: Iterator[tuple[str, Amount]]) -> dict[str, Amount]:
    parts: dict[str, Amount] = {}
    for part, amount in losses:
        parts[part] = parts.get(part, ZERO) + amount
    return parts


@rule(CUTS, writes=[EQUIPMENT_LOSSES])
def equipment_month(view: View, concession: str, equipment: str, month: Month) -> None:
    """ENRE 552/2016, as read for TRANSPA: outages count at the kind and size then in service."""
    cuts = view.rows(CUTS, concession, equipment, month)
    entries = view.facts(Equipment, concession, equipment, until=month.last_day)
    if entries or view.facts(Equipment, concession, equipment):
        spells = list(_service(entries, month))
        parts = _summed(loss for entry, spell in spells for loss in _losses(cuts, entry, spell))
        service = sum(spell for _, spell in spells)
        idle = any(cut.is_first and not service >> cut.offset & 1 for cut in cuts)
        losses = Losses(parts, (equipment,) if idle else ())
    else:
        reason = message(
            "ar-transmission.register-entry",
            "the register entry of {equipment} in {concession}",
            equipment=equipment,
            concession=concession,
        )
        view.wait(sum(each.is_first for each in cuts), reason)
        losses = Losses(dict.fromkeys(PARTS, missing(reason)))
    view.post(EQUIPMENT_LOSSES, (concession, month), losses, row=(equipment,))


@rule(OutageLog, writes=[LOSSES])
def month_losses(view: View, concession: str, month: Month) -> None:
    """ENRE 552/2016, as read for TRANSPA: a month's losses are those of all its equipment."""
    rows = view.rows(EQUIPMENT_LOSSES, concession, month)
    parts = _summed(loss for each in rows for loss in each.parts.items())
    out_of_service = tuple(name for each in rows for name in each.out_of_service)
    view.post(LOSSES, (concession, month), Losses(parts, out_of_service))
