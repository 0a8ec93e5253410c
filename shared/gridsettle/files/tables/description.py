"""From a table that has been read to the record of what was decided."""

from decimal import Decimal

from gridsettle.files.formats.cells import is_blank, tidy
from gridsettle.files.tables.conversion import Conventions
from gridsettle.files.tables.decisions import ColumnReading, TableReading, TypeReading
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.table import Table


def describe(name: str, table: Table, conventions: Conventions) -> TableReading:
    header = table.header
    skipped = {"titles": len(header.above), **table.skipped}
    return TableReading(
        file=name,
        sheet=header.grid.sheet or "",
        header_line=header.line if header.line >= 0 else None,
        types=[_type(plan, conventions) for plan in table.plans],
        decimal=conventions.decimal,
        date_order=conventions.calendar.order,
        hours=conventions.calendar.hours,
        skipped={reason: count for reason, count in skipped.items() if count},
    )


def _type(plan: Plan, conventions: Conventions) -> TypeReading:
    headers = [tidy(each) for each in plan.header]
    columns = [(at, headers[at], name) for name, at in plan.columns.items()]
    if plan.wide and plan.wide_field:
        first, last = min(plan.wide.labels), max(plan.wide.labels)
        columns.append((first, f"{headers[first]}..{headers[last]}", plan.wide_field))
    found = [(at, _column(plan, header, name, conventions)) for at, header, name in columns]
    found += [
        (at, ColumnReading(column=headers[at], field=None))
        for at in plan.extra
        if not is_blank(headers[at])
    ]
    return TypeReading(
        type=plan.row_type.name,
        columns=[column for _, column in sorted(found, key=lambda each: each[0])],
        constants=dict(plan.constants),
        interval=conventions.minutes(plan),
        period=plan.row_type.minutes,
        zone=str(plan.zone or plan.row_type.zone),
    )


def _column(plan: Plan, header: str, name: str, conventions: Conventions) -> ColumnReading:
    measure, own = plan.measures.get(name), plan.row_type.units.get(name)
    factor, unit, combined = plan.scales.get(name), None, None
    if measure and measure.unit_column is None:
        unit = (measure.stated or measure.unit).symbol
        if isinstance(found := measure.factor(conventions.minutes(plan)), Decimal) and found != 1:
            factor = found
    if own and conventions.is_summed(plan):
        combined = "mean" if own.is_power else "sum"
    return ColumnReading(
        column=header,
        field=name,
        unit=unit,
        field_unit=own.symbol if own else None,
        factor=None if factor is None else f"{factor:f}",
        scaled=name in plan.scales,
        combined=combined,
    )
