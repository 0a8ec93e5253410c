"""Signs that a row is not the interval that the times of its table suggest."""

import re
from collections.abc import Hashable, Iterator, Sequence
from datetime import timedelta

from gridsettle.files.formats.cells import Cell, Memo, folded, plain
from gridsettle.files.formats.grids import BrokenRow, Columns
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.cadence import Cadence, never_at_midnight
from gridsettle.files.tables.dates import DAY, MINUTE, read_clock, read_stamp, snapped
from gridsettle.files.tables.labels import bare
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import HOUR
from gridsettle.files.tables.table import Batch, Table
from gridsettle.files.tables.times import HOUR_NUMBER
from gridsettle.files.tables.zones import changes_clocks
from gridsettle.model.messages import message

_ENDS = re.compile(
    "(?:interval|intervalo|intervallo|period|periodo|hour|hora|ora|fecha|fechahora|data|date|time)?"
    "(?:de|di)?(?:end|ending|fin|final|fine|hasta)(?:time|date|datetime)?"
).fullmatch
_MINUTES = re.compile(
    "(?:interval|intervalo|intervallo|duration|duracion|durata|resolution|resolucion|risoluzione)"
    "(?:en|in)?(?:min|minutes|minutos|minuti)"
).fullmatch
_QUARTERS = re.compile(
    "(?:q|qh|quarter|quarterhour|cuarto(?:dehora)?|quarto(?:dora)?)[0-9]*"
).fullmatch


def _clock(plan: Plan) -> str:
    """The name of the column that has the time of day, or the interval's number."""
    names = (HOUR, plan.row_type.hour_number, plan.row_type.start)
    return next((name for name in names if name and name in plan.columns), "")


def _time(cell: Cell) -> timedelta | None:
    stamp = read_stamp(cell, "dmy") or read_stamp(cell, "mdy")
    return (stamp.time or timedelta()) if stamp else read_clock(cell)


def check_stated_end(plan: Plan, options: ReadOptions) -> None:
    at = plan.columns.get(_clock(plan))
    if at is not None and not options.hours and _ENDS(folded(bare(plan.header[at]))):
        raise FileError(
            message(
                "header-marks-ends",
                "{column} seems to hold the end of each interval: give --hours end, or --hours "
                "start if it holds the start",
                column=plan.title(at),
            )
        )


class StatedLengths:
    """What a header, or a column of ends or of minutes, says of how long the rows last."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._own = plan, plan.columns.get(_clock(plan))
        names = {at: folded(bare(plan.header[at])) for at in plan.extra if plan.row_type.minutes}
        self._of_minutes = [at for at, name in names.items() if _MINUTES(name)]
        self._of_ends = [at for at, name in names.items() if _ENDS(name)]
        self._between = Memo(self._minutes_between)
        self._found: dict[int, tuple[int, int]] = {}
        """By length: the first column and line that state it."""

    def add(self, rows: Columns) -> None:
        for at in self._of_minutes:
            self._keep(at, rows.lines, list(map(_STATED_MINUTES.__getitem__, rows.cells[at])))
        for at in self._of_ends:
            if self._own is not None:
                pairs = zip(rows.cells[self._own], rows.cells[at], strict=True)
                self._keep(at, rows.lines, list(map(self._between.__getitem__, pairs)))

    def _keep(self, at: int, lines: Sequence[int], lengths: list[int | None]) -> None:
        for length in dict.fromkeys(lengths):
            if length is not None and length not in self._found:
                self._found[length] = at, lines[lengths.index(length)]

    def _minutes_between(self, cells: tuple[Cell, Cell]) -> int | None:
        start, end = map(_time, cells)
        if start is None or end is None or not (end or ":" in str(cells[1])):
            return None
        length = (snapped(end) - snapped(start)) % DAY // MINUTE
        stamps = (read_stamp(cell, "dmy") or read_stamp(cell, "mdy") for cell in cells)
        zone = self._plan.zone or self._plan.row_type.zone
        # Whole hours may come of two offsets, or of a night when the clocks change.
        if len({each.offset if each else "" for each in stamps}) > 1 or (
            start <= 180 * MINUTE and changes_clocks(zone)
        ):
            return length % 60 or None
        return length or None

    def check(self, options: ReadOptions, minutes: int) -> None:
        """Raises `FileError` if some length is not the one that the rows would be read with."""
        plan, found = self._plan, dict(self._found)
        if minutes > 15 and (not options.interval or "interval" in options.checked):
            for at in plan.wide.labels if plan.wide else [] if self._own is None else [self._own]:
                if _QUARTERS(folded(plan.header[at])):
                    found.setdefault(15, (at, 0))
        for stated, (at, line) in found.items():
            if not minutes - 1 <= stated <= minutes:  # an hour may be said to end at 59 minutes
                reason = message(
                    "length-stated",
                    "{column} speaks of {stated} minutes, and the rows would be read as "
                    "{minutes}: give --interval with their minutes, and send intervals of another "
                    "length in another file",
                    column=plan.title(at),
                    stated=stated,
                    minutes=minutes,
                )
                raise FileError(reason, line)


def _stated_minutes(cell: Cell) -> int | None:
    found = re.fullmatch("([0-9]{1,4})(?:[.,]0+)?(?: ?min[a-z.]*)?", plain(cell))
    return int(found[1]) if found else None


_STATED_MINUTES = Memo(_stated_minutes)


def check_first_intervals(plan: Plan, table: Table, minutes: int) -> None:
    """For a table with 00:15 and no 00:00: one such day has a gap, but several have a habit."""
    clock = _clock(plan)
    names = [name for name in plan.row_type.key if name in plan.columns and name != clock]
    is_first: Memo[Cell, bool] = Memo(lambda cell: snapped(_time(cell) or DAY) == MINUTE * minutes)
    days = set()
    for parts in table.read(lambda *_: None):
        for part in () if isinstance(parts, BrokenRow) else parts:
            if isinstance(part, Batch) and part.plan is plan and clock:
                rows = zip(*(part.cells[name] for name in (clock, *names)), strict=True)
                days |= {row for row in rows if is_first[row[0]]}
                if len(days) > 1:
                    raise never_at_midnight(minutes)
    plan.remarks.append(
        message(
            "no-midnight",
            "the day starts at 00:{minutes}, and each time is read as the start of its interval: "
            "give --hours end if it marks the end",
            minutes=f"{minutes:02}",
        )
    )


def rows_beside_strays(plan: Plan, table: Table, cadence: Cadence) -> dict[int, str]:
    """A row at 10:00 is no whole hour if its subject has another at 10:15."""
    reason = message(
        "beside-a-stray",
        "the row may be only a part of its period, since another with its key has a time within "
        "that period, or a number past the day's last: correct that one, or give --interval",
    )
    strays = {group for _, group, is_stray, _ in _placed(plan, table, cadence) if is_stray}
    return {
        line: reason
        for line, group, _, is_regular in _placed(plan, table, cadence)
        if is_regular and group in strays
    }


def _placed(
    plan: Plan, table: Table, cadence: Cadence
) -> Iterator[tuple[int, Hashable, bool, bool]]:
    """Each row's line; its key with its period, or its day; whether it strays, or is regular."""
    clock, period = _clock(plan), MINUTE * (plan.row_type.minutes or 60)
    names = [name for name in plan.row_type.key if name in plan.columns and name != clock]
    for parts in table.read(lambda *_: None):
        for part in () if isinstance(parts, BrokenRow) else parts:
            if not (isinstance(part, Batch) and part.plan is plan and clock):
                continue
            columns = (part.cells[name] for name in (clock, *names))
            for line, cell, *key in zip(part.lines, *columns, strict=True):
                if cadence.numbers and (found := HOUR_NUMBER.fullmatch(plain(cell))):
                    beyond = int(found[1]) - cadence.first_too_high
                    yield line, tuple(key), beyond == 0, beyond < -1
                elif (time := _time(cell)) is not None:
                    stamp = read_stamp(cell, "dmy") or read_stamp(cell, "mdy")
                    time = snapped(time) + (
                        cadence.shift_from(stamp)
                        if stamp and len(stamp.offset) > 3
                        else timedelta()
                    )
                    index, rest = divmod(time, period)
                    index += bool(rest) and table.options.hours == "end"
                    is_a_part = bool(rest) and not rest % (5 * MINUTE)
                    yield line, (*key, stamp and stamp.day, index), is_a_part, not rest
