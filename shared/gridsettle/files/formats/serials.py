"""What a number in an xlsx or xls file means, which only its format says."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import TypeAlias

from gridsettle.files.formats.sheets import Value
from gridsettle.files.formats.stored import (
    ERROR,
    clock_cell,
    moment_cell,
    percentage_cell,
    quantity_cell,
    shown_unit,
)

Meaning: TypeAlias = Callable[[float], Value]

_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)), "d"),
    46: "[h]",
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]|general|standard')
_DAY_SECONDS = 86_400


def meaning(number: int, code: str | None, *, from_1904: bool) -> Meaning:
    """Of the format with this number. `code` is None for one that is built in."""
    signs = _LITERALS.sub("", (code or _BUILT_IN.get(number, "")).lower()).partition(";")[0]
    if "%" in signs:
        return percentage_cell
    if re.search(r"\[[hms]", signs):
        return _length_of_time
    if re.search("[dmyhs]", signs):
        return lambda serial: _moment(serial, from_1904)
    shown = re.sub(r'["\\]|[_*].', "", (code or "").partition(";")[0])
    # A comma after the digits shows thousands, so the unit is not that of what is stored.
    if (unit := shown_unit(shown)) and not re.search("[0#],(?![0#])", signs):
        return lambda number: quantity_cell(number, unit)
    return float


def _length_of_time(days: float) -> Value:
    return clock_cell(days * _DAY_SECONDS) if abs(days) < 10**7 else ERROR


def _moment(serial: float, from_1904: bool) -> Value:
    if 0 <= serial <= 1:
        return _length_of_time(serial)
    # Excel counts a 29 February 1900, which never was.
    origin = date(1904, 1, 1) if from_1904 else date(1899, 12, 30 if serial >= 60 else 31)
    try:
        return moment_cell(datetime.combine(origin, time()) + timedelta(days=serial))
    except (OverflowError, ValueError):
        return ERROR
