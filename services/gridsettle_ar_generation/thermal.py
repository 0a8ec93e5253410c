"""Annexes I and II: thermal units."""

from collections.abc import Sequence
from functools import cache, cached_property

from gridsettle.rules import HUNDRED, ZERO, Amount, Missing, given, message, missing, step
from gridsettle_ar_generation.facts import FuelShare, Reading, Technology
from gridsettle_ar_generation.parameters import (
    BASE_CAPACITY,
    FUEL_SHARES_TOLERANCE,
    GUARANTEED_CAPACITY,
    MEMSTDF_CAPACITY,
    OFF_MERIT_SHARE,
    THERMAL_ENERGY,
    THERMAL_OPERATED,
    LargeThermal,
    ThermalClass,
)
from gridsettle_ar_generation.terms import Burned, Terms

_CLASSES: dict[Technology, tuple[tuple[LargeThermal], ThermalClass]] = {
    "cc": (("cc_large",), "cc_small"),
    "tv": (("tv_large",), "tv_small"),
    "tg": (("tg_large",), "tg_small"),
    "engine": (("engine_large",), "engine_small"),
}
_NO_FUEL = missing(message("ar-generation.fuel", "fuel"))
_SHARES_NOT_WHOLE = missing(message("ar-generation.fuel-shares", "fuel shares that add up to 100"))


@cache
def _no_price_in_annex_i(size_class: ThermalClass) -> Missing:
    return missing(
        message(
            "ar-generation.annex-i-capacity-price",
            "a capacity price: annex I has none for {size_class}",
            size_class=size_class,
        )
    )


class Thermal(Terms):
    @cached_property
    def size_class(self) -> ThermalClass | Missing:
        return self.prices.size_class(*_CLASSES[self.unit.technology])

    def paid_mwh(self, hour: Reading) -> Amount:
        return self.off_merit_energy() if hour.off_merit else hour.energy_mwh

    def operated_mwh(self, hour: Reading) -> Amount:
        return (
            self.off_merit_operated_energy(hour) if hour.off_merit else super().operated_mwh(hour)
        )

    @step
    def off_merit_energy(self) -> Amount:
        """Annex II §5.1: off the optimum dispatch, a fixed share of the installed power is paid."""
        return self.prices[OFF_MERIT_SHARE] * self.unit.installed_mw

    @step
    def off_merit_operated_energy(self, hour: Reading) -> Amount:
        """Annex II §5.2: that same share, plus the power that was available and not generated."""
        spinning_mw = given(hour.available_mw, "available_mw") - hour.energy_mwh
        if isinstance(spinning_mw, Missing) or spinning_mw > 0:
            return self.off_merit_energy() + spinning_mw
        return self.off_merit_energy()

    def energy_price(self, fuel: Burned) -> Amount:
        fuel = fuel or self.unit.fuel
        if not isinstance(fuel, str):
            return self.blended_price(fuel) if fuel else _NO_FUEL
        size_class = self.size_class
        if isinstance(size_class, Missing):
            return size_class
        return self.prices[THERMAL_ENERGY(size_class, fuel)]

    @step
    def blended_price(self, shares: Sequence[FuelShare]) -> Amount:
        """Annex II §5.1: each fuel's price weighs as its share of the hour."""
        tolerance = self.prices[FUEL_SHARES_TOLERANCE]
        if isinstance(tolerance, Missing):
            return tolerance
        if abs(sum(share.percent for share in shares) - HUNDRED) > tolerance:
            return _SHARES_NOT_WHOLE
        weighted: Amount = ZERO
        for share in shares:
            if share.percent:
                weighted += share.percent * self.energy_price(share.fuel)
        return weighted / HUNDRED

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex II §5.1: energy earns the non-fuel variable cost of its class and fuel."""
        return self.prices.pay(paid_mwh, self.energy_price(fuel))

    @step
    def operated(self, operated_mwh: Amount) -> Amount:
        """Annex II §5.2: operated energy earns one price, whatever the fuel."""
        return self.prices.pay(operated_mwh, self.prices[THERMAL_OPERATED])

    @step
    def peak(self, peak_mwh: Amount, fuel: Burned) -> Amount:
        """Annex II §6: peak hours earn the energy price again, twice in summer and winter."""
        return self._at_peak_price(peak_mwh, fuel)

    def capacity(self, available_mwh: Amount) -> Amount:
        if self.unit.system == "memstdf":
            return self.tierra_del_fuego_capacity(available_mwh)
        if self.unit.digo:
            return self.guaranteed_capacity(available_mwh)
        return self.base_capacity(available_mwh)

    @step
    def base_capacity(self, available_mwh: Amount) -> Amount:
        """Annex II §4.3: without DIGO, available power earns the base price of its class."""
        size_class = self.size_class
        price = (
            size_class
            if isinstance(size_class, Missing)
            else self.prices[BASE_CAPACITY(size_class)]
        )
        return self.prices.pay(available_mwh, price)

    @step
    def guaranteed_capacity(self, available_mwh: Amount) -> Amount:
        """Annex II §4.4: with DIGO, available power earns the season's guaranteed price."""
        return self.prices.pay(available_mwh, self.prices[GUARANTEED_CAPACITY(self.prices.season)])

    @step
    def tierra_del_fuego_capacity(self, available_mwh: Amount) -> Amount:
        """Annex I §1 and §2: small gas turbines earn a seasonal price, and DIGO does not apply."""
        size_class = self.size_class
        price: Amount
        if isinstance(size_class, Missing):
            price = size_class
        elif size_class == "tg_small":
            price = self.prices[MEMSTDF_CAPACITY(self.prices.season)]
        else:
            price = _no_price_in_annex_i(size_class)
        return self.prices.pay(available_mwh, price)
