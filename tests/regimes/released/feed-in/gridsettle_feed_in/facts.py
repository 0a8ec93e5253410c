"""What the regime is told."""

from datetime import date

from gridsettle.rules import Fact, Quantity


class Meter(Fact, frozen=True):
    """A meter's register entry, which holds until its next one."""

    key = ("meter", "valid_from")
    book = ("meter",)

    meter: str
    """The meter's name."""
    valid_from: date
    """The first day on which this entry holds."""
    owner: str
    """Who is paid for its exports."""


class Export(Fact, frozen=True):
    """What a meter sent to the grid in a day."""

    key = ("meter", "day")
    book = ("meter", "day")

    meter: str
    """The meter's name."""
    day: date
    """The day."""
    energy_kwh: Quantity
    """Energy exported."""
