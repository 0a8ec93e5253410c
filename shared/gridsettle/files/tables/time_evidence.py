"""What a table's dates and hours show about how to read them."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta

from gridsettle.files.formats.cells import Cell, plain
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import DateOrder, HourLabel, ReadOptions
from gridsettle.files.tables.cadence import Cadence
from gridsettle.files.tables.dates import (
    DAY,
    DateParts,
    read_clock,
    read_stamp,
    snapped,
)
from gridsettle.files.tables.evidence import Evidence
from gridsettle.files.tables.exchanged import ExchangedDates
from gridsettle.files.tables.saved import belied, relied_on
from gridsettle.files.tables.times import HOUR_NUMBER, NUMERIC_DATE, Calendar
from gridsettle.model.fields import shown
from gridsettle.model.messages import message

_MOST_REMEMBERED = 200_000
_DOUBTFUL = ("either", "day-like", "month-like")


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
        if found := NUMERIC_DATE.match(plain(cell)):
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
