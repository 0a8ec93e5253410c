"""The regime's parameters. The files beside this one hold their values and citations."""

from decimal import Decimal
from typing import Literal, TypeAlias

from gridsettle.rules import Between, Family, Parameter
from gridsettle_pe_vad.facts import CHARGES, LEVELS, Charge, ComponentName, Level

Voltage: TypeAlias = Literal["mt", "bt"]
Hours: TypeAlias = Literal["pp", "fp"]
"""Peak and off-peak."""

_NOT_NEGATIVE = Between(0)
_POSITIVE = Between(Decimal("0.000001"))
_SHARE = Between(0, 1)
_FACTOR = Between(0, 10)
_YEARS = Between(1, 100)

# A cost study and the profitability check. They are read on a fixing's first day.

RATE = Parameter(
    "rate", "fraction a year", "The law's discount rate", Between(Decimal("0.0001"), 1)
)
LIFE_YEARS = Parameter(
    "life_years", "years", "Years over which the VNR is repaid", _YEARS, integer=True
)
# The report names this factor (§2.2) and does not print it, so no value ships.
REPLACEMENT_FUND_FACTOR = Parameter(
    "replacement_fund_factor",
    "factor",
    "The share of its annuity that a network paid for by the State earns (FFR)",
    _SHARE,
)
STUDY_EXCHANGE_RATE = Parameter(
    "study.exchange_rate",
    "PEN/USD",
    "The exchange rate of a fixing's studies; its subject is the fixing",
    _POSITIVE,
)
PROFITABILITY_YEARS = Parameter(
    "profitability.years",
    "years",
    "Years over which the rate of return is worked out",
    _YEARS,
    integer=True,
)
PROFITABILITY_BAND = Parameter(
    "profitability.band_points",
    "percentage points",
    "How far the rate of return may be from the law's rate before the VAD is adjusted",
    Between(0, 50),
)

# Base values

BASE_VAD = Family[Level](
    "base.{level}",
    "PEN/kW-month",
    "Official VAD at medium voltage (mt), at low voltage (bt) or of substations (sed)",
    _NOT_NEGATIVE,
)
BASE_CHARGE = Family[Charge](
    "base.{charge}", "PEN/month", "Official fixed charge {charge}", _NOT_NEGATIVE
)
BASE_REACTIVE = Parameter(
    "base.cer", "PEN/kVArh", "Official charge for reactive energy", _NOT_NEGATIVE
)
OFFICIAL_BASE: dict[ComponentName, Parameter] = {
    **{level: BASE_VAD(level) for level in LEVELS},
    **{charge: BASE_CHARGE(charge) for charge in CHARGES},
}
IGV = Family[ComponentName](
    "igv.{component}", "factor", "IGV factor of the computed base.{component}", _FACTOR
)

# What scales a base value, or is added to it

VAD_SCALE = Family[Level](
    "fee.{level}", "factor", "Economy of scale factor of the VAD at level {level}", _FACTOR
)
FIXED_SCALE = Parameter(
    "fee.fixed", "factor", "Economy of scale factor of the fixed charges", _FACTOR
)
COVID_VAD = Parameter("covid.vad", "factor", "Covid-19 adjustment of the VAD; 1 if absent", _FACTOR)
COVID_FIXED = Parameter(
    "covid.fixed", "factor", "Covid-19 adjustment of the fixed charges; 1 if absent", _FACTOR
)
# The law caps this incentive or penalty at 5% of the medium-voltage VAD (§2.2).
QUALITY = Parameter(
    "quality",
    "factor",
    "Quality of supply factor of the medium-voltage VAD; 1 if absent",
    Between(Decimal("0.95"), Decimal("1.05")),
)
CISMI = Parameter(
    "cismi", "PEN/kW-month", "Smart meter charge (CISMI), added to the low-voltage VAD; 0 if absent"
)
CITEE = Parameter(
    "citee",
    "PEN/kW-month",
    "Innovation and efficiency charge (CITEE), added to the low-voltage VAD; 0 if absent",
)
PROJECT_PENALTY = Family[str](
    "citee.penalty.{project}",
    "PEN/kW-month",
    "A negative amount added to the CITEE when the project of this name is missed",
)
POWER_BALANCE = Family[Voltage](
    "fbp.{voltage}", "factor", "Power balance factor (FBP) at voltage {voltage}", _FACTOR
)
PEAK_CORRECTION = Family[Voltage](
    "ptp.{voltage}",
    "factor",
    "Correction for power sold off-peak (PTP) at voltage {voltage}",
    _FACTOR,
)

# The update formulas

BASE_TC = Parameter("index0.tc", "PEN/USD", "Base exchange rate (TC0)", _POSITIVE)
BASE_IPM = Parameter("index0.ipm", "index", "Base wholesale price index (IPM0)", _POSITIVE)
BASE_IPCU = Parameter("index0.ipcu", "US cents/lb", "Base price of copper (IPCu0)", _POSITIVE)
BASE_IPAL = Parameter("index0.ipal", "USD/t", "Base price of aluminium (IPAl0)", _POSITIVE)
DOMESTIC_SHARE = Family[Level](
    "update.{level}.a",
    "factor",
    "Share of labour and domestic products in the VAD at level {level}",
    _SHARE,
)
IMPORTED_SHARE = Family[Level](
    "update.{level}.b", "factor", "Share of imported products in the VAD at level {level}", _SHARE
)
COPPER_SHARE = Family[Level](
    "update.{level}.c", "factor", "Share of copper conductor in the VAD at level {level}", _SHARE
)
ALUMINIUM_SHARE = Family[Level](
    "update.{level}.d", "factor", "Share of aluminium conductor in the VAD at level {level}", _SHARE
)

# When the update factors change

IPM_LAG_MONTHS = Parameter(
    "update.ipm_lag_months",
    "months",
    "How long before a tariff month its wholesale price index is taken",
    Between(1, 12),
    integer=True,
    subjects=False,
)
UPDATE_DAY = Parameter(
    "update.effective_day",
    "day of the month",
    "The day on which a month's update takes effect",
    Between(1, 28),
    integer=True,
    subjects=False,
)
THRESHOLD = Parameter(
    "update.threshold_percent",
    "%",
    "How far a factor must move before the factors are updated; 0 updates every month",
    Between(0, 100),
)
UPDATE_EVERY_MONTHS = Parameter(
    "update.every_months",
    "months",
    "Forces an update in November, and at this interval until October; 0 forces none",
    Between(0, 12),
    integer=True,
    subjects=False,
)
THRESHOLD_SCOPE = Parameter(
    "update.threshold_scope",
    "0 or 1",
    "Whose factors are tested: 0 for the company's own, 1 for those of its whole fixing",
    Between(0, 1),
    integer=True,
    subjects=False,
)

# What is doubted

JUMP_RATIO = Parameter(
    "doubt.index_ratio",
    "factor",
    "By what factor an index value may differ from the one before it; an operational choice",
    Between(1),
    subjects=False,
)

# The factors of a tariff sheet. Those that no sheet reads ship for reference.

LossLevel: TypeAlias = Literal[Level, "btco"]
"""btco is low voltage with centralised metering."""

ENERGY_LOSS = Family[LossLevel](
    "loss.pe{level}", "factor", "Loss expansion factor for energy at level {level}", Between(1)
)
POWER_LOSS = Family[LossLevel](
    "loss.pp{level}", "factor", "Loss expansion factor for power at level {level}", Between(1)
)
COINCIDENCE = Family[Hours, Voltage](
    "load.fc{hours}{voltage}",
    "factor",
    "Coincidence factor at voltage {voltage}, peak (pp) or off-peak (fp)",
    _SHARE,
)
GENERATION_CONTRIBUTION = Family[Voltage, Hours](
    "load.c{voltage}{hours}g",
    "factor",
    "Peak contribution factor for generation at voltage {voltage}, peak (pp) or off-peak (fp)",
    _SHARE,
)
DISTRIBUTION_CONTRIBUTION = Family[Voltage, Hours](
    "load.c{voltage}{hours}d",
    "factor",
    "Peak contribution factor for distribution at voltage {voltage}, peak (pp) or off-peak (fp)",
    _SHARE,
)
HOURS_OF_USE = Family[Literal["", "pp_a", "fp_a", "pp_b", "fp_b", "pre", "ap", "pp_f", "_f"]](
    "load.nhubt{option}", "hours", "Hours of use a month at low voltage (NHUBT)", Between(0, 744)
)
