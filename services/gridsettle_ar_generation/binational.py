"""Annex IV: Yacyretá and Salto Grande."""

from functools import cached_property

from gridsettle.rules import Amount, step
from gridsettle_ar_generation.parameters import (
    BINATIONAL_CAPACITY,
    BINATIONAL_MAINTENANCE,
    SALTO_GRANDE_ENERGY,
    SALTO_GRANDE_TRANSMISSION,
    YACYRETA_ENERGY,
)
from gridsettle_ar_generation.prices import Price
from gridsettle_ar_generation.terms import Burned, Terms


class Binational(Terms):
    def reading_fields(self) -> tuple[str, ...]:
        return ("available_mw",)

    def totals_fields(self) -> tuple[str, ...]:
        return ("drp_mw",)

    @cached_property
    def energy_price(self) -> Price:
        is_yacyreta = self.unit.technology == "yacyreta"
        return self.prices.of(YACYRETA_ENERGY if is_yacyreta else SALTO_GRANDE_ENERGY)

    @cached_property
    def capacity_price(self) -> Price:
        price = self.prices.of(BINATIONAL_CAPACITY) * self.prices.factor(BINATIONAL_MAINTENANCE)
        if self.unit.technology == "salto_grande":
            price *= self.prices.factor(SALTO_GRANDE_TRANSMISSION)
        return price

    @step
    def energy(self, paid_mwh: Amount, fuel: Burned) -> Amount:
        """Annex IV §3.2: energy earns the plant's own price."""
        return self.prices.pay(paid_mwh, self.energy_price)

    @step
    def capacity(self, available_mwh: Amount) -> Amount:
        """Annex IV §2.1 and §2.3: PPHBi, raised for upkeep and for Salto Grande's transmission."""
        return self.prices.pay(available_mwh, self.capacity_price)
