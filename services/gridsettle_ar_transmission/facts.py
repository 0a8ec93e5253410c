"""What the regime is told: availability or the outages behind it, and the money to split by."""

from datetime import date, datetime
from typing import Annotated, Literal, TypeAlias
from zoneinfo import ZoneInfo

from gridsettle.rules import ZERO, Aliases, Every, Fact, Month, Percent, Quantity, message

ZONE = ZoneInfo("America/Argentina/Buenos_Aires")

Minute: TypeAlias = Annotated[datetime, Every(minutes=1)]
EquipmentKind: TypeAlias = Annotated[
    Literal["line", "transformer", "connection"],
    Aliases({"línea": "line", "transformador": "transformer", "conexión": "connection"}),
]
Category: TypeAlias = Annotated[
    Literal["forced", "scheduled", "excluded"],
    Aliases({"forzada": "forced", "programada": "scheduled", "excluida": "excluded"}),
]


class _OfMonth(Fact, frozen=True):
    concession: str
    """The concession, such as transnoa."""
    month: Month
    """The month."""


class Availability(_OfMonth, frozen=True):
    """The availability of a concession's network, as published for a month."""

    key = ("concession", "month")
    book = ("concession", "month")

    index_percent: Percent | None = None
    """The index published for the month, which covers a trailing year. It replaces the one
    computed from outages."""
    vpm_percent: Percent | None = None
    """The moving mean (VPM) as published. It replaces the computed one, for this month only."""

    def check(self) -> None:
        if self.index_percent is None and self.vpm_percent is None:
            raise ValueError(
                message(
                    "ar-transmission.no-figure", "index_percent: give it, or vpm_percent, or both"
                )
            )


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


class Equipment(Fact, frozen=True):
    """A line, transformer or connection's register entry, which holds until its next one."""

    key = ("concession", "equipment", "valid_from")
    book = ("concession", "equipment")

    concession: str
    """The concession, such as transnoa."""
    equipment: str
    """The name that its outages give."""
    valid_from: date
    """The day from whose 00:00 this entry holds."""
    kind: EquipmentKind
    """Which part of the index it counts in."""
    length_km: Quantity | None = None
    """A line's length. One in service needs it."""
    capacity_mva: Quantity | None = None
    """A transformer's capacity. One in service needs it."""
    in_service: bool = True
    """False from the day on which it is retired; true if absent."""

    def check(self) -> None:
        if self.in_service and self.kind == "line" and not self.length_km:
            raise ValueError(
                message(
                    "ar-transmission.no-length", "length_km: a line in service needs one above 0"
                )
            )
        if self.in_service and self.kind == "transformer" and not self.capacity_mva:
            raise ValueError(
                message(
                    "ar-transmission.no-capacity",
                    "capacity_mva: a transformer in service needs one above 0",
                )
            )


class Outage(Fact, frozen=True):
    """A time for which a piece of equipment was unavailable."""

    key = ("concession", "equipment", "start")
    book = ("concession", "equipment", "start:month")

    concession: str
    """The concession, such as transnoa."""
    equipment: str
    """Its name in the register."""
    start: Minute
    """The first minute out. To correct it, retract the outage and send the right one."""
    category: Category
    """An excluded outage, such as a successful reclosure, is not held against the carrier."""
    end: Minute | None = None
    """The first minute back. Absent while the outage lasts."""
    unserved_mwh: Quantity | None = None
    """For a transformer, the energy not supplied from start to end. Send 0 when there was none."""

    def check(self) -> None:
        if self.end is not None and self.end <= self.start:
            raise ValueError(
                message("ar-transmission.end-before-start", "end: must be after start")
            )
        if self.end is None and self.unserved_mwh:
            raise ValueError(
                message(
                    "ar-transmission.unserved-without-end",
                    "unserved_mwh: above 0, it needs an end to be spread up to",
                )
            )


class OutageLog(_OfMonth, frozen=True):
    """Says that all of a month's outages have been sent, even if it had none."""

    key = ("concession", "month")
    book = ("concession", "month")
