"""From the cells under a plan's columns to the text that events hold."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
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
from gridsettle.files.tables.numbers import NumberColumn
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import HOUR, YEAR
from gridsettle.files.tables.times import Calendar
from gridsettle.model.fields import Between, Field
from gridsettle.model.messages import message

Cells: TypeAlias = Mapping[str, Sequence[Cell]]
Texts: TypeAlias = Sequence[str | BadCell]


@dataclass(frozen=True)
class Conventions:
    """What was decided for a whole table."""

    decimal: DecimalMark = "point"
    calendar: Calendar = Calendar()  # noqa: RUF009  (it is frozen)


def converters(plan: Plan, conventions: Conventions) -> dict[str, Callable[[Cells], Texts]]:
    """For each field that the plan gives, a function of the cells by column."""
    return {
        name: _converter(plan, name, conventions)
        for name in plan.row_type.kinds
        if name in plan.given
    }


def _converter(plan: Plan, name: str, conventions: Conventions) -> Callable[[Cells], Texts]:
    row_type, calendar = plan.row_type, conventions.calendar
    kind, field, given = row_type.kinds[name], row_type.fields.get(name), plan.given
    if plan.wide:  # its labels are already the starts of their hours
        calendar = Calendar(calendar.order)
    if name == row_type.hour_number and HOUR in given:
        return _each(calendar.hour_number, HOUR)
    if kind == "hour" and HOUR in given:
        return _each(calendar.start_on_day, name, HOUR)
    if kind == "minute" and row_type.clocks[name] in given:
        return _each(calendar.minute_on_day, name, row_type.clocks[name])
    if kind == "month" and YEAR in given:
        return _each(calendar.month_of_year, name, YEAR)
    if kind in ("number", "integer"):
        if name in plan.constants:
            return _each(tidy, name)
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
        return alike[0] if len(alike) == 1 else _name(cell)

    return read
