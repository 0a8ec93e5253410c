"""The national tariffs, and the shares that the texts give.

Allegato A cites the tables of the TIT and the TIQE without printing them, so no tariff ships.
"""

from typing import Literal, TypeAlias

from gridsettle.rules import Between, Family, Parameter
from gridsettle_it_equalisation.facts import Band, Tier

Block: TypeAlias = Literal[1, 2, 3, 4, 5, 6]

_A_POINT, _A_KW, _A_KWH = "euro cents/point/year", "euro cents/kW/year", "euro cents/kWh"
_NOT_NEGATIVE, _SHARE = Between(0), Between(0, 1)

# Tariffs with a contract type (d) or a subclass (d.bta1) as their subject.

TARIFF_FIXED = Parameter(
    "tariff.fixed",
    _A_POINT,
    "Obligatory tariff on points, for contracts b to j (TIT table 3)",
    _NOT_NEGATIVE,
)
TARIFF_POWER = Parameter(
    "tariff.power",
    _A_KW,
    "Obligatory tariff on power, for contracts b to j (TIT table 3)",
    _NOT_NEGATIVE,
)
TARIFF_ENERGY = Parameter(
    "tariff.energy",
    _A_KWH,
    "Obligatory tariff on energy, for contracts b to j (TIT table 3)",
    _NOT_NEGATIVE,
)
TRAS_POWER = Parameter(
    "tras.power",
    _A_KW,
    "Transmission tariff TRAS on power (TIT table 1); 0 for contract a",
    _NOT_NEGATIVE,
)
TRAS_ENERGY = Parameter(
    "tras.energy",
    _A_KWH,
    "Transmission tariff TRAS on energy (TIT table 1); σ3(tras) for contract a",
    _NOT_NEGATIVE,
)
SURCHARGE = Parameter(
    "surcharge", _A_POINT, "Quality surcharge, for contracts b to i (TIQE table 11)", _NOT_NEGATIVE
)
REACTIVE = Family[Band, Tier](
    "reactive.{band}.{tier}",
    "euro cents/kVArh",
    "Reactive energy in band {band}, at {tier}% of active energy (TIT table 4)",
    _NOT_NEGATIVE,
)

# The household tariffs.

D1_FIXED = Parameter(
    "d1.fixed", _A_POINT, "Target tariff D1 on points, σ1 (TIT table 9)", _NOT_NEGATIVE
)
D1_FIXED_COT = Parameter(
    "d1.fixed_cot", _A_POINT, "The element σ1(cot) of D1 on points (TIT table 9)", _NOT_NEGATIVE
)
D1_POWER = Parameter(
    "d1.power", _A_KW, "Target tariff D1 on power, σ2 (TIT table 9)", _NOT_NEGATIVE
)
D1_ENERGY = Parameter(
    "d1.energy", _A_KWH, "Target tariff D1 on energy, σ3 (TIT table 9)", _NOT_NEGATIVE
)
D1_ENERGY_DIS = Parameter(
    "d1.energy_dis", _A_KWH, "The element σ3(dis) of D1 on energy (TIT table 9)", _NOT_NEGATIVE
)
DOMESTIC_SURCHARGE = Parameter(
    "domestic.surcharge",
    _A_POINT,
    "Quality surcharge on domestic points (TIQE table 11)",
    _NOT_NEGATIVE,
)
DOMESTIC_FIXED = Parameter(
    "domestic.fixed",
    _A_POINT,
    "Tariff on points, for subject d2 or d3 (TIT tables 10 and 11)",
    _NOT_NEGATIVE,
)
DOMESTIC_POWER = Parameter(
    "domestic.power",
    _A_KW,
    "Tariff on power, for subject d2 or d3 (TIT tables 10 and 11)",
    _NOT_NEGATIVE,
)
DOMESTIC_ENERGY = Family[Block](
    "domestic.energy.{block}",
    _A_KWH,
    "Tariff on the energy of block {block}, for subject d2 or d3 (TIT tables 10 and 11)",
    _NOT_NEGATIVE,
)

# What the national grid charges.

CTR_POWER = Parameter(
    "ctr.power",
    _A_KW,
    "Tariff CTR on the interconnection power with the RTN (TIT table 7)",
    _NOT_NEGATIVE,
)
CTR_ENERGY = Parameter(
    "ctr.energy",
    _A_KWH,
    "Tariff CTR on the net energy withdrawn from the RTN (TIT table 7)",
    _NOT_NEGATIVE,
)

# The figures that the texts themselves give.

REACTIVE_SHARE = Parameter(
    "reactive.share",
    "factor",
    "Share of the reactive charges that counts as distribution revenue",
    _SHARE,
)
DISTRIBUTION_ADVANCE_SHARE = Parameter(
    "advance.distribution.share",
    "factor",
    "Share of the expected article 33 amount that the six advances pay",
    _SHARE,
)
TRANSMISSION_ADVANCE_SHARE = Parameter(
    "advance.transmission.share",
    "factor",
    "Share of the expected article 35 amount that the six advances pay",
    _SHARE,
)
SMALL_ADVANCE_SHARE = Parameter(
    "advance.small.share",
    "factor",
    "Share of the article 33 advance of 2016 that a small distributor may take instead",
    _SHARE,
)
DOMESTIC_SURCHARGE_SIGN = Parameter(
    "domestic.surcharge_sign",
    "sign",
    "1 adds the domestic surcharge to the actual revenue, and -1 takes it off",
    Between(-1, 1),
    integer=True,
)

LOAD_FACTOR = Parameter(
    "doubt.load_factor",
    "factor",
    "An operational choice: energy above this multiple of power × hours is doubted",
    Between(1),
    subjects=False,
)
