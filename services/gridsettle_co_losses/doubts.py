"""An index too large to be believed, as when losses in kW stand beside demand in MW."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import cast

from gridsettle.rules import (
    Amount,
    Between,
    Check,
    Doubts,
    Fact,
    Message,
    Missing,
    Parameter,
    View,
    message,
    rounded,
)

LARGE_INDEX = Check("large-index", "A day's or a balance's index is too far from 0")
INDEX_LIMIT = Parameter(
    "doubt.index_percent",
    "%",
    "The size above which a day's or a balance's index is doubted; an operational choice",
    Between(0),
    subjects=False,
)


def index_doubts(
    view: View,
    percent: Amount,
    operator: str,
    period: str,
    day: date,
    of: Fact | tuple[str, date],
    figures: Iterable[Decimal],
) -> Doubts:
    """`figures` are what the index was made of. They are read only if it is doubted."""
    if isinstance(percent, Missing):
        return Doubts()
    limit = view.parameter(INDEX_LIMIT, day)
    if isinstance(limit, Missing):
        return Doubts(awaits=cast(tuple[Message, ...], limit.reasons))
    if abs(percent) <= limit:
        return Doubts()
    cause = message(
        "co-losses.large-index",
        "percent of {operator} in {period} is {percent}, above {limit}% in size: check that its "
        "figures are in the same unit",
        operator=operator,
        period=period,
        percent=rounded(percent, 6),
        limit=limit,
    )
    return view.doubt(LARGE_INDEX, of, figures, cause)
