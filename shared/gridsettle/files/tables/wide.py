"""Wide tables, which have a column an hour or a column a month."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

from gridsettle.files.formats.cells import Cell, folded, plain
from gridsettle.files.options import HourLabel, ReadOptions
from gridsettle.files.tables.cadence import MINUTES_A_DAY, Cadence, never_at_midnight
from gridsettle.files.tables.dates import DAY, MINUTE, MONTHS, read_clock, read_stamp, snapped
from gridsettle.files.tables.labels import bare
from gridsettle.files.tables.layouts import Heading
from gridsettle.files.tables.row_types import HOUR, RowType

_HOUR_WORDS = ("h", "hora", "hour", "ora", "p", "periodo", "period")
_INTERVAL_WORDS = (
    "",
    "q",
    "qh",
    "hh",
    "i",
    "sp",
    "cuarto",
    "quarto",
    "interval",
    "intervalo",
    "intervallo",
)
_NUMBERED = re.compile("([a-z]*)([0-9]{1,3})")
_SPAN = re.compile(r"([0-9]{1,2}:[0-9]{2}) ?[-–] ?[0-9]{1,2}:[0-9]{2}")


@dataclass(frozen=True)
class Wide:
    across: str
    """The field, or `HOUR`, that the headers give."""
    labels: dict[int, str]
    """By column: the start of its interval, or its month."""
    heading: Heading | None = None
    minutes: int = 60


def could_be_wide(header: Cell) -> bool:
    if read_clock(header) is not None:
        return True
    found = _NUMBERED.fullmatch(folded(header))
    return bool(found and found[1].endswith(_HOUR_WORDS)) or _month(header) is not None


def find_wide(row_type: RowType, headers: Mapping[int, Cell], options: ReadOptions) -> Wide | None:
    """The intervals or the months among these headers, if the row type has a place for them.

    Raises `FileError` if it is not clear which intervals they are.
    """
    headers = {at: bare(each) if isinstance(each, str) else each for at, each in headers.items()}
    if row_type.columns.get(HOUR) == HOUR:
        if row_type.minutes and (wide := _intervals(row_type, headers, options)):
            return wide
        return _hours(row_type, headers, options.hours) if row_type.minutes in (None, 60) else None
    across = row_type.key_of_kind("month", "day")
    labels = {at: month for at, header in headers.items() if (month := _month(header))}
    return Wide(across, labels) if across and labels else None


def _intervals(row_type: RowType, headers: Mapping[int, Cell], options: ReadOptions) -> Wide | None:
    """Columns for parts of an hour, by their times or by their numbers."""
    cadence = Cadence(row_type.minutes or 60)
    times: dict[int, timedelta] = {}
    families: dict[str, dict[int, int]] = {}
    spans = {at: found[1] for at, each in headers.items() if (found := _SPAN.fullmatch(str(each)))}
    for at, header in headers.items():
        if (time := read_clock(spans.get(at, header))) is not None:
            times[at] = snapped(time) or (DAY if times and not spans else timedelta())
            cadence.add_time(None, times[at], 0, str(header))
        elif found := _NUMBERED.fullmatch(folded(header)):
            families.setdefault(found[1], {})[at] = int(found[2])
    is_short = (options.interval or 60) < 60
    if times and (spans or is_short or any(time % (60 * MINUTE) for time in times.values())):
        minutes = cadence.minutes(options)
        if not (spans or options.hours) and cadence.skips_midnight(minutes):
            raise never_at_midnight(minutes)
        shift = MINUTE * minutes * (options.hours == "end" and not spans)
        return _labelled({at: (time - shift) // MINUTE for at, time in times.items()}, minutes)
    for word, numbers in families.items():
        heading = row_type.aliases.get(word)
        is_known = word in (*_HOUR_WORDS, *_INTERVAL_WORDS) or (heading and heading.hourly)
        if is_known and (is_short or sum(number > 25 for number in numbers.values()) > 3):
            first = int(options.hours != "start" and 0 not in numbers.values())
            for number in numbers.values():
                cadence.add_number(number)
            minutes = cadence.minutes(options)
            starts = {at: (number - first) * minutes for at, number in numbers.items()}
            return _labelled(starts, minutes, heading)
    return None


def _labelled(starts: Mapping[int, int], minutes: int, heading: Heading | None = None) -> Wide:
    """A start outside the day gets a label that refuses its cells."""
    labels = {
        at: f"{start // 60:02}:{start % 60:02}" if 0 <= start < MINUTES_A_DAY else "?"
        for at, start in starts.items()
    }
    return Wide(HOUR, labels, heading, minutes)


def _hours(row_type: RowType, headers: Mapping[int, Cell], hours: HourLabel | None) -> Wide | None:
    families: dict[str, dict[int, int]] = {}
    for at, header in headers.items():
        text = re.sub(r"^([0-9]{1,2}):00(:00)?$", r"\1", plain(header))
        if (found := _NUMBERED.fullmatch(folded(text))) and int(found[2]) <= 24:
            families.setdefault(found[1], {})[at] = int(found[2])
    for word, numbers in families.items():
        heading = row_type.aliases.get(word)
        heading = heading if heading and heading.hourly else None
        first = 0 if hours == "start" or (not hours and 0 in numbers.values()) else 1
        if not all(first <= number < first + 24 for number in numbers.values()):
            continue
        # Bare numbers could head anything, unless the whole day is there.
        if heading or word in _HOUR_WORDS or (not word and len(numbers) == 24):
            labels = {at: f"{number - first:02}:00" for at, number in numbers.items()}
            return Wide(HOUR, labels, heading)
    return None


def _month(header: Cell) -> str | None:
    """A month with its year, or the bare name of one, whose year another column gives."""
    if (name := plain(header).rstrip(".")) in MONTHS:
        return name
    day_first, month_first = read_stamp(header, "dmy"), read_stamp(header, "mdy")
    months = {
        each.day.isoformat()[:7]
        for each in (day_first, month_first)
        if each and each.day.day == 1 and not each.time and 1900 < each.day.year < 2200
    }
    return months.pop() if len(months) == 1 else None
