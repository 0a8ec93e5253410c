"""Periods, and the text by which they, keys and subjects are known."""

import re
from calendar import monthrange
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import ClassVar, Self, TypeAlias, TypeVar

# Joins the parts of stored keys. Names cannot hold control characters, so it needs no escaping.
SEPARATOR = "\x1f"

P = TypeVar("P", bound="Period")


class Period(str):
    """A stretch of local time. It is its own spelling, so it goes wherever a string does."""

    __slots__ = ()
    _spelling: ClassVar[str]

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """The period of this type that `text` spells, if it spells one."""
        period = cls(text)
        try:
            valid = re.fullmatch(cls._spelling, text) and period.start(UTC) < period.end(UTC)
        except (ValueError, OverflowError):
            return None
        return period if valid else None

    @classmethod
    def of(cls, day: date) -> Self:
        """The period of this type that a local day or time falls in."""
        raise TypeError(f"a day does not tell which {cls.__name__} it is in")

    @property
    def first_day(self) -> date:
        raise NotImplementedError

    @property
    def last_day(self) -> date:
        return self.first_day

    def start(self, zone: tzinfo) -> datetime:
        """Its first instant. The offset is fixed, so times subtract rightly over a clock change."""
        return _local(datetime.combine(self.first_day, time(), zone), zone)

    def end(self, zone: tzinfo) -> datetime:
        """The first instant after it, which is the start of the next."""
        return _local(datetime.combine(self.last_day + timedelta(days=1), time(), zone), zone)

    def lies_within(self, outer: "Period") -> bool:
        """Whether all of it falls in `outer`, as February does in its bimester and its year."""
        if isinstance(outer, _ClockPeriod):
            return outer.start(UTC) <= self.start(UTC) and self.end(UTC) <= outer.end(UTC)
        return outer.first_day <= self.first_day and self.last_day <= outer.last_day

    def parts(self, of_type: type[P], zone: tzinfo) -> list[P]:
        """The periods of a type that lie within it, in time order, allowing for clock changes."""
        found, moment, end = [], self.start(zone), self.end(zone)
        while moment < end:
            found.append(of_type.of(moment))
            moment = found[-1].end(zone)
        return [part for part in found if part.lies_within(self)]


def _local(moment: datetime, zone: tzinfo) -> datetime:
    local = moment.astimezone(UTC).astimezone(zone)  # by way of UTC, to leave a skipped midnight
    return local.replace(tzinfo=timezone(local.utcoffset() or timedelta()), fold=0)


class _ClockPeriod(Period):
    """A part of a day, spelled as its start with the offset from UTC: 2023-09-01T18:00-03:00.

    The text tells neither its length nor, in a repeated hour, its order: sort these by `start`.
    """

    __slots__ = ()
    _spelling = ".+T.+"
    _minutes: ClassVar[int]

    @classmethod
    def of(cls, day: date) -> Self:
        if not isinstance(day, datetime) or day.tzinfo is None:
            raise TypeError(f"{cls.__name__}.of needs a local time with its zone or offset")
        return cls(key_text(day.replace(minute=day.minute - day.minute % cls._minutes)))

    @property
    def first_day(self) -> date:
        return datetime.fromisoformat(self).date()

    def start(self, zone: tzinfo) -> datetime:
        moment = datetime.fromisoformat(self)
        return _local(moment.replace(tzinfo=moment.tzinfo or zone), zone)

    def end(self, zone: tzinfo) -> datetime:
        return _local(self.start(zone) + timedelta(minutes=self._minutes), zone)


class FiveMinutes(_ClockPeriod):
    """Five minutes, spelled as their start: 2023-09-01T18:05-03:00."""

    __slots__ = ()
    _minutes = 5


class QuarterHour(_ClockPeriod):
    """Fifteen minutes, spelled as their start: 2023-09-01T18:15-03:00."""

    __slots__ = ()
    _minutes = 15


class HalfHour(_ClockPeriod):
    """Thirty minutes, spelled as their start: 2023-09-01T18:30-03:00."""

    __slots__ = ()
    _minutes = 30


class Hour(_ClockPeriod):
    """An hour, spelled as its start: 2023-09-01T18:00-03:00."""

    __slots__ = ()
    _minutes = 60


class Day(Period):
    """A local day, spelled 2023-09-01."""

    __slots__ = ()
    _spelling = "[-0-9W]+"

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(date.isoformat(day))

    @property
    def first_day(self) -> date:
        return date.fromisoformat(self)


class Month(Period):
    """A calendar month, spelled 2023-09. Months compare and sort in time order."""

    __slots__ = ()
    _spelling = "[0-9]{4}-[0-9]{2}"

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


class Bimester(Period):
    """Two calendar months, spelled 2017-B1 for January and February."""

    __slots__ = ()
    _spelling = "[0-9]{4}-B[1-6]"

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(f"{day.year:04}-B{(day.month + 1) // 2}")

    @property
    def first_day(self) -> date:
        return date(int(self[:4]), 2 * int(self[6:]) - 1, 1)

    @property
    def last_day(self) -> date:
        return Month.of(self.first_day).shift(1).last_day


class CalendarYear(Period):
    """A year, spelled 2017. A fact's field that holds a year is a `Year`, which is a number."""

    __slots__ = ()
    _spelling = "[0-9]{4}"

    @classmethod
    def of(cls, day: date) -> Self:
        return cls(f"{day.year:04}")

    @property
    def first_day(self) -> date:
        return date(int(self), 1, 1)

    @property
    def last_day(self) -> date:
        return date(int(self), 12, 31)


class YearSpan(Period):
    """Whole years, spelled as those of the first day and the last: 2022-2026.

    A regime whose years do not start in January sets `first_month` in a subclass.
    """

    __slots__ = ()
    _spelling = "[0-9]{4}-[0-9]{4}"
    first_month: ClassVar[int] = 1

    @property
    def first_day(self) -> date:
        return date(int(self[:4]), self.first_month, 1)

    @property
    def last_day(self) -> date:
        return Month(f"{self[5:]}-{(self.first_month - 1) or 12:02}").last_day


def period_of(text: str, declared: type[Period] | None = None) -> Period | None:
    """The period that a text spells, if any. Unless it is declared otherwise, a time is an hour."""
    types = (Hour, Month, Bimester, CalendarYear, YearSpan, Day)
    found = (each.parse(text) for each in ((declared, *types) if declared else types))
    return next(filter(None, found), None)


def subject_parts(subject: str) -> tuple[str, ...]:
    """What `subject_text` was given."""
    return tuple(
        re.sub("%2F|%25", lambda found: "/" if found[0] == "%2F" else "%", part)
        for part in subject.split("/")
    )


def within(period: str, outer: str) -> bool:
    """Whether selecting or closing `outer` takes `period` in, as the spelling of any period tells.

    A time is in its day, month and year, and a bimester in its year. This is narrower than
    `lies_within`: nothing is in a bimester or a span, so two closed periods never half overlap.
    """
    if not period.startswith(outer):
        return False
    rest = period[len(outer) :]
    # A span of years, such as 2022-2026, only looks like a part of its first.
    return not rest or (rest[0] in "-T" and not re.fullmatch("-[0-9]{4}", rest))


def group_of(period: str) -> str:
    """What results are stored and indexed by: the day of a time, or a longer period itself."""
    return period[:10]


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
