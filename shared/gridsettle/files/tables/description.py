"""From a table that has been read, or refused, to the record of what was decided."""

import json
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from gridsettle.files.formats.cells import Cell, folded, is_blank, tidy
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.conversion import Conventions
from gridsettle.files.tables.decisions import ColumnReading, SampleEvent, TableReading, TypeReading
from gridsettle.files.tables.finder import Unread
from gridsettle.files.tables.headers import Header
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import all_row_types
from gridsettle.files.tables.table import Table
from gridsettle.model.events import Event
from gridsettle.model.results import Refusal

_OUTCOMES_SHOWN = 3
_ROWS_SHOWN = 5
_CHARACTERS_SHOWN = 200


class Tally:
    """How many events and refusals a table gave, and the first few."""

    def __init__(self) -> None:
        self.taken = self.refused = 0
        self.events: list[SampleEvent] = []
        self.refusals: list[Refusal] = []

    def add(self, outcomes: Sequence[Event | Refusal]) -> None:
        events = [each for each in outcomes if isinstance(each, Event)]
        self.taken += len(events)
        self.events += map(_sample, events[: _OUTCOMES_SHOWN - len(self.events)])
        if len(events) < len(outcomes):
            refusals = [each for each in outcomes if isinstance(each, Refusal)]
            self.refused += len(refusals)
            self.refusals += refusals[: _OUTCOMES_SHOWN - len(self.refusals)]


def _sample(event: Event) -> SampleEvent:
    fields, private = json.loads(event.to_json()), event.table.fact.private
    return SampleEvent(
        line=event.origin.line if event.origin else 0,
        event={name: value for name, value in fields.items() if name not in private},
    )


def describe(
    name: str, sha256: str, table: Table, conventions: Conventions, tally: Tally
) -> TableReading:
    skipped = {"titles": len(table.header.above), **table.skipped}
    return replace(
        _outline(name, sha256, table.header, table.plans, table.options),
        types=[_type(plan, conventions) for plan in table.plans],
        typed=table.is_typed,
        decimal=conventions.decimal if conventions.decimal_matters else None,
        date_order=conventions.calendar.order if conventions.order_matters else None,
        skipped={reason: count for reason, count in skipped.items() if count},
        taken=tally.taken,
        first_events=tally.events,
        refused=tally.refused,
        first_refusals=tally.refusals,
    )


def describe_unread(table: Unread, sha256: str) -> TableReading:
    plans = table.guesses()
    return replace(
        _outline(table.name, sha256, table.header, plans, table.options),
        refusal=table.refusal,
        types=[replace(_type(plan, Conventions()), interval=None) for plan in plans],
        typed=table.is_typed,
    )


def _outline(
    name: str, sha256: str, header: Header, plans: Sequence[Plan], options: ReadOptions
) -> TableReading:
    """What is known of a table before any row is read."""
    private = private_columns(header, plans, options)
    return TableReading(
        file=_encodable(name),
        sha256=sha256,
        sheet=header.grid.sheet or "",
        header_line=header.line if header.line >= 0 else None,
        headers=[_encodable(tidy(cell)) for cell in header.cells],
        first_rows=[
            [
                "" if at in private else excerpt(cell)
                for at, cell in enumerate(row[: len(header.cells)])
            ]
            for row in header.sample[:_ROWS_SHOWN]
        ],
        refusal=None,
        types=[],
        typed=False,
        decimal=options.decimal,
        date_order=options.date_order,
        hours=options.hours,
        skipped={"titles": len(header.above)} if header.above else {},
        taken=0,
        first_events=[],
        refused=0,
        first_refusals=[],
    )


def private_columns(header: Header, plans: Sequence[Plan], options: ReadOptions) -> set[int]:
    """Also by any type's names, since a table's type may be unknown or wrongly guessed."""
    names = {folded(name) for row_type in all_row_types() for name in row_type.private}
    names |= {folded(column) for column, name in options.map.items() if folded(name) in names}
    found = {at for at, cell in enumerate(header.cells) if folded(cell) in names}
    for plan in plans:
        found |= {at for name, at in plan.columns.items() if name in plan.row_type.private}
    return found


def excerpt(cell: Cell) -> str:
    text = f"{cell:f}" if type(cell) is Decimal and abs(cell.adjusted()) < 40 else str(cell)
    return _encodable(text[:_CHARACTERS_SHOWN] + "…" * (len(text) > _CHARACTERS_SHOWN))


def _encodable(text: str) -> str:
    """A byte that the file's encoding lacks cannot go into JSON."""
    return text.encode(errors="replace").decode()


def _type(plan: Plan, conventions: Conventions) -> TypeReading:
    headers = [_encodable(tidy(each)) for each in plan.header]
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
        constants={
            name: "" if name in plan.row_type.private else value
            for name, value in plan.constants.items()
        },
        lacking=plan.lacking,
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
        wide=name == plan.wide_field,
        unit=unit,
        assumed=bool(unit and measure and not measure.stated),
        field_unit=own.symbol if own else None,
        factor=None if factor is None else f"{factor:f}",
        scaled=name in plan.scales,
        overruled=plan.overruled.get(name, ()),
        combined=combined,
    )
