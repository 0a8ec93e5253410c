"""The parameters in force for one unit on one day."""

from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import TypeVar, get_args

from gridsettle.rules import Amount, Missing, Month, Parameter, View, message, missing, priced
from gridsettle_ar_generation.facts import Indexation, Unit, is_price
from gridsettle_ar_generation.parameters import (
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


@cache
def prices_of(month: Month) -> Missing:
    """What a result awaits when it was paid at shipped prices that may no longer have held."""
    return missing(message("ar-generation.prices", "the prices of {month}", month=month))


class Prices:
    """A line looks up its prices and then calls `pay`, which so learns what the line rests on."""

    def __init__(self, view: View, unit: Unit, day: date) -> None:
        self.season = _SEASONS.get(day.month, "rest")
        self.awaited = False
        """Whether any line paid since this was last cleared awaits prices."""
        self.notes: tuple[str, ...] = ()
        """What a reader should know of the prices used since this was last cleared."""
        self._view = view
        self._unit = unit
        self._day = day
        self._plain: dict[str, Amount] = {}
        self._remarkable: dict[str, tuple[Amount, tuple[str, ...], bool]] = {}
        """The values looked up so far: those that need no remark, and those that do."""
        self._steps = view.facts(Indexation, until=day)
        self._confirmed = day <= SHIPPED_KNOWN_UNTIL or any(
            each.confirms(day) for each in self._steps
        )
        self._line_unconfirmed = False

    def __getitem__(self, parameter: Parameter) -> Amount:
        """A parameter's value. Whatever a reader should know about it goes into the notes."""
        name = parameter.name
        if name in self._plain:
            return self._plain[name]
        value, notes, unconfirmed = found = self._remarkable.get(name) or self._look_up(parameter)
        if notes or unconfirmed:
            self._remarkable[name] = found
            self.notes += notes
            self._line_unconfirmed |= unconfirmed
        else:
            self._plain[name] = value
        return value

    def pay(self, quantity: Amount, price: Amount) -> Amount:
        """Quantity × price. It awaits prices if one that it looked up is unconfirmed, unless 0."""
        if self._line_unconfirmed:
            self._line_unconfirmed = False
            if quantity:
                self.awaited = True
        return quantity * price if quantity else priced(quantity, price)

    def size_class(
        self, larger: Sequence[Larger], smallest: Smallest
    ) -> Larger | Smallest | Missing:
        """The first class whose threshold the unit is above. One exactly on it is in the next."""
        unit = self._unit
        power_mw = unit.installed_mw if unit.class_mw is None else unit.class_mw
        for size_class in larger:
            above_mw = self[THRESHOLD(size_class)]
            if isinstance(above_mw, Missing):
                return above_mw
            if power_mw > above_mw:
                return size_class
        return smallest

    def _look_up(self, parameter: Parameter) -> tuple[Amount, tuple[str, ...], bool]:
        """The value after its steps, its notes, and whether it is an unconfirmed price."""
        entry = self._view.parameter_entry(parameter, self._day, self._unit.unit)
        if entry is None:
            return self._view.parameter(parameter, self._day, self._unit.unit), (), False
        value = entry.value
        for each in self._steps:
            value = each.apply(entry, value)
        notes = (FREE_COAL,) if entry.name in _COAL_PRICES and not value else ()
        return value, notes, not self._confirmed and entry.shipped and is_price(entry)
