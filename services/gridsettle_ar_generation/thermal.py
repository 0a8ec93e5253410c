"""Annexes I and II: thermal units."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache, cached_property

from gridsettle.rules import HUNDRED, ZERO, Amount, Missing, given, message, missing, step
from gridsettle_ar_generation.facts import Fuel, FuelShare, Reading, Technology, Unit
from gridsettle_ar_generation.parameters import (
    FUEL_SHARES_TOLERANCE,
    GUARANTEED_CAPACITY,
    MEMSTDF_CAPACITY,
    OFF_MERIT_SHARE,
    THERMAL_ENERGY,
    THERMAL_OPERATED,
    LargeThermal,
    ThermalClass,
)
from gridsettle_ar_generation.prices import Price, Prices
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
    def __init__(self, unit: Unit, prices: Prices) -> None:
        super().__init__(unit, prices)
        self._fuel_prices: dict[Fuel, Price] = {}

    @cached_property
    def size_class(self) -> ThermalClass | Missing:
        return self.prices.size_class(*_CLASSES[self.unit.technology])

    @cached_property
    def operated_price(self) -> Price:
        return self.prices.of(THERMAL_OPERATED)

    @cached_property
    def base_price(self) -> Price:
        return self.prices.base_capacity(self.size_class)

    @cached_property
    def guaranteed_price(self) -> Price:
        return self.prices.of(GUARANTEED_CAPACITY(self.prices.season))

    @cached_property
    def tierra_del_fuego_price(self) -> Price:
        size_class = self.size_class
        if isinstance(size_class, Missing):
            return Price(size_class)
        if size_class == "tg_small":
            return self.prices.of(MEMSTDF_CAPACITY(self.prices.season))
        return Price(_no_price_in_annex_i(size_class))

    def reading_fields(self) -> tuple[str, ...]:
        return "operated_mwh", "available_mw", *self._fuel_field()

    def totals_fields(self) -> tuple[str, ...]:
        return "operated_mwh", *self._peak_field(), "drp_mw", *self._fuel_field()

    def _fuel_field(self) -> tuple[str, ...]:
        return () if self.unit.fuel else ("fuel",)

    def paid_mwh(self, hour: Reading) -> Amount:
        return self.off_merit_energy() if hour.off_merit else hour.energy_mwh

    def operated_mwh(self, hour: Reading) -> Amount:
        return (
            self.off_merit_operated_energy(hour) if hour.off_merit else super().operated_mwh(hour)
        )

    @step
    def off_merit_energy(self) -> Amount:
        """Annex II §5.1: off the optimum dispatch, a fixed share of the installed power is paid."""
        return self.prices.factor(OFF_MERIT_SHARE) * self.unit.installed_mw

    @step
    def off_merit_operated_energy(self, hour: Reading) -> Amount:
        """Annex II §5.2: that same share, plus the power that was available and not generated."""
        spinning_mw = given(hour.available_mw, "available_mw") - hour.energy_mwh
        if isinstance(spinning_mw, Missing) or spinning_mw > 0:
            return self.off_merit_energy() + spinning_mw
        return self.off_merit_energy()

    def energy_price(self, fuel: Burned) -> Price:
        fuel = fuel or self.unit.fuel
        if not isinstance(fuel, str):
            return self._price_of_shares(fuel) if fuel else Price(_NO_FUEL)
        if fuel not in self._fuel_prices:
            self._fuel_prices[fuel] = self._price_of_fuel(fuel)
        return self._fuel_prices[fuel]

    def _price_of_fuel(self, fuel: Fuel) -> Price:
        if isinstance(self.size_class, Missing):
            return Price(self.size_class)
        return self.prices.of(THERMAL_ENERGY(self.size_class, fuel))

    def _price_of_shares(self, shares: Sequence[FuelShare]) -> Price:
        tolerance = self.prices.factor(FUEL_SHARES_TOLERANCE)
        if isinstance(tolerance, Missing):
            return Price(tolerance)
        if abs(sum(share.percent for share in shares) - HUNDRED) > tolerance:
            return Price(_SHARES_NOT_WHOLE)
        parts = [(each.percent, self.energy_price(each.fuel)) for each in shares if each.percent]
        notes = tuple(note for _, price in parts for note in price.notes)
        return Price(self.blended_price(parts), notes, any(price.unconfirmed for _, price in parts))

    @step
    def blended_price(self, parts: Sequence[tuple[Decimal, Price]]) -> Amount:
        """Annex II §5.1: each fuel's price weighs as its share of the hour."""
        return sum((percent * price.amount for percent, price in parts), ZERO) / HUNDRED

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex II §5.1: energy earns the non-fuel variable cost of its class and fuel."""
        return self.prices.pay(paid_mwh, self.energy_price(fuel))

    @step
    def operated(self, operated_mwh: Amount) -> Amount:
        """Annex II §5.2: operated energy earns one price, whatever the fuel."""
        return self.prices.pay(operated_mwh, self.operated_price)

    @step
    def peak(self, peak_mwh: Amount, fuel: Burned) -> Amount:
        """Annex II §6: peak hours earn the energy price again, twice in summer and winter."""
        return self._at_peak_price(peak_mwh, self.energy_price(fuel))

    def capacity(self, available_mwh: Amount) -> Amount:
        if self.unit.system == "memstdf":
            return self.tierra_del_fuego_capacity(available_mwh)
        if self.unit.digo:
            return self.guaranteed_capacity(available_mwh)
        return self.base_capacity(available_mwh)

    @step
    def base_capacity(self, available_mwh: Amount) -> Amount:
        """Annex II §4.3: without DIGO, available power earns the base price of its class."""
        return self.prices.pay(available_mwh, self.base_price)

    @step
    def guaranteed_capacity(self, available_mwh: Amount) -> Amount:
        """Annex II §4.4: with DIGO, available power earns the season's guaranteed price."""
        return self.prices.pay(available_mwh, self.guaranteed_price)

    @step
    def tierra_del_fuego_capacity(self, available_mwh: Amount) -> Amount:
        """Annex I §1 and §2: small gas turbines earn a seasonal price, and DIGO does not apply."""
        return self.prices.pay(available_mwh, self.tierra_del_fuego_price)
