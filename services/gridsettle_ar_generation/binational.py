"""Annex IV: Yacyretá and Salto Grande."""

from collections.abc import Sequence

from gridsettle.rules import Amount, priced, step
from gridsettle_ar_generation.facts import FuelShare
from gridsettle_ar_generation.terms import Terms


class Binational(Terms):
    def energy_price(self, fuel: str | None, shares: Sequence[FuelShare]) -> Amount:
        return self.prices[f"price.energy.{self.unit.technology}"]

    @step
    def energy(self, paid_mwh: Amount, price: Amount) -> Amount:
        """Annex IV §3.2: energy earns the plant's own price."""
        return priced(paid_mwh, price)

    @step
    def capacity(self, available_mwh: Amount) -> Amount:
        """Annex IV §2.1 and §2.3: PPHBi, raised for upkeep and for Salto Grande's transmission."""
        price = self.prices["price.capacity.binational"]
        price *= self.prices["factor.binational.maintenance"]
        if self.unit.technology == "salto_grande":
            price *= self.prices["factor.salto_grande.transmission"]
        return priced(available_mwh, price)
