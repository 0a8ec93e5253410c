"""Signs that a row is not the interval that the times of its table suggest."""

import re
from collections.abc import Hashable, Iterator
from datetime import timedelta

from gridsettle.files.formats.cells import Cell, folded, plain
from gridsettle.files.formats.grids import BrokenRow
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.cadence import Cadence
from gridsettle.files.tables.dates import DAY, MINUTE, read_clock, read_stamp, snapped
from gridsettle.files.tables.labels import bare
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import HOUR
from gridsettle.files.tables.table import Batch, Table
from gridsettle.files.tables.times import HOUR_NUMBER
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


def check_stated_length(plan: Plan, table: Table, minutes: int) -> None:
    """Raises `FileError` if a header, or a column of ends or of minutes, says another length."""
    for at, stated in _stated_lengths(plan, table, minutes):
        if not minutes - 1 <= stated <= minutes:  # an hour may be said to end at 59 minutes
            raise FileError(
                message(
                    "length-stated",
                    "{column} speaks of {stated} minutes, and the rows would be read as "
                    "{minutes}: give --interval with their minutes, and send intervals of another "
                    "length in another file",
                    column=plan.title(at),
                    stated=stated,
                    minutes=minutes,
                )
            )


def _stated_lengths(plan: Plan, table: Table, minutes: int) -> Iterator[tuple[int, int]]:
    own, options = plan.columns.get(_clock(plan)), table.options
    if minutes > 15 and (not options.interval or "interval" in options.checked):
        for at in plan.wide.labels if plan.wide else [] if own is None else [own]:
            if _QUARTERS(folded(plan.header[at])):
                yield at, 15
    for at in plan.extra:
        name = folded(bare(plan.header[at]))
        if _MINUTES(name):
            texts = map(plain, table.header.column(at))
            yield from ((at, int(each)) for each in texts if re.fullmatch("[0-9]{1,4}", each))
        elif _ENDS(name) and own is not None and not table.is_typed:
            for row in (row for row in table.header.sample if len(row) > max(at, own)):
                start, end = _time(row[own]), _time(row[at])
                # Only a part of an hour tells: a whole one may come of a clock change.
                if start is not None and end and (length := (end - start) % DAY // MINUTE) % 60:
                    yield at, length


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
