"""The days of a month on which a unit is in service."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from gridsettle.rules import Message, Month, View, hours_between, message
from gridsettle_ar_generation.facts import ZONE, Unit

_DAY = timedelta(days=1)


class Spell(NamedTuple):
    """A register entry in service, and the days of one month for which it holds."""

    entry: Unit
    first: date
    last: date

    @property
    def hours(self) -> int:
        return hours_between(self.first, self.last, ZONE)


def spells_in(month: Month, register: Sequence[Unit]) -> list[Spell]:
    """The latest comes first."""
    spells, first_day, last_day = [], month.first_day, month.last_day
    for entry in reversed(register):
        start = max(entry.valid_from, first_day)
        if start <= last_day:
            if entry.in_service:
                spells.append(Spell(entry, start, last_day))
            last_day = start - _DAY
    return spells


def entry_awaited(view: View, unit: str, day: date) -> Message:
    """What the facts of a day out of service wait for."""
    month = Month.of(day)
    if view.in_force(Unit, unit, on=day) is None:
        return message(
            "ar-generation.unit-entry", "the register entry of unit {unit}", unit=unit, month=month
        )
    return message(
        "ar-generation.unit-in-service",
        "a register entry that puts unit {unit} in service",
        unit=unit,
        month=month,
    )
