"""What the regime is told: the register of units, what they produced, and steps in prices."""

from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Annotated, Literal, TypeAlias
from zoneinfo import ZoneInfo

from gridsettle.rules import (
    HUNDRED,
    ZERO,
    Aliases,
    Fact,
    Month,
    ParameterEntry,
    ParameterStep,
    Percent,
    Quantity,
    Text,
    hours_between,
    message,
    rounded,
    step,
)

ZONE = ZoneInfo("America/Argentina/Buenos_Aires")

Technology: TypeAlias = Literal[
    "cc", "tv", "tg", "engine", "hydro", "pumped",
    "wind", "solar", "biomass", "biogas", "landfill_gas", "yacyreta", "salto_grande",
]  # fmt: skip
Fuel: TypeAlias = Annotated[
    Literal["gas", "fuel_oil", "gas_oil", "bio", "coal"],
    Aliases({"GN": "gas", "FO": "fuel_oil", "GO": "gas_oil", "BD": "bio", "CM": "coal"}),
]


@cache
def hours_in(month: Month) -> int:
    return hours_between(month.first_day, month.last_day, ZONE)


@cache
def days_of(month: Month) -> tuple[date, ...]:
    return tuple(month.first_day.replace(day=day) for day in range(1, month.last_day.day + 1))


class Unit(Fact, frozen=True):
    """A generating unit's register entry, which holds until its next one."""

    key = ("unit", "valid_from")
    book = ("unit",)

    unit: str
    """The unit's code."""
    valid_from: date
    """The first day on which this entry holds."""
    agent: str
    """The market agent that is paid for the unit."""
    technology: Annotated[
        Technology, Aliases({"DI": "engine", "HI": "hydro", "EO": "wind", "FV": "solar"})
    ]
    """cc is a combined cycle, tv a steam turbine and tg a gas turbine."""
    installed_mw: Quantity
    """Net installed power."""
    class_mw: Quantity | None = None
    """The power that picks the size class, if not installed_mw: the whole cycle for a combined
    cycle, the plant for hydro and engines."""
    fuel: Fuel | None = None
    """The fuel burned when a reading names none."""
    system: Literal["mem", "memstdf"] = "mem"
    """memstdf is the Tierra del Fuego system."""
    digo: bool = False
    """Whether the unit offers guaranteed availability (DIGO)."""
    control_structures: bool = False
    """Whether it is a head plant that runs river works with no plant of their own."""
    contracted: bool = False
    """Whether it sells under a contract, and so is paid nothing here."""
    commercial: bool = True
    """False until commercial operation is authorised."""
    in_service: bool = True
    """False while it is retired or not yet built: nothing is awaited from it, or paid to it."""


class Reading(Fact, frozen=True):
    """One hour of one unit."""

    key = ("unit", "start")
    book = ("unit", "start:day")

    unit: str
    """The unit's code."""
    start: datetime
    """The start of the hour; Buenos Aires time unless it has an offset."""
    energy_mwh: Quantity
    """Metered energy. For a binational plant, what served the Argentine system."""
    operated_mwh: Quantity | None = None
    """Operated energy. If absent: energy, plus spinning reserve, plus pumping."""
    spinning_mw: Quantity | None = None
    """Spinning reserve."""
    available_mw: Quantity | None = None
    """Power available, less only the outages that are the generator's own responsibility."""
    fuel: Fuel | None = None
    """The fuel burned in this hour."""
    maintenance: bool = False
    """Whether the hour falls in agreed, scheduled maintenance."""
    off_merit: bool = False
    """Dispatched off the optimum, and not forced by transport, voltage or security."""
    pumped_mwh: Quantity | None = None
    """Energy used for pumping."""
    pump_available_mw: Quantity | None = None
    """Power available as a pump."""
    reactive_mvarh: Quantity | None = None
    """Reactive energy exchanged on request as a synchronous condenser."""


class FuelShare(Fact, frozen=True):
    """One fuel's share of an hour in which a unit burned several."""

    key = ("unit", "start", "fuel")
    book = ("unit", "start:day")

    unit: str
    """The unit's code."""
    start: datetime
    """The start of the hour; Buenos Aires time unless it has an offset."""
    fuel: Fuel
    """The fuel, by name or by CAMMESA's code."""
    percent: Percent
    """Its share. The shares of an hour add up to 100."""


class MonthTotals(Fact, frozen=True):
    """A unit's whole month, counted only if it has no hourly reading in that month."""

    key = ("unit", "month")
    book = ("unit", "month")

    unit: str
    """The unit's code."""
    month: Month
    """The month."""
    energy_mwh: Quantity
    """Metered energy."""
    operated_mwh: Quantity | None = None
    """Operated energy."""
    peak_mwh: Quantity | None = None
    """The part of the metered energy that came between 18:00 and 23:00."""
    drp_mw: Quantity | None = None
    """Mean power available outside maintenance (DRP)."""
    maintenance_hours: Quantity = ZERO
    """Hours of agreed, scheduled maintenance."""
    fuel: Fuel | None = None
    """The fuel burned in this month."""
    pumped_mwh: Quantity | None = None
    """Energy used for pumping."""
    reactive_mvarh: Quantity | None = None
    """Reactive energy exchanged on request as a synchronous condenser."""

    def check(self) -> None:
        if self.maintenance_hours > hours_in(self.month):
            raise ValueError(
                message(
                    "ar-generation.too-much-maintenance",
                    "maintenance_hours: {value} is out of range: {month} has {hours} hours",
                    value=self.maintenance_hours,
                    month=self.month,
                    hours=hours_in(self.month),
                )
            )


class Indexation(ParameterStep, frozen=True):
    """A step by which every price rises from a day on. Factors and thresholds do not."""

    percent: Decimal
    """The rise over the prices of the day before. 0 says that they still hold."""
    resolution: Text
    """The resolution that orders it."""
    known_until: date | None = None
    """The last day up to which no other step is known to follow. If absent, its month's last."""

    def check(self) -> None:
        if self.percent <= -HUNDRED:
            raise ValueError(
                message(
                    "ar-generation.step-too-low",
                    "percent: {value} is out of range: it must be above -100",
                    value=self.percent,
                )
            )
        if self.known_until and self.known_until < self.valid_from:
            raise ValueError(
                message(
                    "ar-generation.known-until-too-early",
                    "known_until: {known_until} is before valid_from {valid_from}",
                    known_until=self.known_until,
                    valid_from=self.valid_from,
                )
            )

    def confirms(self, day: date) -> bool:
        return self.valid_from <= day <= (self.known_until or Month.of(self.valid_from).last_day)

    def moves(self, entry: ParameterEntry) -> bool:
        """An entry with a last day is the price as it stands, and any entry beats earlier steps."""
        is_price = entry.name.startswith("price.")
        return is_price and entry.valid_to is None and entry.valid_from < self.valid_from

    def apply(self, entry: ParameterEntry, value: Decimal) -> Decimal:
        return self.indexed_price(value) if self.moves(entry) else value

    @step
    def indexed_price(self, price: Decimal) -> Decimal:
        """Indexation: a later resolution raises the price by a percentage, to the whole peso."""
        raised = price * (HUNDRED + self.percent) / HUNDRED
        return rounded(raised, 0) if self.percent else raised
