"""The lines of a unit's pay. Each annex overrides those that it grants; any other line is 0."""

from collections.abc import Sequence
from typing import TypeAlias

from gridsettle.rules import ZERO, Amount, given, message, missing, step
from gridsettle_ar_generation.facts import Fuel, FuelShare, Reading, Unit
from gridsettle_ar_generation.parameters import PEAK_FACTOR
from gridsettle_ar_generation.prices import Price, Prices

Burned: TypeAlias = Fuel | Sequence[FuelShare] | None
"""One fuel, the shares of several, or None for the register's."""

_NO_OPERATED_ENERGY = missing(
    message("ar-generation.operated-or-spinning", "operated_mwh or spinning_mw")
)


class Terms:
    """How one unit is paid on one day."""

    def __init__(self, unit: Unit, prices: Prices) -> None:
        self.unit = unit
        self.prices = prices

    def reading_fields(self) -> tuple[str, ...]:
        """The optional fields that a reading needs under these terms."""
        return ()

    def totals_fields(self) -> tuple[str, ...]:
        """The same for a month's totals."""
        return ()

    def _peak_field(self) -> tuple[str, ...]:
        return () if self.unit.system == "memstdf" else ("peak_mwh",)

    def paid_mwh(self, hour: Reading) -> Amount:
        return hour.energy_mwh

    def operated_mwh(self, hour: Reading) -> Amount:
        if hour.operated_mwh is not None:
            return hour.operated_mwh
        if hour.spinning_mw is None:
            return _NO_OPERATED_ENERGY
        return hour.energy_mwh + hour.spinning_mw

    def available_mw(self, hour: Reading) -> Amount:
        return given(hour.available_mw, "available_mw")

    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        return ZERO

    def operated(self, operated_mwh: Amount) -> Amount:
        return ZERO

    def peak(self, peak_mwh: Amount, fuel: Burned) -> Amount:
        return ZERO

    def pumping(self, pumped_mwh: Amount) -> Amount:
        return ZERO

    def reactive(self, reactive_mvarh: Amount) -> Amount:
        return ZERO

    def capacity(self, available_mwh: Amount) -> Amount:
        """Price × MW available × hours. The month divides it by its own hours, last of all."""
        return ZERO

    def _at_peak_price(self, peak_mwh: Amount, energy_price: Price) -> Amount:
        if self.unit.system == "memstdf":
            return self.no_peak_in_tierra_del_fuego()
        factor = self.prices.factor(PEAK_FACTOR(self.prices.season))
        return self.prices.pay(peak_mwh, energy_price * factor)

    @step
    def no_peak_in_tierra_del_fuego(self) -> Amount:
        """Annex I §3: the MEMSTDF has no payment for peak hours."""
        return ZERO


class Contracted(Terms):
    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex II §1 and annex III §1: a unit that sells under a contract is not paid here."""
        return ZERO
