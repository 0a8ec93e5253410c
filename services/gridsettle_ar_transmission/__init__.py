"""The quality bonus of an Argentine transmission concession: Resolución ENRE 77/2017, annex VI."""

from gridsettle.rules import Regime
from gridsettle_ar_transmission.bonus import monthly_bonus
from gridsettle_ar_transmission.facts import ZONE, Availability, Charge, Remuneration, Sanction
from gridsettle_ar_transmission.kinds import BONUS, CARRIER_MONTH, USER_MONTH
from gridsettle_ar_transmission.shares import carrier_months, user_months

__all__ = ["REGIME"]

REGIME = Regime(
    name="ar-transmission",
    title="Argentine transmission quality bonus",
    regulation="Resolución ENRE 77/2017",
    zone=ZONE,
    package=__name__,
    facts=[Availability, Remuneration, Sanction, Charge],
    kinds=[BONUS, CARRIER_MONTH, USER_MONTH],
    rules=[monthly_bonus, carrier_months, user_months],
    example="A made-up concession with made-up targets, whose availability climbs the bonus ramp.",
)
