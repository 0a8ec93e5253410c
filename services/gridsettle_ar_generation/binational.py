"""Annex IV: Yacyretá and Salto Grande."""

from gridsettle.rules import Amount, step
from gridsettle_ar_generation.parameters import (
    BINATIONAL_CAPACITY,
    BINATIONAL_MAINTENANCE,
    SALTO_GRANDE_ENERGY,
    SALTO_GRANDE_TRANSMISSION,
    YACYRETA_ENERGY,
)
from gridsettle_ar_generation.terms import Burned, Terms


class Binational(Terms):
    def energy_price(self, fuel: Burned) -> Amount:
        is_yacyreta = self.unit.technology == "yacyreta"
        return self.prices[YACYRETA_ENERGY if is_yacyreta else SALTO_GRANDE_ENERGY]

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex IV §3.2: energy earns the plant's own price."""
        return self.prices.pay(paid_mwh, self.energy_price(fuel))

    @step
    def capacity(self, available_mwh: Amount) -> Amount:
        """Annex IV §2.1 and §2.3: PPHBi, raised for upkeep and for Salto Grande's transmission."""
        price = self.prices[BINATIONAL_CAPACITY]
        price *= self.prices[BINATIONAL_MAINTENANCE]
        if self.unit.technology == "salto_grande":
            price *= self.prices[SALTO_GRANDE_TRANSMISSION]
        return self.prices.pay(available_mwh, price)
