"""What the regime is told: who holds which equipment, the measurements, and the paperwork."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, TypeAlias
from zoneinfo import ZoneInfo

from gridsettle.rules import Between, Fact, Month, Quantity, Text, message

ZONE = ZoneInfo("America/Bogota")
PERIODS = 24

Period: TypeAlias = Annotated[int, Between(1, PERIODS)]


class Branch(Fact, frozen=True):
    """A line's or a transformer's register entry, which holds until its next one."""

    key = ("branch", "valid_from")
    book = ("branch",)

    branch: str
    """The branch's name."""
    valid_from: date
    """The first day on which this entry holds."""
    level: Literal["str", "sdl", "stn"]
    """str is voltage level 4, sdl is below it, and stn is above it and never counted."""
    operator: str | None = None
    """The network operator that it is assigned to; nobody's if absent."""


class Bus(Fact, frozen=True):
    """A demand bus's register entry, which holds until its next one."""

    key = ("bus", "valid_from")
    book = ("bus",)

    bus: str
    """The bus's name."""
    valid_from: date
    """The first day on which this entry holds."""
    operator: str | None = None
    """The network operator that it is assigned to; nobody's if absent."""


class Border(Fact, frozen=True):
    """The register entry of a point where power can enter an operator's market."""

    key = ("border", "valid_from")
    book = ("border",)

    border: str
    """The border's name."""
    valid_from: date
    """The first day on which this entry holds."""
    operator: str | None = None
    """The network operator whose market it feeds; nobody's if absent."""


class BranchLoss(Fact, frozen=True):
    """A branch's loss in one period. The first of the three ways of giving it counts."""

    key = ("branch", "day", "period")
    book = ("branch", "day")

    branch: str
    """The branch's name."""
    day: date
    """The day."""
    period: Period
    """The hour of the day; 1 is 00:00-01:00."""
    loss_mw: Decimal | None = None
    """The loss. Load flows give tiny negative ones, which count as they come."""
    p_from_mw: Decimal | None = None
    """Active power into the branch at one end."""
    p_to_mw: Decimal | None = None
    """Active power into the branch at the other end; the two add up to the loss."""
    in_service: bool = True
    """False for a branch out of service, which loses nothing."""

    def check(self) -> None:
        if self.loss_mw is None and self.in_service and None in (self.p_from_mw, self.p_to_mw):
            raise ValueError(
                message(
                    "co-losses.no-loss",
                    "loss_mw: give it, or p_from_mw and p_to_mw, or in_service: false",
                )
            )


class Demand(Fact, frozen=True):
    """A bus's demand in one period."""

    key = ("bus", "day", "period")
    book = ("bus", "day")

    bus: str
    """The bus's name."""
    day: date
    """The day."""
    period: Period
    """The hour of the day; 1 is 00:00-01:00."""
    demand_mw: Decimal
    """Active demand."""


class Inflow(Fact, frozen=True):
    """The flow over a border in one period."""

    key = ("border", "day", "period")
    book = ("border", "day")

    border: str
    """The border's name."""
    day: date
    """The day."""
    period: Period
    """The hour of the day; 1 is 00:00-01:00."""
    flow_mw: Decimal
    """Positive enters the market; a negative flow counts as 0."""


class SelectedDay(Fact, frozen=True):
    """One of the four days of a month that stand for it."""

    key = ("day",)
    book = ("day:month",)

    day: date
    """The working day of highest or of lowest national demand, or the first Saturday or Sunday."""


class CalendarDay(Fact, frozen=True):
    """Whether a day is a holiday, whatever the law's calendar says of it."""

    key = ("day",)
    book = ("day:month",)

    day: date
    """The day."""
    holiday: bool
    """True makes it a holiday, and false an ordinary day of its week."""


class EnergyBalance(Fact, frozen=True):
    """The energy that entered and left level 4 of an operator's market in a month."""

    key = ("operator", "month")
    book = ("operator", "month")

    operator: str
    """The network operator."""
    month: Month
    """The month measured."""
    imported_mwh: Quantity
    """All the energy that entered level 4."""
    exported_mwh: Quantity
    """All the energy that left level 4."""


class MethodChange(Fact, frozen=True):
    """How far an operator's request for the net exporter's formula has come (annex 2)."""

    key = ("operator",)
    book = ("operator",)

    operator: str
    """The network operator."""
    xm_concept: date | None = None
    """The date of XM's favourable technical concept."""
    committee_concept: date | None = None
    """The date of the Distribution Committee's favourable concept."""
    cno_minutes: date | None = None
    """The date on which the CNO's minutes were notified."""


class Observation(Fact, frozen=True):
    """An operator's observation on a month's calculation (annex 3). It is open until answered."""

    key = ("id",)
    book = ("id",)
    private = ("company", "name", "role", "email", "city", "phone")

    id: str
    """The observation's reference."""
    operator: str
    """The network operator that makes it."""
    month: Month
    """The month under review."""
    request: Literal[
        "technical_parameters",
        "redispatch_case",
        "method",
        "equipment_assignment",
        "commercial_border",
    ]
    """What it is about."""
    question: Text
    """The question."""
    days: Text | None = None
    """The days to review."""
    requested_on: date | None = None
    """The date of the request."""
    company: Text | None = None
    """The requester's company."""
    name: Text | None = None
    """The requester's name."""
    role: Text | None = None
    """The requester's role."""
    email: Text | None = None
    """The requester's email address."""
    city: Text | None = None
    """The requester's city."""
    phone: Text | None = None
    """The requester's telephone number."""
    answer: Text | None = None
    """The answer, which closes it."""
