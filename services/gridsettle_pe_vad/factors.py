"""The update factors that keep a tariff's real value."""

from datetime import date
from typing import NamedTuple

from gridsettle.rules import Amount, View, rounded, step
from gridsettle_pe_vad.facts import LEVELS
from gridsettle_pe_vad.ledgers import IndexValues
from gridsettle_pe_vad.parameters import (
    ALUMINIUM_SHARE,
    BASE_IPAL,
    BASE_IPCU,
    BASE_IPM,
    BASE_TC,
    COPPER_SHARE,
    DOMESTIC_SHARE,
    IMPORTED_SHARE,
)

_PLACES = 4
_BASE_INDICES = (BASE_TC, BASE_IPM, BASE_IPCU, BASE_IPAL)
_SHARES = [
    (DOMESTIC_SHARE(level), IMPORTED_SHARE(level), COPPER_SHARE(level), ALUMINIUM_SHARE(level))
    for level in LEVELS
]
FORMULA_PARAMETERS = (*_BASE_INDICES, *(share for shares in _SHARES for share in shares))


class Factors(NamedTuple):
    favadmt: Amount
    favadbt: Amount
    favadsed: Amount
    facf: Amount
    facer: Amount

    @classmethod
    def all(cls, value: Amount) -> "Factors":
        return cls(value, value, value, value, value)

    @property
    def tested(self) -> tuple[Amount, ...]:
        """Those whose movement can pass the update threshold."""
        return self.favadmt, self.favadbt, self.favadsed, self.facf


class Formulas:
    """A company's update formulas, with the parameters of one day."""

    def __init__(self, view: View, company: str, day: date) -> None:
        tc, ipm, ipcu, ipal = (view.parameter(each, day, company) for each in _BASE_INDICES)
        self._base = IndexValues(tc, ipm, ipcu, ipal)
        self._shares = [
            [view.parameter(share, day, company) for share in shares] for shares in _SHARES
        ]

    def factors(self, now: IndexValues) -> Factors:
        base = self._base
        mt, bt, sed = (vad_factor(now, base, *shares) for shares in self._shares)
        facf, facer = fixed_charge_factor(now, base), reactive_charge_factor(now, base)
        return Factors(mt, bt, sed, facf, facer)


@step
def vad_factor(
    now: IndexValues,
    base: IndexValues,
    domestic: Amount,
    imported: Amount,
    copper: Amount,
    aluminium: Amount,
) -> Amount:
    """§3.9.1-3.9.3: each share of the VAD follows its own price; metals are bought in dollars."""
    return rounded(
        domestic * now.ipm / base.ipm
        + imported * now.tc / base.tc
        + copper * now.ipcu * now.tc / (base.ipcu * base.tc)
        + aluminium * now.ipal * now.tc / (base.ipal * base.tc),
        _PLACES,
    )


@step
def fixed_charge_factor(now: IndexValues, base: IndexValues) -> Amount:
    """§3.9.4: fixed charges follow wholesale prices."""
    return rounded(now.ipm / base.ipm, _PLACES)


@step
def reactive_charge_factor(now: IndexValues, base: IndexValues) -> Amount:
    """§3.9.5: the charge for reactive energy follows the exchange rate."""
    return rounded(now.tc / base.tc, _PLACES)
