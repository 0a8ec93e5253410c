"""Lengths of time as a rules file writes them, and the ends of periods."""

import re
from datetime import datetime, tzinfo
from functools import lru_cache

from gridsettle.model.periods import Period, period_of

DAY_MS = 86_400_000
_UNITS_MS = {"d": DAY_MS, "h": 3_600_000, "m": 60_000, "s": 1000}
_LONGEST_DAYS = 36_500


def parse_duration_ms(text: object) -> int:
    written = re.fullmatch("([0-9]{1,10})([dhms])", text) if isinstance(text, str) else None
    if written is None:
        raise ValueError('write a whole number and a unit, like "30s", "15m", "12h" or "45d"')
    length_ms = int(written[1]) * _UNITS_MS[written[2]]
    if length_ms > _LONGEST_DAYS * DAY_MS:
        raise ValueError(f"it is longer than {_LONGEST_DAYS}d")
    return length_ms


def duration_text(length_ms: int) -> str:
    """In the largest unit that holds it exactly."""
    unit = next(unit for unit, unit_ms in _UNITS_MS.items() if length_ms % unit_ms == 0)
    return f"{length_ms // _UNITS_MS[unit]}{unit}"


def local_time(instant_ms: int, zone: tzinfo) -> datetime:
    return datetime.fromtimestamp(instant_ms / 1000, zone)


@lru_cache(maxsize=16384)
def period_end_ms(text: str, zone: tzinfo, declared: type[Period] | None = None) -> int | None:
    """When a result's period ends, given the type that its kind declares. None if it is no time."""
    period = period_of(text, declared)
    return None if period is None else int(period.end(zone).timestamp()) * 1000
