"""The prices, factors and thresholds. Indexation raises those whose names start with `price.`."""

from typing import Literal, TypeAlias

from gridsettle.rules import Between, Family, Parameter
from gridsettle_ar_generation.facts import Fuel

Season: TypeAlias = Literal["summer", "winter", "rest"]

# Size classes. A technology's smallest has no threshold: it takes whatever is left.
LargeThermal: TypeAlias = Literal["cc_large", "tv_large", "tg_large", "engine_large"]
ThermalClass: TypeAlias = Literal[LargeThermal, "cc_small", "tv_small", "tg_small", "engine_small"]
LargerHydro: TypeAlias = Literal[
    "hydro_large", "hydro_medium", "hydro_small", "pumped_large", "pumped_medium"
]
HydroClass: TypeAlias = Literal[LargerHydro, "hydro_renewable", "pumped_small"]
ClassWithThreshold: TypeAlias = Literal[LargeThermal, LargerHydro]
SizeClass: TypeAlias = Literal[ThermalClass, HydroClass]

_A_MW_MONTH, _A_MWH = "ARS/MW-month", "ARS/MWh"
_NOT_NEGATIVE, _SHARE = Between(0), Between(0, 1)
_IN_SEASON = "in the {season} season (summer is December to February, winter June to August)"

# Prices for available power.

BASE_CAPACITY = Family[SizeClass](
    "price.capacity.{size_class}",
    _A_MW_MONTH,
    "Base capacity price of size class {size_class}",
    _NOT_NEGATIVE,
)
GUARANTEED_CAPACITY = Family[Season](
    "price.digo.{season}",
    _A_MW_MONTH,
    f"Guaranteed capacity price (DIGO) {_IN_SEASON}",
    _NOT_NEGATIVE,
)
MEMSTDF_CAPACITY = Family[Season](
    "price.capacity.memstdf.{season}",
    _A_MW_MONTH,
    f"Capacity price of a small gas turbine in Tierra del Fuego {_IN_SEASON}",
    _NOT_NEGATIVE,
)
BINATIONAL_CAPACITY = Parameter(
    "price.capacity.binational",
    _A_MW_MONTH,
    "Capacity price of the binational plants (PPHBi)",
    _NOT_NEGATIVE,
)

# Prices for energy.

THERMAL_ENERGY = Family[ThermalClass, Fuel](
    "price.energy.{size_class}.{fuel}",
    _A_MWH,
    "Energy price of size class {size_class} on {fuel}",
    _NOT_NEGATIVE,
)
THERMAL_OPERATED = Parameter(
    "price.operated.thermal", _A_MWH, "Price of a thermal unit's operated energy", _NOT_NEGATIVE
)
HYDRO_ENERGY = Parameter(
    "price.energy.hydro",
    _A_MWH,
    "Price of hydro energy, generated or used for pumping",
    _NOT_NEGATIVE,
)
HYDRO_OPERATED = Parameter(
    "price.operated.hydro", _A_MWH, "Price of a hydro unit's operated energy", _NOT_NEGATIVE
)
REACTIVE_ENERGY = Parameter(
    "price.reactive",
    "ARS/MVArh",
    "Price of reactive energy from a pumped-storage unit",
    _NOT_NEGATIVE,
)
NON_CONVENTIONAL_ENERGY = Parameter(
    "price.energy.non_conventional",
    _A_MWH,
    "Price of non-conventional energy (PENC)",
    _NOT_NEGATIVE,
)
YACYRETA_ENERGY = Parameter(
    "price.energy.yacyreta", _A_MWH, "Energy price of Yacyretá", _NOT_NEGATIVE
)
SALTO_GRANDE_ENERGY = Parameter(
    "price.energy.salto_grande", _A_MWH, "Energy price of Salto Grande", _NOT_NEGATIVE
)

# Factors and thresholds.

PEAK_FACTOR = Family[Season](
    "factor.peak.{season}",
    "factor",
    f"Times the energy price that a peak hour earns again {_IN_SEASON}",
    _NOT_NEGATIVE,
)
OFF_MERIT_SHARE = Parameter(
    "factor.off_merit",
    "factor",
    "Share of installed power that is paid off the optimum dispatch",
    _SHARE,
)
HYDRO_MAINTENANCE = Parameter(
    "factor.hydro.maintenance",
    "factor",
    "Rise in the hydro capacity price for scheduled maintenance",
    _NOT_NEGATIVE,
)
CONTROL_STRUCTURES = Parameter(
    "factor.hydro.control_structures",
    "factor",
    "Rise in the capacity price of a head plant that runs river works",
    _NOT_NEGATIVE,
)
BEFORE_COMMERCIAL_SHARE = Parameter(
    "factor.before_commercial",
    "factor",
    "Share of PENC that is paid before commercial operation",
    _SHARE,
)
BINATIONAL_MAINTENANCE = Parameter(
    "factor.binational.maintenance",
    "factor",
    "Rise in PPHBi for scheduled maintenance",
    _NOT_NEGATIVE,
)
SALTO_GRANDE_TRANSMISSION = Parameter(
    "factor.salto_grande.transmission",
    "factor",
    "Rise in PPHBi for Salto Grande's transmission system",
    _NOT_NEGATIVE,
)
FUEL_SHARES_TOLERANCE = Parameter(
    "tolerance.fuel_shares",
    "percentage points",
    "How far an hour's fuel shares may add up from 100",
    _NOT_NEGATIVE,
)
CAPACITY_TOLERANCE = Parameter(
    "tolerance.above_capacity",
    "%",
    "How far energy or availability may exceed the installed power before it is doubted: "
    "an operational choice",
    _NOT_NEGATIVE,
)
THRESHOLD = Family[ClassWithThreshold](
    "threshold.{size_class}",
    "MW",
    "Power above which a unit is at least of size class {size_class}",
    _NOT_NEGATIVE,
)
