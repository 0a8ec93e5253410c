"""The units that a field can be measured in."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

_POWERS = ("W", "var", "VA")
_PREFIXES = {"": 0, "k": 3, "M": 6, "G": 9, "T": 12}
_MONEY = ("USD", "EUR", "PEN")
_PRICE_WORDS = {"per", "price", "tariff", "rate", "cost", "usd", "eur", "pen", "ars", "cop"}


class Unit(NamedTuple):
    symbol: str
    base: str = ""
    """The unit without its prefix. Empty for one that converts to no other."""
    exponent: int = 0

    @property
    def is_power(self) -> bool:
        return self.base in _POWERS

    @property
    def is_energy(self) -> bool:
        return self.base.endswith("h")

    @property
    def is_electric(self) -> bool:
        return self.is_power or self.is_energy

    def factor_to(self, other: "Unit", minutes: int | None = None) -> Decimal | None:
        """None if there is none. Energy over some `minutes` of an hour gives its mean power."""
        factor = Decimal(10) ** (self.exponent - other.exponent)
        if self.base == other.base:
            return factor
        return factor * (60 // minutes) if minutes and self.base == f"{other.base}h" else None


UNITS = {
    f"{prefix}{base}".lower(): Unit(f"{prefix}{base}", base, _PREFIXES[prefix])
    for bases, prefixes in (
        ((*_POWERS, *(f"{each}h" for each in _POWERS)), tuple(_PREFIXES)),
        (("m", *_MONEY), ("", "k")),
    )
    for base in bases
    for prefix in prefixes
}
"""By symbol in lower case, since nobody settles milliwatts."""


@dataclass(frozen=True)
class MeasuredIn:
    """The unit of a field whose name does not end in it: `Annotated[Decimal, MeasuredIn("kW")]`."""

    symbol: str

    def __post_init__(self) -> None:
        if self.symbol.lower() not in UNITS:
            raise ValueError(f"{self.symbol!r} is not a unit such as kWh, MW, Mvarh, MVA or km")


def unit_in_name(name: str) -> Unit | None:
    """The unit that a field's name ends in. `price_mwh` is no energy."""
    *words, last = name.split("_")
    unit = UNITS.get(last)
    return None if unit and unit.is_electric and _PRICE_WORDS.intersection(words) else unit
