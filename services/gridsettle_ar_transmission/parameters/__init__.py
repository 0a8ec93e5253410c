"""The regime's parameters. The files beside this one hold their values and citations.

Each takes the concession as its subject, and counts as it stands on a month's first day.
"""

from typing import Literal, TypeAlias

from gridsettle.rules import Between, Family, Parameter

Part: TypeAlias = Literal["dlf", "dlp", "dtn", "dcf"]
"""A part of the availability index."""

_PERCENT = Between(0, 100)
_NOT_NEGATIVE = Between(0)

# Resolución ENRE 580/2016 sets VM, VOI, SA, VO and K, and SP comes from a carrier's own past
# sanctions. The annex prints none of those six, so they ship with no value.
VM = Parameter(
    "vm", "%", "Maximum value (VM): the moving mean from which the whole bonus is earned", _PERCENT
)
VOI = Parameter("voi", "%", "Initial target value (VOI)", _PERCENT)
SA = Parameter(
    "sa",
    "percentage points",
    "Annual step (SA): the bonus target rises by a fifth of it each year",
    _PERCENT,
)
VO = Parameter("vo", "%", "The year's target value (VO), at which the bonus ramp starts", _PERCENT)
K = Parameter(
    "k",
    "factor",
    "The year's multiple (K) of the mean past sanction that makes the whole bonus",
    _NOT_NEGATIVE,
)
SP = Parameter(
    "sp",
    "ARS",
    "Mean of the carrier's past monthly sanctions (SP), in pesos of 1 February 2017",
    _NOT_NEGATIVE,
)

SP_ADJUSTMENT = Parameter(
    "sp.adjustment",
    "factor",
    "Cumulative factor by which the remuneration has been adjusted since 1 February 2017",
    _NOT_NEGATIVE,
)
YEAR = Parameter("year", "year number", "The year n of the tariff period", Between(1), integer=True)
WINDOW_MONTHS = Parameter(
    "vpm.window_months",
    "months",
    "How many months the moving mean (VPM) averages, the month itself included",
    Between(1, 120),
    integer=True,
)

# No weight is known for TRANSNOA, so none ships.
WEIGHT = Family[Part](
    "weight.{part}",
    "share",
    "Weight in the index of lines' forced (dlf) or scheduled (dlp) outages, transformers' energy "
    "not supplied (dtn) or connections' forced outages (dcf); the four add up to 1",
    Between(0, 1),
)
INDEX_LAG_MONTHS = Parameter(
    "index.lag_months",
    "months",
    "How many months before an index's own month its year of outages ends",
    Between(0, 1),
    integer=True,
)

FRACTION_UP_TO = Parameter(
    "doubt.fraction_up_to",
    "%",
    "An operational choice: an index, a VPM or a target of this much or less is doubted",
    _PERCENT,
)

OF_THE_BONUS = (VM, VOI, SA, VO, K, SP, SP_ADJUSTMENT, YEAR, WINDOW_MONTHS)
OF_THE_INDEX = (*WEIGHT, INDEX_LAG_MONTHS)
