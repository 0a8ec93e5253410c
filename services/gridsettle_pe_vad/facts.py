"""What the regime is told: the cost studies, the companies' figures, and prices and indices."""

import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal, TypeAlias, get_args

from gridsettle.rules import Between, Fact, Month, Pattern, Quantity, message
from gridsettle_pe_vad.fixings import tariff_years

Level: TypeAlias = Literal["mt", "bt", "sed"]
Charge: TypeAlias = Literal["cfe", "cfs", "cfh", "cfeap", "ccsp", "cfhco"]
ComponentName: TypeAlias = Literal[Level, Charge]

LEVELS: tuple[Level, ...] = get_args(Level)
CHARGES: tuple[Charge, ...] = get_args(Charge)
COMPONENTS: tuple[ComponentName, ...] = LEVELS + CHARGES

_YEAR = "(199[0-9]|20[0-9]{2}|2100)"
Fixing: TypeAlias = Annotated[
    str,
    Pattern(
        f"{_YEAR}-{_YEAR}",
        message("pe-vad.fixing-form", "a fixing: write it like 2022-2026, within 1990-2100"),
    ),
]
# For a divisor, and for a price, which is 0 only where a blank was saved as a number.
Positive: TypeAlias = Annotated[Decimal, Between(Decimal("0.000001"))]


class _OfFixing(Fact, frozen=True, kw_only=True):
    fixing: Fixing
    """The fixing, such as 2022-2026: from 1 November of one year to 31 October of the other."""

    def check(self) -> None:
        if not tariff_years(self.fixing):
            raise ValueError(
                message(
                    "pe-vad.fixing-backwards",
                    "fixing: {fixing} must end in a later year than it starts",
                    fixing=self.fixing,
                )
            )


class NetworkCost(_OfFixing, frozen=True):
    """The costs of one voltage level of a study's model network (§3.1)."""

    key = ("study", "fixing", "level")
    book = ("study", "fixing")

    study: str
    """The company that the study is of, or its typical sector."""
    level: Level
    """mt is medium voltage, bt is low voltage with its substations, and sed is those alone."""
    vnr_kusd: Quantity
    """The new replacement value (VNR), in thousands of US dollars."""
    om_kusd: Quantity
    """A year's operation and maintenance, in thousands of US dollars."""
    demand_kw: Positive
    """The level's maximum demand."""
    annuity_kusd: Quantity | None = None
    """A year's investment cost (aVNR), in thousands of US dollars; from the VNR if absent."""
    private_share: Annotated[Decimal, Between(0, 1)] | None = None
    """The share of the VNR that the State did not pay for (fp); 1 if absent."""


class CustomerCost(_OfFixing, frozen=True):
    """A study's cost of reading meters and billing, for one fixed charge (§3.1)."""

    key = ("study", "fixing", "charge")
    book = ("study", "fixing")

    study: str
    """The company that the study is of, or its typical sector."""
    charge: Charge
    """The fixed charge."""
    annual_cost_kusd: Quantity
    """A year's cost, in thousands of US dollars."""
    customers: Positive
    """The customers who pay this charge."""


class System(_OfFixing, frozen=True):
    """An electrical system of a company that has no study of its own (§3.1.4)."""

    key = ("company", "fixing", "system")
    book = ("company", "fixing")

    company: str
    """The company."""
    system: str
    """The system's name."""
    study: str
    """The study of the system's typical sector."""
    demand_kw: Quantity
    """Its maximum demand, which weighs the VAD."""
    customers: Quantity
    """Its customers, who weigh the fixed charges."""


class Accounts(_OfFixing, frozen=True):
    """A company's year before the fixing, for the check of its profitability (§3.10)."""

    key = ("company", "fixing")
    book = ("company", "fixing")

    company: str
    """The company, or the group that is checked as one."""
    vnr_kpen: Positive
    """The new replacement value (VNR), in thousands of soles."""
    revenue_kpen: Quantity
    """Revenue at the new tariffs, in thousands of soles."""
    purchases_kpen: Quantity
    """Energy purchases, in thousands of soles."""
    om_kpen: Quantity
    """Operation and maintenance, in thousands of soles."""
    vad_revenue_kpen: Positive | None = None
    """The revenue that the VAD earns, in thousands of soles; revenue less purchases if absent."""


class Balance(_OfFixing, frozen=True):
    """Where a company's energy or power goes (annex 3)."""

    key = ("company", "fixing", "quantity")
    book = ("company", "fixing")

    company: str
    """The company."""
    quantity: Literal["energy", "power"]
    """energy is in MWh a year, and power in kW."""
    mt_in: Positive
    """What enters at medium voltage."""
    mt_losses: Quantity
    """Standard losses at medium voltage."""
    mt_sales: Quantity
    """Sales at medium voltage."""
    bt_losses: Quantity
    """Standard losses at low voltage."""
    bt_sales: Positive
    """Sales at low voltage."""

    def check(self) -> None:
        super().check()
        if self.mt_losses >= self.mt_in:
            raise ValueError(
                message(
                    "pe-vad.losses-too-large",
                    "mt_losses: {losses} must be less than mt_in {entering}",
                    losses=self.mt_losses,
                    entering=self.mt_in,
                )
            )


class Index(Fact, frozen=True):
    """One value of a series that updates the tariffs (§3.9.6)."""

    key = ("series", "date")
    book = ("series", "date:month")

    series: Literal["tc", "aluminium", "ipm", "copper", "aluminium_monthly"]
    """tc is daily and aluminium weekly; ipm, copper and aluminium_monthly are monthly."""
    date: datetime.date
    """The day, the week's last day, or any day of the month."""
    value: Positive
    """Soles a US dollar (tc), points (ipm), US cents a pound (copper) or US dollars a tonne."""

    @classmethod
    def normalise(cls, values: dict[str, Any]) -> None:
        if "date" in values and values.get("series") in ("ipm", "copper", "aluminium_monthly"):
            values["date"] = values["date"].replace(day=1)


class Indicators(Fact, frozen=True):
    """The indicators as published for one tariff month. Each is used instead of its series."""

    key = ("month",)
    book = ("month",)

    month: Month
    """The month in which the tariffs apply."""
    tc: Positive | None = None
    """The exchange rate, in soles a US dollar."""
    ipm: Positive | None = None
    """The wholesale price index."""
    ipcu: Positive | None = None
    """The 12-month mean price of copper, in US cents a pound."""
    ipal: Positive | None = None
    """The 52-week mean price of aluminium, in US dollars a tonne."""


class ProjectMissed(Fact, frozen=True):
    """A company did not finish an innovation project in time (§3.2)."""

    key = ("company", "project")
    book = ("company",)

    company: str
    """The company."""
    project: Annotated[
        str,
        Pattern(r"[^*]+", message("pe-vad.project-form", "a project's name, which cannot hold *")),
    ]
    """The project, as named in its parameter citee.penalty.PROJECT."""


class PowerPrice(Fact, frozen=True):
    """The price of peak power delivered to a system's medium-voltage network, until its next."""

    key = ("company", "system", "valid_from")
    book = ("company", "system")

    company: str
    """The company."""
    system: str
    """The system's name. It needs no system fact."""
    valid_from: datetime.date
    """The first day on which this price holds."""
    pen_kw_month: Quantity
    """The price, in soles a kW-month."""
