"""Months, local hours, and the text by which keys, subjects and periods are known."""

import re
from calendar import monthrange
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Self, TypeAlias

# Joins the parts of stored keys. Names cannot hold control characters, so it needs no escaping.
SEPARATOR = "\x1f"


class Month(str):
    """A calendar month, spelled 2023-09. Months compare and sort in time order."""

    __slots__ = ()

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(f"{day.year:04}-{day.month:02}")

    @property
    def year(self) -> int:
        return int(self[:4])

    @property
    def number(self) -> int:
        """1 for January."""
        return int(self[5:])

    @property
    def first_day(self) -> date:
        return _days_of(self)[0]

    @property
    def last_day(self) -> date:
        return _days_of(self)[1]

    def shift(self, months: int) -> Self:
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return type(self)(f"{year:04}-{index + 1:02}")


@lru_cache(maxsize=2048)
def _days_of(month: Month) -> tuple[date, date]:
    year, number = month.year, month.number
    return date(year, number, 1), date(year, number, monthrange(year, number)[1])


KeyPart: TypeAlias = str | int | date


@lru_cache(maxsize=1024)
def hours_between(first_day: date, last_day: date, zone: tzinfo) -> int:
    """The hours in these local days, both included, allowing for clock changes."""
    start = datetime.combine(first_day, time(), zone)
    end = datetime.combine(last_day + timedelta(days=1), time(), zone)
    return int(end.timestamp() - start.timestamp()) // 3600


def key_text(part: KeyPart) -> str:
    """One part of a key, or a period, as text."""
    if type(part) is str:
        return part
    if isinstance(part, datetime):
        return _time_text(part, part.tzinfo, part.fold)
    return str(part)


@lru_cache(maxsize=16384)
def _time_text(start: datetime, _zone: tzinfo | None, _fold: int) -> str:
    # Equal times may be spelled differently: an instant is equal to itself in any zone, and the
    # two passes of a repeated hour are equal within theirs.
    return start.isoformat(timespec="minutes")


def join_key(parts: tuple[KeyPart, ...]) -> str:
    return SEPARATOR.join(map(key_text, parts))


@lru_cache(maxsize=16384)
def subject_text(subject: str | tuple[str, ...]) -> str:
    """Join a subject's parts with "/", escaping so that different subjects never share a name."""
    parts = (subject,) if isinstance(subject, str) else subject
    return "/".join(re.sub("%(?=2F|25)", "%25", part).replace("/", "%2F") for part in parts)


def within(period: str, outer: str) -> bool:
    """Whether `period` is `outer` or a part of it, as an hour is of its day, month and year."""
    if not period.startswith(outer):
        return False
    rest = period[len(outer) :]
    # A span of years, such as 2022-2026, only looks like a part of its first.
    return not rest or (rest[0] in "-T" and not re.fullmatch("-[0-9]{4}", rest))
