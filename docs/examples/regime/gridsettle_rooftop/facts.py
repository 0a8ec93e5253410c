from datetime import date, datetime
from typing import Annotated, Literal

from gridsettle.rules import Between, Every, Fact, Family, Quantity

Tariff = Literal["home", "farm"]
PRICE = Family[Tariff]("price.{tariff}", "EUR/kWh", "What a {tariff}'s exports earn", Between(0))


class Meter(Fact, frozen=True):
    """A meter's register entry, which holds until its next one."""

    key = ("meter", "valid_from")
    book = ("meter",)

    meter: str
    """The meter's name."""
    valid_from: date
    """The first day on which this entry holds."""
    tariff: Tariff
    """Which price it earns."""


class Reading(Fact, frozen=True):
    """What a meter sent to the grid in a quarter-hour."""

    key = ("meter", "start")
    book = ("meter", "start:day")

    meter: str
    """The meter's name."""
    start: Annotated[datetime, Every(minutes=15)]
    """When the quarter-hour starts."""
    energy_kwh: Quantity
    """Energy exported."""
