"""The quality bonus of an Argentine transmission concession: Resolución ENRE 77/2017, annex VI."""

from gridsettle.rules import MainResults, Regime
from gridsettle_ar_transmission import parameters
from gridsettle_ar_transmission.bonus import monthly_bonus
from gridsettle_ar_transmission.doubts import FRACTION
from gridsettle_ar_transmission.expected import expected_in, paid_carriers
from gridsettle_ar_transmission.facts import (
    ZONE,
    Availability,
    Charge,
    Equipment,
    Outage,
    OutageLog,
    Remuneration,
    Sanction,
)
from gridsettle_ar_transmission.index import availability_index
from gridsettle_ar_transmission.kinds import AVAILABILITY_INDEX, BONUS, CARRIER_MONTH, USER_MONTH
from gridsettle_ar_transmission.outages import (
    equipment_month,
    logged_month,
    month_losses,
    outage_months,
)
from gridsettle_ar_transmission.register import day_changes, equipment_changes
from gridsettle_ar_transmission.remedies import REMEDIES
from gridsettle_ar_transmission.shares import carrier_months, user_months

__all__ = ["REGIME"]

REGIME = Regime(
    name="ar-transmission",
    title="Argentine transmission quality bonus",
    regulation="Resolución ENRE 77/2017",
    zone=ZONE,
    package=__name__,
    parameters=parameters,
    facts=[Availability, Remuneration, Sanction, Charge, Equipment, Outage, OutageLog],
    kinds=[BONUS, CARRIER_MONTH, USER_MONTH, AVAILABILITY_INDEX],
    rules=[
        equipment_changes,
        day_changes,
        logged_month,
        outage_months,
        equipment_month,
        month_losses,
        availability_index,
        monthly_bonus,
        carrier_months,
        user_months,
        paid_carriers,
    ],
    checks=[FRACTION],
    remedies=REMEDIES,
    main_results=MainResults([BONUS], subjects=expected_in),
    example="A made-up concession with made-up targets, whose availability climbs the bonus ramp.",
)
