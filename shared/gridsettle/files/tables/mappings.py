"""From how some tables were read to the options that read their successors alike."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.decisions import ColumnReading, TableReading, TypeReading
from gridsettle.files.tables.labels import stated_unit
from gridsettle.files.tables.row_types import HOUR, YEAR, RowType, row_type_asked_for
from gridsettle.model.units import UNITS

T = TypeVar("T")

_DATES = ("day", "month", "hour", "minute")
_CHECKED = ("decimal", "date_order", "hours", "interval", "encoding", "unit")


def mapping_for(tables: Sequence[TableReading], options: ReadOptions | None = None) -> ReadOptions:
    """The options that these tables were read with, and the choices that they all agree on.

    Nothing is kept that could misread a later file: no default that no cell bore out, and no unit
    or zone that a header states, since the next header says its own. A file that belies the rest is
    refused.
    """
    given = options or ReadOptions()
    tables = [each for each in tables if not each.refusal]
    types = [each for table in tables for each in table.types]
    is_one_type = len({each.type for each in types}) == 1 and not any(t.typed for t in tables)
    mapping = replace(
        given,
        type=given.type or (types[0].type if is_one_type else None),
        decimal=given.decimal or _agreed(t.decimal for t in tables if t.decimal),
        date_order=given.date_order or _agreed(t.date_order for t in tables if t.date_order),
        interval=given.interval or _agreed(map(_timed_interval, types)),
        map={**(_renamed(types, given) if is_one_type else {}), **given.map},
        unit={**_units(types), **given.unit},
        scale_for=_scaled_units(types, given),
        set_for=_dated_files(tables, given),
    )
    return replace(mapping, checked=[name for name in _CHECKED if getattr(mapping, name)])


def _agreed(choices: Iterable[T]) -> T | None:
    distinct = set(choices)
    return distinct.pop() if len(distinct) == 1 else None


def _row_type(reading: TypeReading) -> RowType:
    return row_type_asked_for(reading.type)


def _columns(types: Sequence[TypeReading], name: str) -> Iterator[ColumnReading]:
    for each in types:
        if field := _row_type(each).resolve(name):
            yield from (column for column in each.columns if column.field == field)


def _timed_interval(reading: TypeReading) -> int | None:
    """Not for numbered intervals, where a later day of 24 hours would pass for 24 quarters."""
    numbers = {HOUR, _row_type(reading).hour_number} - {None}
    could_be_numbered = any(each.wide or each.field in numbers for each in reading.columns)
    return None if could_be_numbered or reading.interval == reading.period else reading.interval


def _renamed(types: Sequence[TypeReading], given: ReadOptions) -> dict[str, str]:
    """Left to the layout if that also gives constants, which a column's new name would lose."""
    first, row_type = types[0], _row_type(types[0])
    is_plain = first.constants.keys() <= set(map(row_type.resolve, given.set))
    if given.map or not is_plain or any(each.columns != first.columns for each in types):
        return {}
    return {
        each.column: each.field
        for each in first.columns
        if each.field and each.field != each.column and not each.wide
        if row_type.resolve(each.field) == each.field
    }


def _units(types: Sequence[TypeReading]) -> dict[str, str]:
    """Those that only a title or a row of units states, which a later export may leave out."""

    def apart(column: ColumnReading) -> str | None:
        is_converted = column.unit != column.field_unit and not column.scaled
        return column.unit if is_converted and not stated_unit(column.column) else None

    names = dict.fromkeys(c.field for each in types for c in each.columns if c.field and apart(c))
    agreed = {name: _agreed(map(apart, _columns(types, name))) for name in names}
    return {name: unit for name, unit in agreed.items() if unit and unit.lower() in UNITS}


def _scaled_units(types: Sequence[TypeReading], given: ReadOptions) -> dict[str, list[str]]:
    return {
        name: sorted({unit for column in _columns(types, name) for unit in column.overruled})
        for name in given.scale
    }


def _dated_files(tables: Sequence[TableReading], given: ReadOptions) -> dict[str, list[str]]:
    def is_date(reading: TypeReading, name: str) -> bool:
        row_type = _row_type(reading)
        field = row_type.resolve(name) or ""
        kind = row_type.kinds.get(field, field)
        return field in reading.constants and (field == YEAR or kind in _DATES)

    return {
        name: sorted({table.sha256 for table in tables})
        for name in given.set
        if any(is_date(each, name) for table in tables for each in table.types)
    }
