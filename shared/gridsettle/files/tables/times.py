"""The columns that say when: their text in an event, and the evidence for how to read them."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo

from gridsettle.files.formats.cells import BadCell, Cell, is_absent, plain, tidy
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import DateOrder, HourLabel, ReadOptions
from gridsettle.files.tables.cadence import Cadence
from gridsettle.files.tables.dates import (
    DAY,
    HOUR,
    MONTHS,
    DateParts,
    read_clock,
    read_stamp,
    snapped,
)
from gridsettle.files.tables.evidence import Evidence
from gridsettle.files.tables.exchanged import ExchangedDates
from gridsettle.files.tables.saved import belied, relied_on
from gridsettle.files.tables.starts import after_clock_change
from gridsettle.model.fields import Every, off_the_mark, shown
from gridsettle.model.messages import message

_NUMERIC_DATE = re.compile(r"([0-9]{1,2})([-/. ])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})(?![0-9])")
HOUR_NUMBER = re.compile(r"[hpq]?([0-9]{1,3})(?:[.,]0+)?")
_ORDERS: dict[DateOrder, str] = {
    "dmy": message("day-first", "day first"),
    "mdy": message("month-first", "month first"),
    "ymd": message("year-first", "year first"),
}
_MOST_REMEMBERED = 200_000
_DOUBTFUL = ("either", "day-like", "month-like")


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
        if _NUMERIC_DATE.match(plain(cell)):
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


class TimeEvidence:
    """What a table's dates and hours show."""

    def __init__(self) -> None:
        self._evidence = Evidence()
        self._seen: dict[tuple[str, str, Cadence | None], set[Cell]] = {}
        self._dates: dict[str, ExchangedDates] = defaultdict(ExchangedDates)
        self.has_numeric_dates = False

    def add(
        self,
        kind: str,
        cells: Sequence[Cell],
        lines: Sequence[int],
        column: str = "",
        cadence: Cadence | None = None,
    ) -> None:
        """`kind` is one of `RowType.reading`; "clock" or "minute clock" if it has no day; or
        "number" for a fact's own numbered period. `cadence` is shown the times and the numbers.
        """
        seen = self._seen.setdefault((kind, column, cadence), set())
        if seen.issuperset(cells):
            return
        if len(seen) > _MOST_REMEMBERED:
            seen.clear()
        for cell, line in zip(cells, lines, strict=True):
            if cell not in seen:
                seen.add(cell)
                if kind in ("clock", "number"):
                    self._add_clock(kind, cell, line, cadence)
                elif kind == "minute clock":
                    if read_clock(cell) == DAY:
                        self._evidence.add("minute 24:00", line, str(cell))
                else:
                    self._add_date(kind, cell, line, self._dates[column], cadence)

    def _add_clock(self, kind: str, cell: Cell, line: int, cadence: Cadence | None) -> None:
        if kind == "clock" and (time := read_clock(cell)) is not None:
            self._add_time(None, snapped(time), line, cell, cadence)
        elif found := HOUR_NUMBER.fullmatch(plain(cell)):
            if cadence:
                cadence.add_number(int(found[1]))
            if int(found[1]) in (0, 24):
                self._evidence.add(f"{kind} {int(found[1])}", line, str(cell))

    def _add_time(
        self, day: date | None, time: timedelta, line: int, cell: Cell, cadence: Cadence | None
    ) -> None:
        if cadence:
            cadence.add_time(day, time, line, str(cell))
        self._evidence.add(
            "24:00" if time == DAY else "timed" if time else "00:00", line, str(cell)
        )

    def _add_date(
        self, kind: str, cell: Cell, line: int, dates: ExchangedDates, cadence: Cadence | None
    ) -> None:
        day_first = month_first = read_stamp(cell, "dmy")
        if found := _NUMERIC_DATE.match(plain(cell)):
            month_first = read_stamp(cell, "mdy")
            dates.add_text(
                day_first.day if day_first else None, month_first.day if month_first else None
            )
            if sign := _sign(found, day_first, month_first, kind):
                self._evidence.add(sign, line, str(cell))
                self.has_numeric_dates = True
        elif day_first and not day_first.whole_month:
            dates.add_stored(day_first.day, line)
        stamp = day_first or month_first
        if stamp and kind == "hour":
            if stamp.time is None:
                self._evidence.add("bare day", line, str(cell))
                if cadence:
                    cadence.add_time(stamp.day, timedelta(), line, str(cell))
            else:
                stamp = stamp.snapped()
                time = stamp.time or timedelta()
                if cadence and len(stamp.offset) > 3:  # 01:30+05:30 is on the hour
                    time += cadence.shift_from(stamp)
                self._add_time(stamp.day, time, line, cell, cadence)
        elif stamp and kind == "minute":
            if stamp.time is not None:
                self._evidence.add("minute timed", line, str(cell))
            if stamp.time is None or isinstance(cell, date):
                self._evidence.add("minute bare day", line, str(cell))
            elif stamp.time == DAY:
                self._evidence.add("minute 24:00", line, str(cell))
        elif stamp and kind == "day or month" and stamp.whole_month:
            self._evidence.add("month for day", line, str(cell))

    def check_exchanged(self, *, in_workbook: bool) -> None:
        for column, dates in self._dates.items():
            if suspect := dates.suspect(in_workbook=in_workbook):
                raise FileError(
                    message(
                        "exchanged-dates",
                        "{column} mixes dates with text, and a spreadsheet may have exchanged the "
                        "day and the month of {day} and others: import the original again with "
                        "this column as text",
                        column=column,
                        day=suspect[0],
                    ),
                    suspect[1],
                )

    def check_saved(self, options: ReadOptions, remark: Callable[[int, str], object]) -> None:
        """Raises `FileError` if the dates prove another order than the saved one."""
        evidence, counts, order = self._evidence, self._evidence.counts, options.date_order
        doubtful = [sign for sign in _DOUBTFUL if counts[sign]]
        other = "mdy" if order == "dmy" else "dmy"
        if order == "ymd":  # 23/09/13 is also a date when read day first
            doubtful += [sign for sign in ("dmy", "mdy") if counts[sign]]
        elif counts[other] and evidence.winner("dmy", "mdy", doubts=len(doubtful)) != order:
            raise belied(options, "date_order", evidence.first(other)[0])
        if doubtful and not counts[order or ""]:
            line, text = evidence.first(*doubtful)
            remark(line, relied_on(options, "date_order", text))

    def decide(
        self,
        order: DateOrder | None,
        hours: HourLabel | None,
        day_first_because: str | None,
        remark: Callable[[int, str], object],
        *,
        finer: bool,
    ) -> Calendar:
        """How to read the dates. Raises `FileError` if some cell depends on a guess.

        `finer` is whether the rows are shorter than an hour.
        """
        evidence, counts = self._evidence, self._evidence.counts
        from_zero = counts["clock 0"] and not counts["clock 24"]
        if hours is None and (from_zero or (finer and counts["clock 0"] + counts["number 0"])):
            raise FileError(
                message(
                    "hour-zero",
                    "hours count from 1, which starts at 00:00, but this one is 0: if they run "
                    "from 0 to 23, give --hours start",
                ),
                evidence.first("clock 0", "number 0")[0],
            )
        if hours is None and counts["24:00"]:
            remark(
                evidence.first("24:00")[0],
                message(
                    "read-as-next-hour",
                    "24:00 is read as the start of the next day's first hour; if each time marks "
                    "the end of its hour, give --hours end",
                ),
            )
        if counts["00:00"] > 2 and not counts["timed"]:
            remark(
                evidence.first("00:00")[0],
                message("all-midnight", "every time is 00:00: each row is one hour, not a day"),
            )
        if counts["month for day"]:
            line, text = evidence.first("month for day")
            remark(
                line,
                message(
                    "read-as-first-day",
                    "a month such as {value} is read as its first day",
                    value=shown(text),
                ),
            )
        if counts["minute 24:00"]:
            remark(
                evidence.first("minute 24:00")[0],
                message("read-as-next-day", "24:00 is read as 00:00 of the next day"),
            )
        timed, minutes = bool(counts["timed"] or counts["00:00"]), bool(counts["minute timed"])
        for bare, is_midnight in (("bare day", timed), ("minute bare day", minutes)):
            if is_midnight and counts[bare]:
                line, text = evidence.first(bare)
                remark(
                    line,
                    message(
                        "read-as-midnight",
                        "a day with no time, such as {value}, is read as its 00:00",
                        value=shown(text),
                    ),
                )
        return Calendar(order or self._order(day_first_because, remark), hours, timed, minutes)

    def _order(self, because: str | None, remark: Callable[[int, str], object]) -> DateOrder:
        evidence, counts = self._evidence, self._evidence.counts
        doubtful = [sign for sign in _DOUBTFUL if counts[sign]]
        if winner := evidence.winner("dmy", "mdy", doubts=len(doubtful)):
            return "dmy" if winner == "dmy" else "mdy"
        if counts["dmy"]:
            raise FileError(
                message(
                    "mixed-date-orders",
                    "the dates mix orders, as {one} and {other} do: correct them, or give "
                    "--date-order dmy or --date-order mdy",
                    one=evidence.example("dmy"),
                    other=evidence.example("mdy"),
                )
            )
        if not doubtful:
            return "dmy"
        line, text = evidence.first(*doubtful)
        if counts["day-like"]:
            because = because or message(
                "day-first-format", "only day-first formats write a date so"
            )
        if not because or (counts["month-like"] and because == OPERATORS_HABIT):
            raise FileError(
                message(
                    "ambiguous-date",
                    "{value} can be read in more than one order, and no other date in the file "
                    "shows which: give --date-order dmy or --date-order mdy",
                    value=shown(text),
                ),
                line,
            )
        remark(
            line,
            message(
                "read-day-first",
                "{value} is read day first, because {because}; --date-order overrides",
                value=shown(text),
                because=because,
            ),
        )
        return "dmy"


OPERATORS_HABIT = message("operators-habit", "the operator writes this column so")


def _sign(
    found: re.Match[str], day_first: DateParts | None, month_first: DateParts | None, kind: str
) -> str | None:
    """What a date of three numbers says about their order."""
    first, mark, second, year = found.groups()
    if mark == "-" and len(year) == 2:  # 23-09-13 may just as well start with its year
        return "either"
    if kind == "month":
        day_first, month_first = (
            each if each and each.names_a_month else None for each in (day_first, month_first)
        )
    if day_first == month_first:
        return None
    if not (day_first and month_first):
        return "dmy" if day_first else "mdy"
    if mark == "." or (len(first) < len(second) and second[0] == "0"):
        return "day-like"
    return "month-like" if len(second) == 1 else "either"
