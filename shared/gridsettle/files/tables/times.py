"""The columns that say when: from their cells to their text in an event."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo

from gridsettle.files.formats.cells import BadCell, Cell, is_absent, plain, tidy
from gridsettle.files.options import DateOrder, HourLabel
from gridsettle.files.tables.dates import (
    DAY,
    HOUR,
    MONTHS,
    DateParts,
    read_clock,
    read_stamp,
    snapped,
)
from gridsettle.files.tables.starts import after_clock_change
from gridsettle.model.fields import Every, off_the_mark, shown
from gridsettle.model.messages import message

NUMERIC_DATE = re.compile(r"([0-9]{1,2})([-/. ])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9])")
HOUR_NUMBER = re.compile(r"[hpq]?([0-9]{1,3})(?:[.,]0+)?")
_ORDERS: dict[DateOrder, str] = {
    "dmy": message("day-first", "day first"),
    "mdy": message("month-first", "month first"),
    "ymd": message("year-first", "year first"),
}


@dataclass(frozen=True)
class Calendar:
    """Writes dates as events hold them. What it cannot read goes on to the field's own check."""

    order: DateOrder = "dmy"
    hours: HourLabel | None = None
    bare_days_are_midnight: bool = True
    """Among timed cells, a spreadsheet drops the 00:00. With none, the rows are days."""
    minutes_are_timed: bool = True
    """The same, for the fields that are finer than hours."""
    interval: timedelta = HOUR
    zone: tzinfo | None = None
    """Of the times with no offset, if it is not `local`."""
    local: tzinfo | None = None

    def day(self, cell: Cell) -> str | BadCell:
        stamp = read_stamp(cell, self.order)
        if stamp and stamp.whole_month:
            return BadCell(
                message(
                    "month-for-day",
                    "{value} is a month, where a day belongs: write it like 2023-09-01",
                    value=shown(cell),
                )
            )
        return self.day_or_month(cell)

    def day_or_month(self, cell: Cell) -> str | BadCell:
        """A month stands for its first day."""
        stamp = read_stamp(cell, self.order)
        if stamp and stamp.time:
            return BadCell(
                message(
                    "time-for-day",
                    "{value} has a time of day, where only a day belongs",
                    value=shown(cell),
                )
            )
        return stamp.day.isoformat() if stamp else self._unread(cell)

    def month(self, cell: Cell) -> str | BadCell:
        stamp = read_stamp(cell, self.order)
        if stamp and not stamp.names_a_month:
            return BadCell(
                message(
                    "day-for-month",
                    "{value} is a day within a month: write the month like 2023-09",
                    value=shown(cell),
                )
            )
        return stamp.day.isoformat()[:7] if stamp else self._unread(cell)

    def month_of_year(self, cells: tuple[Cell, Cell]) -> str | BadCell:
        name, year = plain(cells[0]).rstrip("."), plain(cells[1])
        if year and (name in MONTHS or re.fullmatch("[0-9]{1,2}", name)):
            return f"{year}-{MONTHS.get(name) or int(name):02}"
        return self.month(cells[0])

    def day_of_year(self, cells: tuple[Cell, ...]) -> str | BadCell:
        """From a month, a year and perhaps a day. The first cell may also be a whole date."""
        if (stamp := read_stamp(cells[0], self.order)) and not (stamp.whole_month and cells[2:]):
            return self.day_or_month(cells[0])
        month = self.month_of_year((cells[0], cells[1]))
        if isinstance(month, BadCell) or not re.fullmatch("[0-9]+-[0-9]{2}", month):
            return month
        return f"{month}-{tidy(cells[2]) if cells[2:] else 1:0>2}"

    def start(self, cell: Cell) -> str | BadCell:
        stamp = read_stamp(cell, self.order)
        if stamp is None:
            if (self.hours == "end" or self.zone) and not is_absent(cell):
                return BadCell(
                    message(
                        "not-a-time",
                        "{value} is not a time: write it like 2023-09-01T18:00",
                        value=shown(cell),
                    )
                )
            return self._unread(cell)
        if stamp.whole_month or (stamp.time is None and not self.bare_days_are_midnight):
            return BadCell(
                message(
                    "no-hour", "{value} has no time of day: readings are hourly", value=shown(cell)
                )
            )
        return self._iso(stamp.snapped().moment, stamp.offset, self._shift)

    def start_on_day(self, cells: tuple[Cell, Cell]) -> str | BadCell:
        """From a day and an hour in columns of their own."""
        stamp, time = read_stamp(cells[0], self.order), self._since_midnight(cells[1])
        if isinstance(time, BadCell):
            return time
        if stamp and (zone := self.zone or self.local) and read_clock(cells[1]) is None:
            midnight = datetime.combine(stamp.day, datetime.min.time(), zone)
            if not stamp.offset and midnight.utcoffset() != (midnight + time).utcoffset():
                return after_clock_change(stamp.day)
        return self._on_day(stamp and stamp.snapped(), time, cells)

    def minute(self, cell: Cell) -> str | BadCell:
        """A time finer than hours, which is never shifted."""
        stamp = read_stamp(cell, self.order)
        if stamp is None:
            if read_clock(cell) is not None:
                return BadCell(
                    message(
                        "no-day",
                        "{value} has no day: write it like 2023-09-01 18:30",
                        value=shown(cell),
                    )
                )
            return self._unread(cell)
        if stamp.whole_month or (stamp.time is None and not self.minutes_are_timed):
            return BadCell(
                message(
                    "no-time-of-day",
                    "{value} has no time of day: write it like 2023-09-01 18:30",
                    value=shown(cell),
                )
            )
        return self._iso(stamp.moment, stamp.offset)

    def minute_on_day(self, cells: tuple[Cell, Cell]) -> str | BadCell:
        """From a day and a time of day in columns of their own. A number is no time of day."""
        day, clock = cells
        stamp, time = read_stamp(day, self.order), read_clock(clock)
        if is_absent(clock):
            if stamp and not stamp.time:
                return BadCell(
                    message(
                        "no-time-beside",
                        "{value} has no time of day beside it: write one like 18:30",
                        value=shown(day),
                    )
                )
            return self.minute(day)
        if time is None:
            return BadCell(
                message(
                    "not-a-time-of-day",
                    "{value} is not a time of day: write it like 18:30",
                    value=shown(clock),
                )
            )
        return self._on_day(stamp, time, cells) or BadCell(
            message("no-day-beside", "{value} has no day beside it", value=shown(clock))
        )

    def _on_day(
        self, stamp: DateParts | None, time: timedelta, cells: tuple[Cell, Cell]
    ) -> str | BadCell:
        if stamp is None or stamp.whole_month:
            unread = self._unread(cells[0])
            if isinstance(unread, BadCell) or not unread:
                return unread
            return BadCell(
                message(
                    "not-a-day",
                    "{value} is not a day: write it like 2023-09-01",
                    value=shown(cells[0]),
                )
            )
        if stamp.time and stamp.time != time:
            return BadCell(
                message(
                    "times-differ",
                    "{value} and the hour {hour} are different times",
                    value=shown(cells[0]),
                    hour=shown(cells[1]),
                )
            )
        return self._iso(stamp._replace(time=time).moment, stamp.offset)

    def hour_number(self, cell: Cell) -> str | BadCell:
        time = self._since_midnight(cell)
        if isinstance(time, BadCell):
            return time
        if time % self.interval:
            return BadCell(off_the_mark(cell, Every(minutes=self.interval.seconds // 60)))
        return str(time // self.interval + 1)

    def period(self, cell: Cell) -> str | BadCell:
        """A month, a day or an hour if the cell is one; else its text, such as 2022-2026."""
        stamp = read_stamp(cell, self.order)
        if stamp is None:
            return self._unread(cell)
        if stamp.time is None or isinstance(cell, date):
            return stamp.day.isoformat()[: 7 if stamp.whole_month else 10]
        return _iso(stamp.moment, stamp.offset)

    @property
    def _shift(self) -> timedelta:
        return self.interval * (self.hours == "end")

    def _iso(self, moment: datetime, offset: str, back: timedelta = timedelta()) -> str | BadCell:
        moment -= back
        if offset or not self.zone:
            return _iso(moment, offset)
        moment = moment.replace(tzinfo=self.zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            return BadCell(
                message(
                    "clock-change",
                    "{value} falls in a clock change: add its offset from UTC",
                    value=shown(_iso(moment.replace(tzinfo=None), "")),
                )
            )
        return _iso(moment, "")

    def _since_midnight(self, cell: Cell) -> timedelta | BadCell:
        if (time := read_clock(cell)) is not None:
            return snapped(time) - self._shift
        first, count = 0 if self.hours == "start" else 1, DAY // self.interval
        if (found := HOUR_NUMBER.fullmatch(plain(cell))) and 0 <= int(found[1]) - first < count:
            return self.interval * (int(found[1]) - first)
        return BadCell(
            message(
                "not-an-hour",
                "{value} is not an hour from {first} to {last}",
                value=shown(cell),
                first=first,
                last=first + count - 1,
            )
        )

    def _unread(self, cell: Cell) -> str | BadCell:
        if NUMERIC_DATE.match(plain(cell)):
            return BadCell(
                message(
                    "not-a-date",
                    "{value} is not a date when read {order}; --date-order sets the order",
                    value=shown(cell),
                    order=_ORDERS[self.order],
                )
            )
        return "" if is_absent(cell) else tidy(cell)


def _iso(moment: datetime, offset: str) -> str:
    return (
        moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")
        + offset
    )
