"""Volumes with more energy than their power can draw, as when MW stand beside kWh."""

from collections.abc import Iterable
from datetime import date

from gridsettle.rules import (
    CalendarYear,
    Check,
    Doubts,
    View,
    hours_between,
    message,
    plural,
)
from gridsettle_it_equalisation.facts import ZONE, MonthVolume, Volume
from gridsettle_it_equalisation.parameters import LOAD_FACTOR

ABOVE_POWER = Check("above-power", "More energy than the committed power can draw in that time")
NAMED = 3
"""How many of a year's doubts a result spells out."""


def volume_doubts(view: View, year: int, volumes: Iterable[Volume | MonthVolume]) -> Doubts:
    doubts = Doubts()
    factor = view.parameter_entry(LOAD_FACTOR, date(year, 1, 1))
    for each in volumes:
        period = each.month if isinstance(each, MonthVolume) else CalendarYear(year)
        hours = hours_between(period.first_day, period.last_day, ZONE)
        if factor and 0 < (most := each.power_kw * hours * factor.value) < each.energy_kwh:
            cause = message(
                "it-equalisation.above-power",
                "energy_kwh of contract {contract} in {period} is {energy}, above the {most} kWh "
                "that are plausible for {power} kW in {hours} hours",
                contract=each.contract,
                period=period,
                energy=each.energy_kwh,
                most=most,
                power=each.power_kw,
                hours=hours,
            )
            doubts += view.doubt(ABOVE_POWER, each, [each.energy_kwh, each.power_kw], cause)
    return doubts


def in_short(doubts: Doubts, year: int) -> Doubts:
    """A few of each, and a count of the rest: every contract may have twelve."""
    awaits, notes = doubts.awaits[:NAMED], doubts.notes[:NAMED]
    if more := len(doubts.awaits) - len(awaits):
        awaits += (
            plural(
                "it-equalisation.more-doubts",
                "a confirmation of {count} more volume of {year}",
                "confirmations of {count} more volumes of {year}",
                count=more,
                year=year,
            ),
        )
    if more := len(doubts.notes) - len(notes):
        notes += (
            plural(
                "it-equalisation.more-confirmed",
                "{count} more volume of {year} was doubted and is confirmed.",
                "{count} more volumes of {year} were doubted and are confirmed.",
                count=more,
                year=year,
            ),
        )
    return Doubts(awaits, notes)
