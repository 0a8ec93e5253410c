"""Completing a plan with what its columns mean: their units and the parts of dates."""

from collections.abc import Sequence

from gridsettle.files.formats.cells import Cell, folded
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.dates import read_stamp
from gridsettle.files.tables.headers import Header
from gridsettle.files.tables.labels import is_multiple, stated_unit
from gridsettle.files.tables.measures import (
    Measure,
    assign_unit_columns,
    check_unit_beside,
    find_stated_unit,
    unit_columns,
)
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import DAY_OF_MONTH, HOUR, MONTH, YEAR
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.units import UNITS, Unit

_PARTS_OF_AN_HOUR = (
    "minute", "minuto", "minutos", "minuti", "quarter", "quarterhour", "cuarto", "cuartodehora",
    "quarto", "quartodora", "interval", "intervalo", "intervallo", "subperiodo",
)  # fmt: skip


def join_date_parts(plan: Plan, free: dict[int, str]) -> None:
    """A year and a month, with or without a day, date a fact that has no column for its date."""
    dated, columns = plan.row_type.dated_by, plan.columns
    if dated is None:
        return
    if dated not in plan.given and MONTH in columns and YEAR in plan.given:
        columns[dated] = columns.pop(MONTH)
        return
    for part in (MONTH, DAY_OF_MONTH):
        if part in columns:
            at = columns.pop(part)
            free[at] = folded(plan.header[at])


def find_timestamps(plan: Plan, header: Header) -> None:
    """A column of times gives both the day and the number of the period."""
    row_type = plan.row_type
    if row_type.hour_number and row_type.hour_number not in plan.given:
        cells = (
            header.column(plan.columns[row_type.start]) if row_type.start in plan.columns else []
        )
        stamps = (read_stamp(cell, "dmy") or read_stamp(cell, "mdy") for cell in cells)
        plan.timestamped = any(each and each.time for each in stamps)


def find_units(plan: Plan, header: Header, free: dict[int, str], options: ReadOptions) -> None:
    """Raises `FileError`. A factor from an option or a layout replaces the conversion."""
    row_type = plan.row_type
    places = {name: [at] for name, at in plan.columns.items()}
    if plan.wide and plan.wide_field:
        places[plan.wide_field] = list(plan.wide.labels)
    for name in row_type.kinds.keys() & places.keys() - {*row_type.units, *plan.scales}:
        at = places[name][0]
        if row_type.kinds[name] == "number":
            check_multiples(
                name, plan.title(at), [header.cells[at], *header.under(at), *header.captions]
            )
    given = {row_type.resolve(name): UNITS[unit.lower()] for name, unit in options.unit.items()}
    measures = {
        name: Measure(
            name,
            unit,
            places[name],
            name if name == plan.wide_field else plan.title(places[name][0]),
            neighbours=[row_type.units[each] for each in row_type.units.keys() & places.keys()],
        )
        for name, unit in row_type.units.items()
        if name in places
    }
    for name, measure in measures.items():
        try:
            find_stated_unit(measure, header, given.get(name))
        except FileError:
            if name not in map(row_type.resolve, options.scale):
                raise
    others = free.keys() - (plan.wide.labels if plan.wide else {})
    columns = unit_columns(header, others, [each.unit for each in measures.values()])
    if measures.keys() - plan.scales.keys():
        assign_unit_columns(measures, columns, header)
    for at in columns:
        del free[at]
    for name, measure in measures.items():
        if name in plan.scales:
            plan.scaled_from[name] = measure.stated
            beside = (stated_unit(cell) for at in columns for cell in header.column(at))
            stated = {*measure.said, *filter(None, beside)}
            plan.overruled[name] = tuple(sorted(unit.symbol for unit in stated))
            _check_saved_scale(plan, measure, stated, options)
        else:
            plan.measures[name] = measure
            if measure.unit_column is not None:
                plan.columns[measure.part] = measure.unit_column
            elif not measure.stated:
                check_unit_beside(measure, header)
                check_multiples(name, measure.title, header.captions)


def check_multiples(name: str, title: str, labels: Sequence[Cell]) -> None:
    if any(map(is_multiple, labels)):
        raise FileError(
            message(
                "in-multiples",
                "{column} is in thousands or millions: give --scale {field}=FACTOR, which is 1 "
                "if {field} is too",
                column=title,
                field=name,
            )
        )


def _check_saved_scale(
    plan: Plan, measure: Measure, stated: set[Unit], options: ReadOptions
) -> None:
    """A saved factor overrules only the units that its own file stated."""
    for name, symbols in options.scale_for.items():
        if plan.row_type.resolve(name) != measure.field:
            continue
        plan.remarks.append(
            message(
                "scaled-by-mapping",
                "{column} is multiplied by the mapping's {factor}",
                column=measure.title,
                factor=plan.scales[measure.field],
            )
        )
        for unit in sorted(stated):
            agrees = unit.factor_to(measure.unit, None) == plan.scales[measure.field]
            if unit.symbol not in symbols and not agrees:
                raise FileError(
                    message(
                        "scale-saved-for-another-unit",
                        "{column} is now in {unit}, and the mapping's scale was saved for a file "
                        "that was not: take it out of the mapping, or give --scale {field}=FACTOR",
                        column=measure.title,
                        unit=shown(unit.symbol),
                        field=name,
                    )
                )


def check_parts_of_hours(plan: Plan) -> None:
    """Without such a column, the quarters of an hour would pass for repeats of it."""
    if plan.row_type.minutes and not plan.wide and plan.given & {HOUR, plan.row_type.hour_number}:
        for at in plan.extra:
            if folded(plan.header[at]) in _PARTS_OF_AN_HOUR and not plan.timestamped:
                raise FileError(
                    message(
                        "part-of-an-hour",
                        "{column} seems to divide the hours: write each row's time, such as 18:15, "
                        "in one column, and remove this one",
                        column=plan.title(at),
                    )
                )
