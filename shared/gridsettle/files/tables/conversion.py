"""From the cells under a plan's columns to the text that events hold."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, TypeAlias

from gridsettle.files.formats.cells import (
    BadCell,
    Cell,
    Memo,
    flag_text,
    has_stray_byte,
    is_absent,
    is_spreadsheet_error,
    plain,
    tidy,
)
from gridsettle.files.options import DecimalMark
from gridsettle.files.tables.dates import MINUTE
from gridsettle.files.tables.measures import Measure
from gridsettle.files.tables.numbers import NumberColumn
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import DAY_OF_MONTH, HOUR, YEAR
from gridsettle.files.tables.starts import Starts
from gridsettle.files.tables.times import Calendar
from gridsettle.model.fields import Between, Field, shown
from gridsettle.model.messages import message

Cells: TypeAlias = Mapping[str, Sequence[Cell]]
Texts: TypeAlias = Sequence[str | BadCell]


@dataclass(frozen=True)
class Conventions:
    """What was decided for a whole table."""

    decimal: DecimalMark = "point"
    calendar: Calendar = Calendar()  # noqa: RUF009  (it is frozen)
    intervals: Mapping[Plan, int] = field(default_factory=dict)
    decimal_matters: bool = False
    """Whether an option or a cell calls for the mark, which is otherwise a mere default."""
    order_matters: bool = False

    def minutes(self, plan: Plan) -> int | None:
        """How long a row lasts, for a fact of an hour or less."""
        return self.intervals.get(plan, plan.row_type.minutes)

    def is_summed(self, plan: Plan) -> bool:
        return self.minutes(plan) != plan.row_type.minutes

    def calendar_for(self, plan: Plan) -> Calendar:
        # A wide table's labels are already the starts of their intervals.
        calendar = Calendar(self.calendar.order) if plan.wide else self.calendar
        interval = MINUTE * (self.minutes(plan) or 60)
        return replace(calendar, interval=interval, zone=plan.zone, local=plan.row_type.zone)


def converters(plan: Plan, conventions: Conventions) -> dict[str, Callable[[Cells], Texts]]:
    """For each field that the plan gives, a function of the cells by column."""
    return {
        name: _converter(plan, name, conventions)
        for name in plan.row_type.kinds
        if name in plan.given
    }


def _converter(plan: Plan, name: str, conventions: Conventions) -> Callable[[Cells], Texts]:
    row_type, calendar = plan.row_type, conventions.calendar_for(plan)
    kind, field, given = row_type.kinds[name], row_type.fields.get(name), plan.given
    is_placed = conventions.is_summed(plan) or (
        row_type.hour_number and (plan.timestamped or plan.zone)
    )
    if is_placed and name in (row_type.start, row_type.hour_number):
        part = "number" if name == row_type.hour_number else "day" if kind == "day" else "period"
        return start_converter(plan, conventions, part)
    if name == row_type.dated_by and YEAR in given:
        return _each(calendar.day_of_year, name, YEAR, *given & {DAY_OF_MONTH})
    if name == row_type.hour_number and HOUR in given:
        return _each(calendar.hour_number, HOUR)
    if row_type.reading(name) == "hour" and HOUR in given:
        return _each(calendar.start_on_day, name, HOUR)
    if row_type.clocks.get(name) in given:
        return _each(calendar.minute_on_day, name, row_type.clocks[name])
    if kind == "month" and YEAR in given:
        return _each(calendar.month_of_year, name, YEAR)
    if kind in ("number", "integer"):
        if name in plan.constants:
            return _each(tidy, name)
        if measure := plan.measures.get(name):
            return _measured(measure, conventions.decimal, conventions.minutes(plan))
        column = NumberColumn(conventions.decimal, plan.scales.get(name), one_percent(name, field))
        return lambda cells: column(cells[name])
    if kind == "text" or name in row_type.private:
        return lambda cells: list(map(_text, cells[name]))
    if kind in ("name", "choice"):
        words = Memo(_choice(field.choices) if field and field.choices else _name)
        # As text, since 1.1 and 1.10 are one number but two names.
        return lambda cells: list(map(words.__getitem__, map(str, cells[name])))
    by_kind: dict[str, Callable[[Cell], str | BadCell]] = {
        "flag": lambda cell: "" if is_absent(cell) else flag_text(cell),
        "day": calendar.day,
        "day or month": calendar.day_or_month,
        "month": calendar.month,
        "hour": calendar.start,
        "minute": calendar.minute,
        "period": calendar.period,
    }
    return _each(by_kind[row_type.reading(name) or kind], name)


def start_converter(plan: Plan, conventions: Conventions, part: str) -> Callable[[Cells], Texts]:
    """For one of the parts of a `Start`."""
    row_type, calendar = plan.row_type, conventions.calendar_for(plan)
    place, start = Starts(row_type, conventions.minutes(plan) or 60), row_type.start or ""
    clock = HOUR if HOUR in plan.given else None if plan.timestamped else row_type.hour_number
    if clock:
        return _each(lambda cells: getattr(place(calendar.start_on_day(cells)), part), start, clock)
    return _each(lambda cell: getattr(place(calendar.start(cell)), part), start)


def _measured(measure: Measure, mark: DecimalMark, minutes: int | None) -> Callable[[Cells], Texts]:
    def column_in(unit: Cell | None) -> NumberColumn | BadCell:
        factor = measure.factor(minutes, unit)
        if isinstance(factor, BadCell):
            return factor
        return NumberColumn(mark, None if factor == 1 else factor)

    def read(cell: Cell, unit: Cell | None) -> str | BadCell:
        column = columns[unit]
        if isinstance(column, BadCell):
            return "" if is_absent(cell) else column
        return column.read(cell)

    columns = Memo(column_in)
    if measure.unit_column is not None:
        return lambda cells: list(map(read, cells[measure.field], cells[measure.part]))
    if isinstance(whole := columns[None], NumberColumn):
        return lambda cells: whole(cells[measure.field])
    return lambda cells: [read(cell, None) for cell in cells[measure.field]]


def one_percent(name: str, field: Field | None) -> Decimal | None:
    """What 1% is in a field that is a percentage or a share."""
    bounds = field.bounds if field else None
    if name.endswith("percent") or bounds == Between(0, 100):
        return Decimal(1)
    return Decimal("0.01") if bounds == Between(0, 1) else None


def _each(read: Callable[[Any], str | BadCell], *names: str) -> Callable[[Cells], Texts]:
    memo = Memo(read)

    def convert(cells: Cells) -> Texts:
        columns = [cells[name] for name in names]
        keys: Iterable[object] = zip(*columns, strict=True) if len(names) > 1 else columns[0]
        return list(map(memo.__getitem__, keys))

    return convert


def _text(cell: Cell) -> str:
    return "" if is_absent(cell, could_be_name=True) else str(cell).strip().replace("\r\n", "\n")


def _name(cell: str) -> str | BadCell:
    name = tidy(cell)
    if has_stray_byte(name):
        return BadCell(
            message(
                "stray-byte",
                "holds a byte that is not in the file's encoding: save the file as UTF-8",
            )
        )
    if is_spreadsheet_error(name):
        return BadCell(message("spreadsheet-error", "{value} is a spreadsheet's error", value=name))
    return "" if is_absent(name, could_be_name=True) else name


def _choice(choices: Mapping[str, str]) -> Callable[[str], str | BadCell]:
    def read(cell: str) -> str | BadCell:
        alike = [each for each in choices if plain(each) == plain(cell)]
        name = alike[0] if len(alike) == 1 else _name(cell)
        if isinstance(name, BadCell) or not name or name in choices:
            return name
        return BadCell(
            message(
                "unknown-code",
                "{value} is not one of {choices}; --recode says what a code stands for",
                value=shown(name),
                choices=list(choices),
            )
        )

    return read
