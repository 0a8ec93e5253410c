"""When a row's interval starts, and which period of its fact that falls in."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Annotated, NamedTuple

from gridsettle.files.formats.cells import BadCell, Cell
from gridsettle.files.tables.dates import MINUTE, day_text, read_clock, read_stamp
from gridsettle.files.tables.row_types import RowType
from gridsettle.model.fields import Every, field_of, shown
from gridsettle.model.messages import cause_of, message


class Start(NamedTuple):
    """The text of each field that can say which period it is."""

    period: str | BadCell
    day: str | BadCell
    number: str | BadCell
    minute: str | BadCell
    """How far into the period the interval starts."""


class Starts:
    def __init__(self, row_type: RowType, minutes: int) -> None:
        self._row_type = row_type
        annotation = Annotated[datetime, Every(minutes=minutes)]
        self._parse = field_of("", annotation, True, row_type.zone).parse

    def __call__(self, text: str | BadCell) -> Start:
        if isinstance(text, BadCell) or not text:
            return Start(text, text, text, text)
        try:
            local: datetime = self._parse(text)
        except ValueError as error:
            return self(BadCell(cause_of(error)))
        midnight = datetime.combine(local.date(), datetime.min.time(), self._row_type.zone)
        if self._row_type.hour_number and midnight.utcoffset() != local.utcoffset():
            return self(after_clock_change(local.date()))
        before, minute = divmod(local.hour * 60 + local.minute, self._row_type.minutes or 60)
        period = (local - MINUTE * minute).isoformat(timespec="minutes")
        return Start(period, local.date().isoformat(), str(before + 1), str(minute))


def after_clock_change(day: date) -> BadCell:
    return BadCell(
        message(
            "numbered-in-clock-change",
            "the clocks change on {day}, so its periods can be numbered in two ways: give each as "
            "its type writes it, and a time with its offset from UTC",
            day=shown(day),
        )
    )


class DaysCarriedDown:
    """A meter's log dates one row, and gives only the time of those that follow on that day."""

    def __init__(self) -> None:
        self._day = ""
        self._time = timedelta()

    @staticmethod
    def are_needed(cells: Sequence[Cell]) -> bool:
        return any(read_clock(cell) is not None for cell in cells) and any(map(day_text, cells))

    def __call__(self, cell: Cell) -> Cell:
        time = read_clock(cell)
        if time is None:
            stamp = read_stamp(cell, "dmy") or read_stamp(cell, "mdy")
            self._day = day_text(cell) if stamp and not stamp.offset else ""
            self._time = (stamp and stamp.time) or timedelta()
            return cell
        if time <= self._time:  # another day, or another meter: the file does not say which
            self._day = ""
        self._time = time
        return f"{self._day} {cell}" if self._day else cell
