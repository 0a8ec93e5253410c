"""Which hours of a unit's month lack what, so that a listing of gaps need not load the readings.

An hour whose lines await something adds its own bit to a column of the month's tally. There is a
column for each thing awaited and each block of hours, and a whole hour adds nothing.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import cache

from gridsettle.rules import Message, Month, Span, Totals, known
from gridsettle_ar_generation.facts import ZONE, hours_in

_BLOCK = 62
_HOUR = timedelta(hours=1)


@cache
def _start_of(month: Month) -> datetime:
    return month.start(ZONE)


def _column(code: str, name: object, block: int) -> str:
    return f"{code} {name} {block}"


def marks(reasons: Iterable[str], start: datetime, month: Month) -> dict[str, int]:
    """The columns that an hour adds for what it awaits."""
    block, bit = divmod((start - _start_of(month)) // _HOUR, _BLOCK)
    codes = (each.coded for each in reasons if isinstance(each, Message))
    return {
        _column(each.code, each.arguments.get("name", ""), block): 1 << bit
        for each in codes
        if each
    }


def marked(hours: Totals, month: Month, code: str, name: object = "") -> Iterator[Span]:
    """The runs of hours that await a message. `name` is its argument, if it has that one."""
    bits = 0
    for block in range(hours_in(month) // _BLOCK + 1):
        if hours.count(column := _column(code, name, block)):
            bits |= int(known(hours.sum(column)) or 0) << block * _BLOCK
    start = _start_of(month)
    for run in re.finditer("1+", f"{bits:b}"[::-1]):
        yield Span(start + run.start() * _HOUR, start + (run.end() - 1) * _HOUR)
