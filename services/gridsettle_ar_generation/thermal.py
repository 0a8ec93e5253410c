"""Annexes I and II: thermal units."""

from collections.abc import Sequence

from gridsettle.rules import HUNDRED, ZERO, Amount, Missing, given, missing, step
from gridsettle_ar_generation.facts import FuelShare, Reading
from gridsettle_ar_generation.terms import Burned, Terms


class Thermal(Terms):
    def paid_mwh(self, hour: Reading) -> Amount:
        return self.off_merit_energy() if hour.off_merit else hour.energy_mwh

    def operated_mwh(self, hour: Reading) -> Amount:
        return (
            self.off_merit_operated_energy(hour) if hour.off_merit else super().operated_mwh(hour)
        )

    @step
    def off_merit_energy(self) -> Amount:
        """Annex II §5.1: off the optimum dispatch, a fixed share of the installed power is paid."""
        return self.prices["factor.off_merit"] * self.unit.installed_mw

    @step
    def off_merit_operated_energy(self, hour: Reading) -> Amount:
        """Annex II §5.2: that same share, plus the power that was available and not generated."""
        spinning_mw = given(hour.available_mw, "available_mw") - hour.energy_mwh
        if isinstance(spinning_mw, Missing) or spinning_mw > 0:
            return self.off_merit_energy() + spinning_mw
        return self.off_merit_energy()

    def energy_price(self, fuel: Burned) -> Amount:
        fuel = fuel or self.unit.fuel
        if isinstance(fuel, str):
            return self.prices.of_class("energy", fuel)
        return self.blended_price(fuel) if fuel else missing("fuel")

    @step
    def blended_price(self, shares: Sequence[FuelShare]) -> Amount:
        """Annex II §5.1: each fuel's price weighs as its share of the hour."""
        tolerance = self.prices["tolerance.fuel_shares"]
        if isinstance(tolerance, Missing):
            return tolerance
        if abs(sum(share.percent for share in shares) - HUNDRED) > tolerance:
            return missing("fuel shares that add up to 100")
        weighted: Amount = ZERO
        for share in shares:
            if share.percent:
                weighted += share.percent * self.prices.of_class("energy", share.fuel)
        return weighted / HUNDRED

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex II §5.1: energy earns the non-fuel variable cost of its class and fuel."""
        return self.prices.pay(paid_mwh, self.energy_price(fuel))

    @step
    def operated(self, operated_mwh: Amount) -> Amount:
        """Annex II §5.2: operated energy earns one price, whatever the fuel."""
        return self.prices.pay(operated_mwh, self.prices["price.operated.thermal"])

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
        return self.prices.pay(available_mwh, self.prices.of_class("capacity"))

    @step
    def guaranteed_capacity(self, available_mwh: Amount) -> Amount:
        """Annex II §4.4: with DIGO, available power earns the season's guaranteed price."""
        return self.prices.pay(available_mwh, self.prices[f"price.digo.{self.prices.season}"])

    @step
    def tierra_del_fuego_capacity(self, available_mwh: Amount) -> Amount:
        """Annex I §1 and §2: small gas turbines earn a seasonal price, and DIGO does not apply."""
        size_class = self.prices.size_class
        price: Amount
        if isinstance(size_class, Missing):
            price = size_class
        elif size_class == "tg_small":
            price = self.prices[f"price.capacity.memstdf.{self.prices.season}"]
        else:
            price = missing(f"a capacity price: annex I has none for {size_class}")
        return self.prices.pay(available_mwh, price)
