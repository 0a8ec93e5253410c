"""Annex IV: Yacyretá and Salto Grande."""

from gridsettle.rules import Amount, step
from gridsettle_ar_generation.terms import Burned, Terms


class Binational(Terms):
    def energy_price(self, fuel: Burned) -> Amount:
        return self.prices[f"price.energy.{self.unit.technology}"]

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex IV §3.2: energy earns the plant's own price."""
        return self.prices.pay(paid_mwh, self.energy_price(fuel))

    @step
    def capacity(self, available_mwh: Amount) -> Amount:
        """Annex IV §2.1 and §2.3: PPHBi, raised for upkeep and for Salto Grande's transmission."""
        price = self.prices["price.capacity.binational"]
        price *= self.prices["factor.binational.maintenance"]
        if self.unit.technology == "salto_grande":
            price *= self.prices["factor.salto_grande.transmission"]
        return self.prices.pay(available_mwh, price)
