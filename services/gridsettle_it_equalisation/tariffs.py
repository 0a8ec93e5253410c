"""A year's national tariffs, and the two charges that several articles work out from them.

Tariffs are in euro cents, as the TIT prints them. Every step here and elsewhere returns euro.
"""

import re
from collections.abc import Iterable
from datetime import date

from gridsettle.rules import (
    HUNDRED,
    ZERO,
    Amount,
    Message,
    Missing,
    Parameter,
    ParameterEntry,
    View,
    message,
    missing,
    priced,
    step,
)
from gridsettle_it_equalisation.facts import CONTRACT, Exchange, Quantities, letter_of
from gridsettle_it_equalisation.parameters import (
    D1_ENERGY_DIS,
    D1_FIXED_COT,
    D1_POWER,
    TARIFF_ENERGY,
    TARIFF_FIXED,
    TARIFF_POWER,
    TRAS_ENERGY,
    TRAS_POWER,
)

DOMESTIC_LETTER = "a"
_DOMESTIC_TARIFF = "d[23]"


class Tariffs:
    """The parameters in force on 1 January of a year."""

    def __init__(self, view: View, year: int) -> None:
        self._view = view
        self._day = date(year, 1, 1)
        self._read: set[tuple[Parameter, str | None]] = set()

    def general(self, parameter: Parameter) -> Amount:
        self._read.add((parameter, None))
        return self._view.parameter(parameter, self._day)

    def of(self, parameter: Parameter, subject: str) -> Amount:
        """For a contract, or for the domestic tariff d2 or d3."""
        self._read.add((parameter, subject))
        entry = self.entry(parameter, subject)
        return _absent(parameter, subject) if entry is None else entry.value

    def entry(
        self, parameter: Parameter, subject: str | None, on: date | None = None
    ) -> ParameterEntry | None:
        """The subject's entry, else a subclass's letter's, else a general one."""
        entry = self._view.parameter_entry(parameter, on or self._day, subject)
        if subject and "." in subject and (entry is None or entry.subject is None):
            return self._view.parameter_entry(parameter, on or self._day, letter_of(subject))
        return entry

    def set_aside(self) -> list[Message]:
        """Notes on the year's entries that do not count, of the parameters read so far."""
        notes = []
        for parameter, subject in sorted(self._read, key=str):
            used = self.entry(parameter, subject)
            last = self._day.replace(month=12, day=31)
            for entry in self._view.parameter_entries(parameter, self._day, last):
                if entry.subject and not _is_like(entry.subject, subject):
                    notes.append(_unread_subject(entry))
                elif (
                    entry.valid_from > self._day
                    and (used is None or entry.value != used.value)
                    and entry == self.entry(parameter, subject, entry.valid_from)
                ):
                    notes.append(_late(entry))
        return notes


def _is_like(subject: str, read_for: str | None) -> bool:
    """Whether both are contracts, or both domestic tariffs."""
    return read_for is not None and any(
        re.fullmatch(form, subject) and re.fullmatch(form, read_for)
        for form in (CONTRACT, _DOMESTIC_TARIFF)
    )


def _unread_subject(entry: ParameterEntry) -> Message:
    return message(
        "it-equalisation.unread-subject",
        "Parameter {name} for {subject} is not used: it is never read for such a subject.",
        name=entry.name,
        subject=entry.subject,
    )


def _late(entry: ParameterEntry) -> Message:
    return message(
        "it-equalisation.late-parameter",
        "Parameter {name} from {valid_from} is not used: a year takes the value in force on "
        "1 January.",
        name=entry.name,
        valid_from=entry.valid_from,
    )


def _absent(parameter: Parameter, subject: str) -> Missing:
    return missing(
        message(
            "it-equalisation.parameter-for",
            "parameter {name} for {subject}",
            name=parameter,
            subject=subject,
        )
    )


def in_euro(cents: Iterable[Amount]) -> Amount:
    """The sum of some charges. One that is missing makes it missing: a part would mislead."""
    return sum(cents, ZERO) / HUNDRED


@step
def obligatory_charges(tariffs: Tariffs, volumes: Iterable[Quantities] | Missing) -> Amount:
    """§4.3: the obligatory tariffs on points, power and energy; for households, parts of D1."""
    if isinstance(volumes, Missing):
        return volumes
    return in_euro(_obligatory_cents(tariffs, each) for each in volumes)


def _obligatory_cents(tariffs: Tariffs, volume: Quantities) -> Amount:
    if letter_of(volume.contract) == DOMESTIC_LETTER:
        fixed, power, energy = map(tariffs.general, (D1_FIXED_COT, D1_POWER, D1_ENERGY_DIS))
    else:
        parts = (TARIFF_FIXED, TARIFF_POWER, TARIFF_ENERGY)
        fixed, power, energy = (tariffs.of(part, volume.contract) for part in parts)
    return (
        priced(volume.points, fixed)
        + priced(volume.power_kw, power)
        + priced(volume.energy_kwh, energy)
    )


@step
def transmission_charges(
    tariffs: Tariffs, volumes: Iterable[Quantities | Exchange] | Missing
) -> Amount:
    """§4.3 and §4.5: the transmission tariff TRAS on power and energy."""
    if isinstance(volumes, Missing):
        return volumes
    return in_euro(
        priced(each.power_kw, tariffs.of(TRAS_POWER, each.contract))
        + priced(each.energy_kwh, tariffs.of(TRAS_ENERGY, each.contract))
        for each in volumes
    )
