"""What a distributor declares for a year, and the tariffs and advances that are its own."""

from decimal import Decimal
from typing import Annotated, Literal, TypeAlias
from zoneinfo import ZoneInfo

from gridsettle.rules import Between, Fact, Month, Pattern, Quantity, Year, message

ZONE = ZoneInfo("Europe/Rome")
BIMESTERS = 6
SMALL_ADVANCE_YEARS = (2016, 2017)


def _letters(first: str, last: str) -> str:
    return message(
        "it-equalisation.contract-letter",
        "a letter from {first} to {last}, with a subclass if any, like d.bta1",
        first=first,
        last=last,
    )


_SUBCLASS = r"(\.[A-Za-z0-9_.-]+)?"
CONTRACT = f"[a-j]{_SUBCLASS}"
Contract: TypeAlias = Annotated[str, Pattern(CONTRACT, _letters("a", "j"))]
ReactiveContract: TypeAlias = Annotated[str, Pattern(f"[b-f]{_SUBCLASS}", _letters("b", "f"))]
Mechanism: TypeAlias = Literal["distribution", "transmission"]
Band: TypeAlias = Literal["F1", "F2", "F3"]
Tier: TypeAlias = Literal["33-75", "over-75"]
Stage: TypeAlias = Literal["provisional", "final"]


def letter_of(contract: str) -> str:
    """The contract type of TIT 2.2, without its subclass."""
    return contract[0]


class _OfYear(Fact, frozen=True):
    book = ("distributor", "year")

    distributor: str
    """The distributor."""
    year: Year
    """The year that the figures are of."""


class _OfMonth(Fact, frozen=True):
    book = ("distributor", "month:year")

    distributor: str
    """The distributor."""
    month: Month
    """The month that the figures are of."""


class Declaration(_OfYear, frozen=True):
    """Opens a distributor's year: without it the year has no results."""

    key = ("distributor", "year")

    rtn_connected: bool
    """Whether its network is connected directly to the national transmission grid (RTN)."""
    submitted: bool = False
    """True once the year's lists are whole. Until then its annual results are provisional."""
    distribution_advances: Literal["formula", "small", "none"] = "formula"
    """Its article 33 advances. small is for up to 100,000 points, in 2016 and 2017 only."""
    transmission_advances: Literal["formula", "none"] = "formula"
    """Its article 35 advances."""

    def check(self) -> None:
        if self.distribution_advances == "small" and self.year not in SMALL_ADVANCE_YEARS:
            raise ValueError(
                message(
                    "it-equalisation.small-advances-year",
                    "distribution_advances: small is for 2016 and 2017, not {year}; "
                    "for a sum paid at once, send none and one advance_paid",
                    year=self.year,
                )
            )


class ReferenceTariff(_OfYear, frozen=True):
    """A distributor's own reference tariff TV1(dis) for a contract type."""

    key = ("distributor", "year", "contract", "stage")

    contract: Contract
    """The contract type. A letter also stands for its subclasses that have no tariff."""
    stage: Stage
    """The provisional tariff sets the advances, and the final one the year's amount."""
    q1: Quantity
    """Euro cents a point a year."""
    q3: Quantity
    """Euro cents a kWh."""


class Quantities(_OfYear, frozen=True):
    """The three quantities that a year's tariffs are charged on."""

    key = ("distributor", "year", "contract")

    contract: Contract
    """The contract type of TIT 2.2, a to j, with a subclass if any (d.bta1). a is domestic."""
    points: Quantity
    """Withdrawal points, as a mean over the year."""
    power_kw: Quantity
    """Committed power, as a mean over the year."""
    energy_kwh: Quantity
    """Energy withdrawn in the year."""


class RabVolume(Quantities, frozen=True):
    """A year's preliminary volumes from the RAB collection, which the next year reads."""


class Volume(Quantities, frozen=True):
    """A year's actual volumes, with points and power weighted by days."""


class OwnUse(Quantities, frozen=True):
    """What the transmission and distribution services themselves withdrew in a year."""


class MonthVolume(_OfMonth, frozen=True):
    """A month's actual volumes, which count for a contract that has no volume for the year."""

    key = ("distributor", "month", "contract")

    contract: Contract
    """The contract type of TIT 2.2, a to j, with a subclass if any (d.bta1). a is domestic."""
    points: Quantity
    """Withdrawal points at the end of the month."""
    power_kw: Quantity
    """Committed power at the end of the month."""
    energy_kwh: Quantity
    """Energy withdrawn in the month."""
    point_days: Quantity | None = None
    """The sum over points of the days billed in the month."""
    kw_days: Quantity | None = None
    """The sum over points of committed power times the days billed in the month."""


class Reactive(_OfYear, frozen=True):
    """A year's chargeable reactive energy in one band and tier."""

    key = ("distributor", "year", "contract", "band", "tier")

    contract: ReactiveContract
    """The contract type, b to f, with a subclass if any."""
    band: Band
    """The time band."""
    tier: Tier
    """Reactive energy as a percentage of active energy."""
    kvarh: Quantity
    """Reactive energy. In low voltage, only that of customers above 16.5 kW."""


class ReactiveRevenue(_OfYear, frozen=True):
    """Reactive charges paid over to the Cassa. Only those of 2014 are read, for 2016's advances."""

    key = ("distributor", "year")

    amount_eur: Quantity
    """The whole revenue, before the 80% is taken."""


class InterconnectionInvoice(_OfMonth, frozen=True):
    """A month's invoices with other distributors, for their distribution components only."""

    key = ("distributor", "month")

    cost_eur: Decimal
    """Invoices received, less credit notes."""
    revenue_eur: Decimal
    """Invoices issued, less credit notes."""


class GridWithdrawal(_OfYear, frozen=True):
    """A year's withdrawal from the RTN, with that of customers connected directly to it."""

    key = ("distributor", "year")

    power_kw: Quantity | None = None
    """Interconnection power. The year's advances need it before the energy is known."""
    energy_kwh: Decimal | None = None
    """Net energy withdrawn."""


class Exchange(_OfYear, frozen=True):
    """A year's flow in one direction over the interconnections with other distributors."""

    key = ("distributor", "year", "contract", "direction")

    contract: Contract
    """The contract type whose transmission tariff applies at that voltage."""
    direction: Literal["received", "supplied"]
    """Received from other distributors, or supplied to them."""
    power_kw: Quantity
    """Committed power."""
    energy_kwh: Quantity
    """Energy."""


class DomesticVolume(_OfYear, frozen=True):
    """A year's points and power on one of the domestic tariffs."""

    key = ("distributor", "year", "tariff")

    tariff: Literal["d2", "d3"]
    """The domestic tariff."""
    points: Quantity
    """Withdrawal points, as a mean weighted by days."""
    power_kw: Quantity
    """Committed power, as a mean weighted by days."""


class DomesticBlock(_OfYear, frozen=True):
    """A year's energy in one consumption block of a domestic tariff."""

    key = ("distributor", "year", "tariff", "block")

    tariff: Literal["d2", "d3"]
    """The domestic tariff."""
    block: Annotated[int, Between(1, 6)]
    """The consumption block."""
    energy_kwh: Quantity
    """Energy withdrawn in the block."""


class AdvancePaid(_OfYear, frozen=True):
    """An advance as it was paid. Later corrections leave it alone and go to the true-up."""

    key = ("distributor", "year", "mechanism", "bimester")

    mechanism: Mechanism
    """distribution is article 33, and transmission is article 35."""
    bimester: Annotated[int, Between(1, BIMESTERS)]
    """1 is January and February."""
    amount_eur: Decimal
    """Positive if the Cassa paid the distributor."""
