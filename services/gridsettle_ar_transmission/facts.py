"""What the regime is told each month: availability, and the money that the bonus is split by."""

from zoneinfo import ZoneInfo

from gridsettle.rules import ZERO, Fact, Month, Percent, Quantity

ZONE = ZoneInfo("America/Argentina/Buenos_Aires")


class _OfMonth(Fact, frozen=True):
    concession: str
    """The concession, such as transnoa."""
    month: Month
    """The month."""


class Availability(_OfMonth, frozen=True):
    """How available a concession's network was in a month."""

    key = ("concession", "month")
    book = ("concession", "month")

    index_percent: Percent | None = None
    """The month's own availability index, which the moving mean averages."""
    vpm_percent: Percent | None = None
    """The moving mean (VPM) as published. It replaces the computed one, for this month only."""

    def check(self) -> None:
        if self.index_percent is None and self.vpm_percent is None:
            raise ValueError("index_percent: give it, or vpm_percent, or both")


class Remuneration(_OfMonth, frozen=True):
    """A carrier's gross remuneration in a month."""

    key = ("concession", "month", "carrier")
    book = ("concession", "month")

    carrier: str
    """The concessionaire, or one of its independent carriers."""
    amount: Quantity
    """Pesos, before sanctions."""


class Sanction(_OfMonth, frozen=True):
    """A carrier's sanctions in a month."""

    key = ("concession", "month", "carrier")
    book = ("concession", "month")

    carrier: str
    """The concessionaire, or one of its independent carriers."""
    amount: Quantity
    """Pesos. Send 0 when there was no sanction."""


class Charge(_OfMonth, frozen=True):
    """What a user is charged for one carrier's equipment in a month."""

    key = ("concession", "month", "carrier", "user")
    book = ("concession", "month", "carrier")

    carrier: str
    """The concessionaire, or one of its independent carriers."""
    user: str
    """The market agent that pays."""
    capacity: Quantity = ZERO
    """Pesos for transport capacity (lines); 0 if absent."""
    connection: Quantity = ZERO
    """Pesos for connection (outlets and transformers); 0 if absent."""
    reactive: Quantity = ZERO
    """Pesos for reactive equipment; 0 if absent."""
