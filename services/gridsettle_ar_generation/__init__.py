"""Argentine generator remuneration: Resolución SE 750/2023, annexes I-IV."""

from gridsettle.rules import MainResults, Regime, subjects_from
from gridsettle_ar_generation import parameters
from gridsettle_ar_generation.doubts import ABOVE_CAPACITY, PEAK_ABOVE_MONTH
from gridsettle_ar_generation.facts import ZONE, FuelShare, Indexation, MonthTotals, Reading, Unit
from gridsettle_ar_generation.hours import unit_hours
from gridsettle_ar_generation.kinds import AGENT_MONTH, MARKET_MONTH, UNIT_HOUR, UNIT_MONTH
from gridsettle_ar_generation.months import agent_month, market_month, unit_month
from gridsettle_ar_generation.remedies import REMEDIES
from gridsettle_ar_generation.silence import month_begins, silent_months, unit_reports

__all__ = ["REGIME"]

REGIME = Regime(
    name="ar-generation",
    title="Argentine generator pay",
    regulation="Resolución SE 750/2023",
    zone=ZONE,
    package=__name__,
    facts=[Unit, Reading, FuelShare, MonthTotals, Indexation],
    parameters=parameters,
    kinds=[UNIT_HOUR, UNIT_MONTH, AGENT_MONTH, MARKET_MONTH],
    rules=[
        unit_hours,
        unit_reports,
        month_begins,
        silent_months,
        unit_month,
        agent_month,
        market_month,
        subjects_from(Unit),
    ],
    checks=[ABOVE_CAPACITY, PEAK_ABOVE_MONTH],
    remedies=REMEDIES,
    main_results=MainResults([MARKET_MONTH]),
    example="Made-up units and readings, paid at the resolution's own prices.",
)
