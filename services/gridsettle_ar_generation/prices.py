"""The parameters in force for one unit on one day."""

from datetime import date
from functools import cached_property

from gridsettle.rules import Amount, Missing, View, missing
from gridsettle_ar_generation.facts import Unit

SUPERSEDED_FROM = date(2023, 11, 1)
SUPERSEDED = (
    "Uses a price of Resolución SE 750/2023, which later resolutions reset from about "
    "November 2023: publish the price in force."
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


class Prices:
    def __init__(self, view: View, unit: Unit, day: date) -> None:
        self.season = _SEASONS.get(day.month, "rest")
        self._view = view
        self._unit = unit
        self._day = day
        self._found: dict[str, tuple[Amount, tuple[str, ...]]] = {}
        self._notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Amount:
        """A parameter's value. Whatever a reader should know about it goes into the notes."""
        if name not in self._found:
            self._found[name] = self._look_up(name)
        value, notes = self._found[name]
        self._notes += notes
        return value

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

    def _look_up(self, name: str) -> tuple[Amount, tuple[str, ...]]:
        entry = self._view.parameter_entry(name, self._day, self._unit.unit)
        if entry is None:
            return missing(f"parameter {name}"), ()
        notes = []
        if entry.shipped and self._day >= SUPERSEDED_FROM and name.startswith("price."):
            notes.append(SUPERSEDED)
        if name.endswith(".coal") and not entry.value:
            notes.append(FREE_COAL)
        return entry.value, tuple(notes)
