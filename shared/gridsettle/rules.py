"""Everything that a regime's facts and rules import. None of it does I/O."""

from gridsettle.engine.parameter_subjects import subjects_from
from gridsettle.engine.records import Totals
from gridsettle.engine.view import View
from gridsettle.model.allocation import allocate
from gridsettle.model.amounts import (
    HUNDRED,
    ONE,
    ZERO,
    Amount,
    Missing,
    awaited,
    given,
    known,
    missing,
    priced,
    rounded,
    total,
)
from gridsettle.model.doubts import Check, Doubts
from gridsettle.model.facts import Fact, Record
from gridsettle.model.fields import Aliases, Between, Every, Pattern, Percent, Quantity, Text, Year
from gridsettle.model.messages import Message, message, plural
from gridsettle.model.parameter_steps import ParameterStep
from gridsettle.model.parameter_types import Family, Parameter
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.periods import (
    Bimester,
    CalendarYear,
    Day,
    FiveMinutes,
    HalfHour,
    Hour,
    Month,
    Period,
    QuarterHour,
    YearSpan,
    hours_between,
)
from gridsettle.model.regime import Regime, rule
from gridsettle.model.remedies import Awaited, MainResults, Need, Span, need, remedy, roll_up
from gridsettle.model.results import Kind, Value
from gridsettle.model.steps import step
from gridsettle.model.tables import Ledger, Tally
from gridsettle.model.units import MeasuredIn

__all__ = [
    "HUNDRED",
    "ONE",
    "ZERO",
    "Aliases",
    "Amount",
    "Awaited",
    "Between",
    "Bimester",
    "CalendarYear",
    "Check",
    "Day",
    "Doubts",
    "Every",
    "Fact",
    "Family",
    "FiveMinutes",
    "HalfHour",
    "Hour",
    "Kind",
    "Ledger",
    "MainResults",
    "MeasuredIn",
    "Message",
    "Missing",
    "Month",
    "Need",
    "Parameter",
    "ParameterEntry",
    "ParameterStep",
    "Pattern",
    "Percent",
    "Period",
    "Quantity",
    "QuarterHour",
    "Record",
    "Regime",
    "Span",
    "Tally",
    "Text",
    "Totals",
    "Value",
    "View",
    "Year",
    "YearSpan",
    "allocate",
    "awaited",
    "given",
    "hours_between",
    "known",
    "message",
    "missing",
    "need",
    "plural",
    "priced",
    "remedy",
    "roll_up",
    "rounded",
    "rule",
    "step",
    "subjects_from",
    "total",
]
