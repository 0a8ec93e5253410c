"""A year's national tariffs, and the two charges that several articles work out from them.

Tariffs are in euro cents, as the TIT prints them. Every step here and elsewhere returns euro.
"""

from collections.abc import Iterable
from datetime import date

from gridsettle.rules import (
    HUNDRED,
    ZERO,
    Amount,
    Missing,
    Parameter,
    View,
    message,
    missing,
    priced,
    step,
)
from gridsettle_it_equalisation.facts import Exchange, Quantities, letter_of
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


class Tariffs:
    """The parameters in force on 1 January of a year."""

    def __init__(self, view: View, year: int) -> None:
        self._view = view
        self._day = date(year, 1, 1)

    def general(self, parameter: Parameter) -> Amount:
        return self._view.parameter(parameter, self._day)

    def of_contract(self, parameter: Parameter, contract: str) -> Amount:
        """The subclass's entry, else its letter's, else a general one."""
        entry = self._view.parameter_entry(parameter, self._day, contract)
        if entry is None or entry.subject is None:
            entry = self._view.parameter_entry(parameter, self._day, letter_of(contract))
        return _absent(parameter, contract) if entry is None else entry.value

    def of_domestic(self, parameter: Parameter, tariff: str) -> Amount:
        """The entry for d2 or d3, else a general one."""
        entry = self._view.parameter_entry(parameter, self._day, tariff)
        return _absent(parameter, tariff) if entry is None else entry.value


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
        fixed, power, energy = (tariffs.of_contract(part, volume.contract) for part in parts)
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
        priced(each.power_kw, tariffs.of_contract(TRAS_POWER, each.contract))
        + priced(each.energy_kwh, tariffs.of_contract(TRAS_ENERGY, each.contract))
        for each in volumes
    )
