"""Annex III: hydro, pumped storage and non-conventional sources."""

from functools import cached_property

from gridsettle.rules import Amount, Missing, Parameter, given, step
from gridsettle_ar_generation.facts import Reading, Technology
from gridsettle_ar_generation.parameters import (
    BASE_CAPACITY,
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
from gridsettle_ar_generation.terms import Burned, Terms

_CLASSES: dict[Technology, tuple[tuple[LargerHydro, ...], HydroClass]] = {
    "hydro": (("hydro_large", "hydro_medium", "hydro_small"), "hydro_renewable"),
    "pumped": (("pumped_large", "pumped_medium"), "pumped_small"),
}


class Hydro(Terms):
    @cached_property
    def base_price(self) -> Parameter | Missing:
        size_class = self.prices.size_class(*_CLASSES[self.unit.technology])
        return size_class if isinstance(size_class, Missing) else BASE_CAPACITY(size_class)

    def energy_price(self, fuel: Burned) -> Amount:
        return self.prices[HYDRO_ENERGY]

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex III §4.1: energy earns the hydro price."""
        return self.prices.pay(paid_mwh, self.energy_price(fuel))

    @step
    def operated(self, operated_mwh: Amount) -> Amount:
        """Annex III §4.2: operated energy earns its own price."""
        return self.prices.pay(operated_mwh, self.prices[HYDRO_OPERATED])

    @step
    def peak(self, peak_mwh: Amount, fuel: Burned) -> Amount:
        """Annex III §5: peak hours earn the energy price again, twice in summer and winter."""
        return self._at_peak_price(peak_mwh, fuel)

    @step
    def capacity(self, available_mwh: Amount) -> Amount:
        """Annex III §2 and §3.2: the base price of the class, raised for upkeep and river works."""
        base = self.base_price
        price = base if isinstance(base, Missing) else self.prices[base]
        price *= self.prices[HYDRO_MAINTENANCE]
        if self.unit.control_structures and self.unit.technology == "hydro":
            price *= self.prices[CONTROL_STRUCTURES]
        return self.prices.pay(available_mwh, price)


class Pumped(Hydro):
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
        return self.prices.pay(pumped_mwh, self.prices[HYDRO_ENERGY])

    @step
    def reactive(self, reactive_mvarh: Amount) -> Amount:
        """Annex III §4.3: running as a synchronous condenser earns a price for reactive energy."""
        return self.prices.pay(reactive_mvarh, self.prices[REACTIVE_ENERGY])


class NonConventional(Terms):
    def energy_price(self, fuel: Burned) -> Amount:
        return self.prices[NON_CONVENTIONAL_ENERGY]

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex III §6.2: energy alone is paid, and only in part before commercial operation."""
        price = self.energy_price(fuel)
        if not self.unit.commercial:
            price *= self.prices[BEFORE_COMMERCIAL_SHARE]
        return self.prices.pay(paid_mwh, price)
