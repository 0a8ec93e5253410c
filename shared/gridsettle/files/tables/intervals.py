"""Deciding how long a table's rows last, and whether they can be summed to its facts' periods."""

from gridsettle.files.formats.cells import Cell, Memo, folded, plain
from gridsettle.files.formats.grids import BrokenRow
from gridsettle.files.formats.sources import FileError
from gridsettle.files.tables.cadence import MINUTES_A_DAY, Cadence, unclear_numbering
from gridsettle.files.tables.lengths import (
    StatedLengths,
    check_first_intervals,
    check_stated_end,
    rows_beside_strays,
)
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import HOUR
from gridsettle.files.tables.table import Batch, Table
from gridsettle.files.tables.times import HOUR_NUMBER
from gridsettle.model.messages import message


def cadence_of(plan: Plan) -> Cadence | None:
    """What gathers the evidence, for rows that each give a time."""
    row_type = plan.row_type
    if not row_type.minutes or plan.wide:
        return None
    return Cadence(
        row_type.minutes,
        row_type.zone,
        has_amounts=any(unit.is_electric for unit in row_type.units.values()),
        numbered_by=row_type.minutes if row_type.hour_number else 60,
    )


def interval_of(
    plan: Plan, cadence: Cadence | None, lengths: StatedLengths, table: Table
) -> int | None:
    """The minutes of a row, for a fact of an hour or less. Raises `FileError`."""
    period = plan.row_type.minutes
    if period is None:
        return None
    minutes = cadence.minutes(table.options) if cadence else plan.wide.minutes if plan.wide else 60
    if minutes < period:
        _check_figures(plan, minutes, given_header=table.header.line < 0)
    lengths.check(table.options, minutes)
    if cadence and not cadence.numbers:
        check_stated_end(plan, table.options)
        if not table.options.hours and cadence.skips_midnight(minutes):
            check_first_intervals(plan, table, minutes)
    if cadence and minutes == period and cadence.has_strays:
        table.withheld |= rows_beside_strays(plan, table, cadence)
    is_renumbered = minutes < (period if plan.row_type.hour_number else 60)
    is_vouched_for = table.options.interval and "interval" not in table.options.checked
    if is_renumbered and not is_vouched_for:
        if cadence and cadence.numbers:
            _check_days_alike(plan, table, minutes)
        elif plan.wide and table.options.interval:
            _check_ends({len(plan.wide.labels)}, minutes)
    return minutes


def _check_figures(plan: Plan, minutes: int, *, given_header: bool) -> None:
    """Energy is summed and power averaged, so a figure must be known to be one or the other."""
    row_type = plan.row_type
    for name in row_type.kinds:
        unit, measure = row_type.units.get(name), plan.measures.get(name)
        if row_type.kinds[name] != "number" or name not in (*plan.columns, plan.wide_field):
            continue
        stated = plan.scaled_from.get(name)
        is_per_hour = plan.wide and plan.wide.heading and plan.wide.heading.hourly
        if (
            not (unit and unit.is_electric)
            or is_per_hour
            or (stated and stated.is_power != unit.is_power)
        ):
            raise FileError(
                message(
                    "cannot-be-summed",
                    "the rows are {minutes} minutes apart, and {field} can be neither summed nor "
                    "averaged as it is given: send one row for each whole period",
                    minutes=minutes,
                    field=name,
                )
            )
        if measure and not measure.stated and measure.unit_column is None:
            is_own = folded(plan.header[measure.columns[0]]) == folded(name) and not given_header
            if not is_own:
                raise FileError(
                    message(
                        "energy-or-power",
                        "the rows are {minutes} minutes apart, and {column} does not say whether "
                        "it is energy or power: give --unit {field}=UNIT with the unit that it is "
                        "in. Samples of power, such as the MW of a whole technology, are not a "
                        "unit's energy",
                        minutes=minutes,
                        column=measure.title,
                        field=name,
                    )
                )


def _check_days_alike(plan: Plan, table: Table, minutes: int) -> None:
    """A day numbered to 24, among days numbered to 96, is hardly six hours long."""
    row_type = plan.row_type
    clock = HOUR if HOUR in plan.given else row_type.hour_number or ""
    names = [name for name in row_type.key if name in plan.columns and name != clock]
    numbers = Memo(_number)
    last: dict[int, int] = {}
    for parts in table.read(lambda *_: None):
        for part in () if isinstance(parts, BrokenRow) else parts:
            if isinstance(part, Batch) and part.plan is plan:
                for cell, *key in zip(
                    part.cells[clock], *map(part.cells.__getitem__, names), strict=True
                ):
                    day = hash(tuple(key))
                    last[day] = max(last.get(day, 0), numbers[cell])
    _check_ends({number + (table.options.hours == "start") for number in last.values()}, minutes)


def _check_ends(ends: set[int], minutes: int) -> None:
    for longer in (60, 30, 15):
        if longer > minutes and MINUTES_A_DAY // longer in ends:
            raise unclear_numbering(MINUTES_A_DAY // longer)


def _number(cell: Cell) -> int:
    found = HOUR_NUMBER.fullmatch(plain(cell))
    return int(found[1]) if found else 0
