"""Wide tables, which have a column an hour or a column a month."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from gridsettle.files.formats.cells import Cell, folded, plain
from gridsettle.files.options import HourLabel
from gridsettle.files.tables.dates import MONTHS, read_stamp
from gridsettle.files.tables.layouts import Heading
from gridsettle.files.tables.row_types import HOUR, RowType

_HOUR_WORDS = ("h", "hora", "hour", "ora", "p", "periodo", "period")
_NUMBERED = re.compile("([a-z]*)([0-9]{1,2})")


@dataclass(frozen=True)
class Wide:
    across: str
    """The field, or `HOUR`, that the headers give."""
    labels: dict[int, str]
    """By column: the start of its hour, or its month."""
    heading: Heading | None = None


def could_be_wide(header: Cell) -> bool:
    found = _NUMBERED.fullmatch(folded(header))
    return bool(found and found[1].endswith(_HOUR_WORDS)) or _month(header) is not None


def find_wide(
    row_type: RowType, headers: Mapping[int, Cell], hours: HourLabel | None
) -> Wide | None:
    """The hours or the months among these headers, if the row type has a place for them."""
    if row_type.columns.get(HOUR) == HOUR:
        return _hours(row_type, headers, hours)
    across = row_type.key_of_kind("month", "day")
    labels = {at: month for at, header in headers.items() if (month := _month(header))}
    return Wide(across, labels) if across and labels else None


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
