"""The results that the regime publishes, and the tables between its rules."""

from datetime import date
from decimal import Decimal

from gridsettle.rules import (
    Amount,
    CalendarYear,
    Day,
    Doubts,
    Hour,
    Kind,
    Ledger,
    Message,
    Month,
    Record,
    Tally,
    Value,
)

_INDEX = Value("Loss index", "%", places=6)
_DAYS = Value("Selected days")

OPERATOR_HOUR = Kind(
    "operator-hour",
    "An operator's hour",
    {
        "str_loss_mw": Value("Level-4 losses", "MW"),
        "sdl_loss_mw": Value("Lower-level losses", "MW"),
        "demand_mw": Value("Demand", "MW"),
        "inflow_mw": Value("Entering flows", "MW"),
        "percent": _INDEX,
    },
    headline="percent",
    summary=False,
    period=Hour,
)
OPERATOR_DAY = Kind(
    "operator-day",
    "An operator's day",
    {"percent": _INDEX, "periods": Value("Periods")},
    headline="percent",
    period=Day,
)
OPERATOR_MONTH = Kind(
    "operator-month",
    "An operator's month",
    {
        "percent": _INDEX,
        "days": _DAYS,
        "working_days": Value("Working days"),
        "saturdays": Value("Saturdays"),
        "sundays_holidays": Value("Sundays and holidays"),
        "open_observations": Value("Open observations"),
    },
    headline="percent",
    period=Month,
)
OPERATOR_YEAR = Kind(
    "operator-year",
    "An operator's year",
    {"percent": _INDEX, "days": _DAYS, "months": Value("Months")},
    headline="percent",
    period=CalendarYear,
)
OPERATOR_BALANCE = Kind(
    "operator-balance",
    "An operator's energy balance",
    {
        "percent": _INDEX,
        "imported_mwh": Value("Imported", "MWh"),
        "exported_mwh": Value("Exported", "MWh"),
    },
    headline="percent",
    period=Month,
)


class Assignment(Record, frozen=True):
    """An element joins (1) or leaves (-1) one of an operator's sums."""

    since: date
    column: str
    name: str
    change: int


class Operator(Record, frozen=True):
    name: str


class NetworkSize(Record, frozen=True):
    """How many elements each of an operator's sums has from a day on."""

    since: date
    elements: dict[str, int]


class Index(Record, frozen=True):
    """An unrounded index, in percent."""

    percent: Amount
    complete: bool


class HourIndex(Index, frozen=True):
    """A period's, and the notes on its measurements."""

    notes: tuple[Message, ...]


class DayIndex(Index, frozen=True):
    """A selected day's."""

    day: date
    doubts: Doubts
    """They do not count against `complete`, which is about its measurements."""


class MonthIndex(Index, frozen=True):
    """A month's, and how many of its selected days have one."""

    days: Decimal
    confirmed: tuple[Message, ...]
    """The notes on its days that were doubted."""


ASSIGNMENTS = Ledger("assignments", Assignment)
"""By operator."""
SIZES = Ledger("sizes", NetworkSize)
"""By operator."""
OPERATORS = Ledger("operators", Operator)
"""One book: all that ever held an element."""
FLOWS = Tally("flows")
"""By operator, day and period."""
RATIOS = Ledger("ratios", HourIndex)
"""By operator and day."""
MONTH_DAYS = Ledger("month-days", DayIndex)
"""By operator and month: the selected days."""
YEAR_MONTHS = Ledger("year-months", MonthIndex)
"""By operator and year: the months in which a selected day was measured."""
OBSERVATIONS = Tally("observations")
"""By operator and month."""
