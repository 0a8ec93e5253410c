"""The parameters in force for one unit on one day."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import TypeVar, get_args

from gridsettle.rules import Amount, Missing, Month, Parameter, View, message, missing, priced
from gridsettle_ar_generation.facts import Indexation, Unit
from gridsettle_ar_generation.parameters import (
    BASE_CAPACITY,
    THERMAL_ENERGY,
    THRESHOLD,
    ClassWithThreshold,
    Season,
    SizeClass,
    ThermalClass,
)

Larger = TypeVar("Larger", bound=ClassWithThreshold)
Smallest = TypeVar("Smallest", bound=SizeClass)

# Resolución SE 9/2024 raised prices from the next day on, by figures that do not ship.
SHIPPED_KNOWN_UNTIL = date(2024, 1, 31)
NEW_MARKET_FROM = date(2025, 11, 1)
NEW_MARKET = message(
    "ar-generation.new-market",
    "Resolución SE 400/2025 sets new market rules from 2025-11-01. They are not implemented: "
    "this follows Resolución SE 750/2023.",
)
FREE_COAL = message(
    "ar-generation.free-coal",
    "Coal is priced at 0. Annex II §5.1 prints that for large steam units, but its coal column "
    "may be a row off.",
)

_SEASONS: dict[int, Season] = {
    12: "summer",
    1: "summer",
    2: "summer",
    6: "winter",
    7: "winter",
    8: "winter",
}
_COAL_PRICES = {THERMAL_ENERGY(size_class, "coal").name for size_class in get_args(ThermalClass)}


def notes_on(day: date) -> tuple[str, ...]:
    """What every result of a day says, whatever it is made of."""
    return (NEW_MARKET,) if day >= NEW_MARKET_FROM else ()


def is_confirmed(day: date, steps: Sequence[Indexation]) -> bool:
    """Whether the shipped prices, after these steps, are known to hold on a day."""
    return day <= SHIPPED_KNOWN_UNTIL or any(each.confirms(day) for each in steps)


@cache
def prices_of(month: Month) -> Missing:
    """What a result awaits when it was paid at shipped prices that may no longer have held."""
    return missing(message("ar-generation.prices", "the prices of {month}", month=month))


@dataclass(slots=True)
class Price:
    """A price, with what a line that is paid at it has to say."""

    amount: Amount
    notes: tuple[str, ...] = ()
    unconfirmed: bool = False
    """Whether it rests on a shipped value that may no longer have held."""

    def __mul__(self, factor: Amount) -> "Price":
        return Price(self.amount * factor, self.notes, self.unconfirmed)


class Prices:
    """Looks prices up, and gathers the remarks of those that lines are paid at."""

    def __init__(self, view: View, unit: Unit, day: date) -> None:
        self.season = _SEASONS.get(day.month, "rest")
        self.awaited = False
        """Whether any line paid since this was last cleared awaits prices."""
        self.notes: tuple[str, ...] = ()
        """What a reader should know of the prices used since this was last cleared."""
        self._view = view
        self._unit = unit
        self._day = day
        self._prices: list[str] = []
        self._factors: dict[str, Amount] = {}
        self._steps = view.facts(Indexation, until=day)
        self._confirmed = is_confirmed(day, self._steps)

    def looked_up(self) -> list[str]:
        """The names of the prices and factors that have been asked for."""
        return sorted({*self._prices, *self._factors})

    def of(self, parameter: Parameter) -> Price:
        """A price after its steps. It holds all day, so the terms keep what they look up."""
        self._prices.append(parameter.name)
        entry = self._view.parameter_entry(parameter, self._day, self._unit.unit)
        if entry is None:
            return Price(self._view.parameter(parameter, self._day, self._unit.unit))
        value = entry.value
        for each in self._steps:
            value = each.apply(entry, value)
        notes = (FREE_COAL,) if entry.name in _COAL_PRICES and not value else ()
        return Price(value, notes, not self._confirmed and entry.shipped)

    def factor(self, parameter: Parameter) -> Amount:
        """A factor, a threshold or a tolerance, which no step moves."""
        name = parameter.name
        if name not in self._factors:
            self._factors[name] = self._view.parameter(parameter, self._day, self._unit.unit)
        return self._factors[name]

    def pay(self, quantity: Amount, price: Price) -> Amount:
        """Quantity × price. A zero quantity needs no price, and so awaits none."""
        if price.notes:
            self.notes += price.notes
        if not quantity:
            return priced(quantity, price.amount)
        if price.unconfirmed:
            self.awaited = True
        return quantity * price.amount

    def size_class(
        self, larger: Sequence[Larger], smallest: Smallest
    ) -> Larger | Smallest | Missing:
        """The first class whose threshold the unit is above. One exactly on it is in the next."""
        unit = self._unit
        power_mw = unit.installed_mw if unit.class_mw is None else unit.class_mw
        for size_class in larger:
            above_mw = self.factor(THRESHOLD(size_class))
            if isinstance(above_mw, Missing):
                return above_mw
            if power_mw > above_mw:
                return size_class
        return smallest

    def base_capacity(self, size_class: SizeClass | Missing) -> Price:
        if isinstance(size_class, Missing):
            return Price(size_class)
        return self.of(BASE_CAPACITY(size_class))
