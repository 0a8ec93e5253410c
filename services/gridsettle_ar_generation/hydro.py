"""Annex III: hydro, pumped storage and non-conventional sources."""

from functools import cached_property

from gridsettle.rules import Amount, given, step
from gridsettle_ar_generation.facts import Reading, Technology
from gridsettle_ar_generation.parameters import (
    BEFORE_COMMERCIAL_SHARE,
    CONTROL_STRUCTURES,
    HYDRO_ENERGY,
    HYDRO_MAINTENANCE,
    HYDRO_OPERATED,
    NON_CONVENTIONAL_ENERGY,
    REACTIVE_ENERGY,
    HydroClass,
    LargerHydro,
)
from gridsettle_ar_generation.prices import Price
from gridsettle_ar_generation.terms import Burned, Terms

_CLASSES: dict[Technology, tuple[tuple[LargerHydro, ...], HydroClass]] = {
    "hydro": (("hydro_large", "hydro_medium", "hydro_small"), "hydro_renewable"),
    "pumped": (("pumped_large", "pumped_medium"), "pumped_small"),
}


class Hydro(Terms):
    def reading_fields(self) -> tuple[str, ...]:
        return "operated_mwh", "available_mw"

    def totals_fields(self) -> tuple[str, ...]:
        return "operated_mwh", *self._peak_field(), "drp_mw"

    @cached_property
    def energy_price(self) -> Price:
        return self.prices.of(HYDRO_ENERGY)

    @cached_property
    def operated_price(self) -> Price:
        return self.prices.of(HYDRO_OPERATED)

    @cached_property
    def capacity_price(self) -> Price:
        size_class = self.prices.size_class(*_CLASSES[self.unit.technology])
        price = self.prices.base_capacity(size_class) * self.prices.factor(HYDRO_MAINTENANCE)
        if self.unit.control_structures and self.unit.technology == "hydro":
            price *= self.prices.factor(CONTROL_STRUCTURES)
        return price

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex III §4.1: energy earns the hydro price."""
        return self.prices.pay(paid_mwh, self.energy_price)

    @step
    def operated(self, operated_mwh: Amount) -> Amount:
        """Annex III §4.2: operated energy earns its own price."""
        return self.prices.pay(operated_mwh, self.operated_price)

    @step
    def peak(self, peak_mwh: Amount, fuel: Burned) -> Amount:
        """Annex III §5: peak hours earn the energy price again, twice in summer and winter."""
        return self._at_peak_price(peak_mwh, self.energy_price)

    @step
    def capacity(self, available_mwh: Amount) -> Amount:
        """Annex III §2 and §3.2: the base price of the class, raised for upkeep and river works."""
        return self.prices.pay(available_mwh, self.capacity_price)


class Pumped(Hydro):
    def reading_fields(self) -> tuple[str, ...]:
        return *super().reading_fields(), "pumped_mwh", "pump_available_mw"

    def totals_fields(self) -> tuple[str, ...]:
        return *super().totals_fields(), "pumped_mwh"

    @cached_property
    def reactive_price(self) -> Price:
        return self.prices.of(REACTIVE_ENERGY)

    @step
    def available_mw(self, hour: Reading) -> Amount:
        """Annex III §3.1: availability as a turbine and as a pump both count."""
        as_pump_mw = given(hour.pump_available_mw, "pump_available_mw")
        return (super().available_mw(hour) + as_pump_mw) / 2

    def operated_mwh(self, hour: Reading) -> Amount:
        operated_mwh = super().operated_mwh(hour)
        if hour.operated_mwh is None and hour.pumped_mwh:
            return operated_mwh + hour.pumped_mwh
        return operated_mwh

    @step
    def pumping(self, pumped_mwh: Amount) -> Amount:
        """Annex III §4.3: energy used for pumping earns the hydro price too."""
        return self.prices.pay(pumped_mwh, self.energy_price)

    @step
    def reactive(self, reactive_mvarh: Amount) -> Amount:
        """Annex III §4.3: running as a synchronous condenser earns a price for reactive energy."""
        return self.prices.pay(reactive_mvarh, self.reactive_price)


class NonConventional(Terms):
    @cached_property
    def energy_price(self) -> Price:
        price = self.prices.of(NON_CONVENTIONAL_ENERGY)
        if not self.unit.commercial:
            price *= self.prices.factor(BEFORE_COMMERCIAL_SHARE)
        return price

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex III §6.2: energy alone is paid, and only in part before commercial operation."""
        return self.prices.pay(paid_mwh, self.energy_price)
