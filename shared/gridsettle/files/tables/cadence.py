"""How long the intervals of a table are, as its times or its numbered periods show."""

from contextlib import suppress
from datetime import UTC, date, timedelta, tzinfo
from math import gcd

from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import HourLabel, ReadOptions
from gridsettle.files.tables.dates import DAY, HOUR, MINUTE, DateParts
from gridsettle.files.tables.saved import belied
from gridsettle.model.fields import shown
from gridsettle.model.messages import message

MINUTES_A_DAY = 1440
_MOST_PERIODS = 100_000
_MOST_SLIPS = 3
_ENOUGH_TO_BE_COARSE = 6


class Cadence:
    """It is shown each distinct time or number once."""

    def __init__(
        self, period: int, zone: tzinfo = UTC, *, has_amounts: bool = True, numbered_by: int = 60
    ) -> None:
        """In minutes: the fact's own period, and what numbers count unless they run past a day."""
        self._period = period
        self._zone = zone
        self._has_amounts = has_amounts
        self._numbered_by = numbered_by
        self._marks: dict[tuple[date | None, int], set[float]] = {}
        self._minutes: set[float] = set()
        self._outer_rows: list[tuple[date | None, timedelta]] = []
        self._extremes: list[tuple[date, timedelta]] = []
        self._ends_a_day = False
        self._earliest = DAY
        self._example = (0, "")
        self.numbers: set[int] = set()

    def shift_from(self, stamp: DateParts) -> timedelta:
        """The part of an hour by which the local clock is ahead of that of a time's offset."""
        theirs = MINUTE * int(stamp.offset[0] + stamp.offset[-2:])
        return ((self._zone.utcoffset(stamp.moment) or timedelta()) - theirs) % HOUR

    def add_number(self, number: int) -> None:
        self.numbers.add(number)

    def add_time(self, day: date | None, time: timedelta, line: int, text: str) -> None:
        minutes = time / MINUTE
        index, mark = divmod(minutes, self._period)
        self._minutes.add(minutes % 60)
        if mark or len(self._marks) < _MOST_PERIODS:
            if len(self._marks) < 2 * _MOST_PERIODS:
                self._marks.setdefault((day, int(index)), set()).add(mark)
            if mark and not self._example[1]:
                self._example = line, text
        self._outer_rows = [(self._outer_rows or [(day, time)])[0], (day, time)]
        self._ends_a_day |= time == DAY
        self._earliest = min(self._earliest, time % DAY)
        if day:
            known = [*self._extremes, (day, time)]
            self._extremes = [min(known), max(known)]

    @property
    def has_strays(self) -> bool:
        """Whether some time is off its period's edge, or some number past the longest day."""
        return bool(self._example[1]) or self.first_too_high in self.numbers

    @property
    def first_too_high(self) -> int:
        return (MINUTES_A_DAY + 60) // self._period + 1

    @property
    def is_finer(self) -> bool:
        """Whether there are several rows a period, rather than a row a period and a slip."""
        within = [marks for marks in self._marks.values() if any(marks)]
        crowded = [marks for marks in within if len(marks) > 1]
        return (
            len(crowded) > (len(self._marks) > 2)
            or any(len(marks) > 2 for marks in crowded)
            or len(within) >= max(2, len(self._marks) / 2)
        )

    def skips_midnight(self, minutes: int) -> bool:
        """Whether some day has a time one interval after 00:00, and none has 00:00 or 24:00."""
        return minutes < 60 and self._earliest == MINUTE * minutes

    def minutes(self, options: ReadOptions) -> int:
        """The length of a row's interval. Raises `FileError` if that, or its start, is unclear."""
        minutes = options.interval or self._by_times() or self._by_numbers(options) or self._period
        if options.interval and (shown_minutes := self._shown(options)) < minutes:
            raise FileError(
                message(
                    "interval-too-long",
                    "the rows are {minutes} minutes apart, and not the {given} that --interval or "
                    "the mapping gives: correct it, or leave it out",
                    minutes=shown_minutes,
                    given=minutes,
                )
            )
        if self._period % minutes:
            raise FileError(
                message(
                    "interval-does-not-fit",
                    "the rows are {minutes} minutes apart, and cannot be summed to periods of "
                    "{period}: send a row for each period, or give --interval if they are shorter "
                    "than they seem",
                    minutes=minutes,
                    period=self._period,
                )
            )
        if minutes < 60 and not options.hours and self._marks_ends(minutes):
            raise FileError(
                message(
                    "times-mark-ends",
                    "the times run as from 00:{minutes} to 24:00, so each seems to mark the end of "
                    "its interval: give --hours end, or --hours start if it marks the start",
                    minutes=f"{minutes:02}",
                )
            )
        if "interval" in options.checked and self._by_times() not in (None, minutes):
            raise belied(options, "interval")
        if "hours" in options.checked and self._belies(options.hours, minutes):
            raise belied(options, "hours")
        return minutes

    def _belies(self, hours: HourLabel | None, minutes: int) -> bool:
        if hours == "end":
            opens_a_day = any(not first and last % DAY for first, last in self._spans())
            return opens_a_day or 0 in self.numbers
        from_one = 0 not in self.numbers and MINUTES_A_DAY // minutes in self.numbers
        return hours == "start" and (from_one or self._marks_ends(minutes))

    def _spans(self) -> list[tuple[timedelta, timedelta]]:
        """The times of day at which the table starts and ends."""
        if not self._outer_rows:
            return []
        # The order of day and month is not known yet, so the file's own order counts too.
        (first_day, first), (last_day, last) = self._outer_rows
        spans = [] if first_day and last_day and first_day >= last_day else [(first, last)]
        return spans + ([(self._extremes[0][1], self._extremes[1][1])] if self._extremes else [])

    def _shown(self, options: ReadOptions) -> int:
        """The interval that the rows prove, or else an hour."""
        with suppress(FileError):
            numbered = self._by_numbers(options)
            return self._by_times() or (numbered != self._numbered_by and numbered) or 60
        return 60

    def _by_times(self) -> int | None:
        if not self.is_finer:
            whole = gcd(60, *(int(each) for each in self._minutes))
            is_coarse = self._has_amounts and len(self._marks) >= _ENOUGH_TO_BE_COARSE
            return whole if is_coarse and whole > self._period else None
        strays = [sum(bool(mark % 5) for mark in marks) for marks in self._marks.values()]
        minutes = gcd(60, *(int(each) for each in self._minutes if not each % 5))
        if max(strays) > 1 or minutes >= self._period:
            line, text = self._example
            raise FileError(
                message(
                    "irregular-times",
                    "{value} and the times around it are not intervals of 5, 10, 15 or 30 minutes: "
                    "give one row with the whole of each period",
                    value=shown(text),
                ),
                line,
            )
        return minutes

    def _by_numbers(self, options: ReadOptions) -> int | None:
        if not self.numbers:
            return None
        usual = self._numbered_by
        beyond = sorted(each for each in self.numbers if each > (MINUTES_A_DAY + 60) // usual)
        if len(beyond) < 2:
            return usual
        top = beyond[-1] + (options.hours == "start")
        for minutes in (30, 15, 10, 5):
            # A day may lack its last intervals, or gain an hour when the clocks change.
            if MINUTES_A_DAY - 120 < top * minutes <= MINUTES_A_DAY + 60 and minutes < usual:
                return minutes
        if len(beyond) <= _MOST_SLIPS:
            return usual
        raise unclear_numbering(top)

    def _marks_ends(self, minutes: int) -> bool:
        summed = minutes < self._period
        cycle = MINUTE * self._period if summed else DAY
        return (summed and self._ends_a_day) or any(
            first % cycle == MINUTE * minutes
            and not last % cycle
            and (summed or len(self._marks) > 2)
            for first, last in self._spans()
        )


def never_at_midnight(minutes: int) -> FileError:
    return FileError(
        message(
            "never-at-midnight",
            "every day starts at 00:{minutes}, so each time may mark the end of its interval: give "
            "--hours end, or --hours start if it marks the start",
            minutes=f"{minutes:02}",
        )
    )


def unclear_numbering(last: int) -> FileError:
    return FileError(
        message(
            "unclear-numbering",
            "a day is numbered up to {last}, which does not show how long the intervals are: give "
            "--interval with their minutes, and send intervals of another length in another file",
            last=last,
        )
    )
