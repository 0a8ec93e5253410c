"""The parameters in force for one unit on one day."""

from datetime import date
from functools import cached_property

from gridsettle.rules import Amount, Missing, Month, View, missing, priced
from gridsettle_ar_generation.facts import Indexation, Unit, is_price

# Resolución SE 9/2024 raised prices from the next day on, by figures that do not ship.
SHIPPED_KNOWN_UNTIL = date(2024, 1, 31)
NEW_MARKET_FROM = date(2025, 11, 1)
NEW_MARKET = (
    "Resolución SE 400/2025 sets new market rules from 2025-11-01. They are not implemented: "
    "this follows Resolución SE 750/2023."
)
FREE_COAL = (
    "Coal is priced at 0. Annex II §5.1 prints that for large steam units, but its coal column "
    "may be a row off."
)

_SEASONS = {12: "summer", 1: "summer", 2: "summer", 6: "winter", 7: "winter", 8: "winter"}
# Each technology's size classes from the largest down. The last takes whatever is left.
_SIZES = {
    "hydro": ("large", "medium", "small", "renewable"),
    "pumped": ("large", "medium", "small"),
}


def notes_on(day: date) -> tuple[str, ...]:
    """What every result of a day says, whatever it is made of."""
    return (NEW_MARKET,) if day >= NEW_MARKET_FROM else ()


def prices_of(month: Month) -> str:
    """What a result awaits when it was paid at shipped prices that may no longer have held."""
    return f"the prices of {month}"


class Prices:
    """A line looks up its prices and then calls `pay`, which so learns what the line rests on."""

    def __init__(self, view: View, unit: Unit, day: date) -> None:
        self.season = _SEASONS.get(day.month, "rest")
        self.awaited = False
        """Whether any line paid since this was last cleared awaits prices."""
        self._view = view
        self._unit = unit
        self._day = day
        self._found: dict[str, tuple[Amount, tuple[str, ...], bool]] = {}
        self._steps = view.facts(Indexation, until=day)
        self._confirmed = day <= SHIPPED_KNOWN_UNTIL or any(
            each.confirms(day) for each in self._steps
        )
        self._line_unconfirmed = False
        self._notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Amount:
        """A parameter's value. Whatever a reader should know about it goes into the notes."""
        if name not in self._found:
            self._found[name] = self._look_up(name)
        value, notes, unconfirmed = self._found[name]
        self._notes += notes
        self._line_unconfirmed |= unconfirmed
        return value

    def pay(self, quantity: Amount, price: Amount) -> Amount:
        """Quantity × price. It awaits prices if one that it looked up is unconfirmed, unless 0."""
        if self._line_unconfirmed:
            self._line_unconfirmed = False
            self.awaited |= bool(quantity)
        return priced(quantity, price)

    def of_class(self, line: str, fuel: str | None = None) -> Amount:
        """The capacity price, or the energy price for a fuel, of the unit's size class."""
        size_class = self.size_class
        if isinstance(size_class, Missing):
            return size_class
        return self[f"price.{line}.{size_class}.{fuel}" if fuel else f"price.{line}.{size_class}"]

    @cached_property
    def size_class(self) -> str | Missing:
        """A unit exactly on a threshold is in the smaller class."""
        unit = self._unit
        power_mw = unit.installed_mw if unit.class_mw is None else unit.class_mw
        *larger, smallest = _SIZES.get(unit.technology, ("large", "small"))
        for size in larger:
            above_mw = self[f"threshold.{unit.technology}_{size}"]
            if isinstance(above_mw, Missing):
                return above_mw
            if power_mw > above_mw:
                return f"{unit.technology}_{size}"
        return f"{unit.technology}_{smallest}"

    def take_notes(self) -> tuple[str, ...]:
        """The notes on the prices used since this was last called."""
        notes, self._notes = self._notes, ()
        return notes

    def _look_up(self, name: str) -> tuple[Amount, tuple[str, ...], bool]:
        """The value after its steps, its notes, and whether it is an unconfirmed price."""
        entry = self._view.parameter_entry(name, self._day, self._unit.unit)
        if entry is None:
            return missing(f"parameter {name}"), (), False
        value = entry.value
        for each in self._steps:
            value = each.apply(entry, value)
        notes = (FREE_COAL,) if name.endswith(".coal") and not value else ()
        return value, notes, not self._confirmed and entry.shipped and is_price(entry)
