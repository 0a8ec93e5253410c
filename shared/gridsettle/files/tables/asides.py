"""Units that a file speaks of away from its header: in a note, a later row or a cell's format.

They may be about anything, so they are asked about and never followed.
"""

import re
from collections.abc import Collection, Iterator, Sequence

from gridsettle.files.formats.cells import Cell, Memo, Quantity, is_absent
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.labels import (
    stated_unit,
    unit_alone,
    units_in_title,
    units_mentioned,
)
from gridsettle.files.tables.meanings import check_multiples
from gridsettle.files.tables.measures import Measure, holds_units
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.table import Batch, Table
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.units import Unit

_COULD_HOLD_A_UNIT = re.compile(
    r"w|va[rht]|[kmgt](?:va|j|cal)|joule|btu|therm|tep|[tb]oe|km|usd|us\$|eur|€|pen|sol|dolar"
).search


def check_notes(plan: Plan, table: Table) -> None:
    """Raises `FileError` if a title or a footnote has a unit that a column is not read in."""
    header, footnotes = table.header, table.footnotes
    for name in plan.row_type.kinds.keys() & {*plan.columns, plan.wide_field} - plan.scales.keys():
        measure = plan.measures.get(name)
        if measure and not measure.stated and measure.unit_column is None:
            check_multiples(name, measure.title, footnotes)
        elif not measure and plan.row_type.kinds[name] == "number":
            title = plan.title(plan.columns[name]) if name in plan.columns else name
            check_multiples(name, title, footnotes)
    notes = [*header.captions, *footnotes]
    firm = {unit for note in notes for unit in units_in_title(note)}
    loose = {unit for note in notes for unit in units_mentioned(note)} - firm
    headed = {*map(stated_unit, header.cells), *(each.stated for each in plan.measures.values())}
    for measure in plan.measures.values():
        if measure.unit_column is None:
            for unit in _disagreeing(measure, firm, loose, table.options):
                if not measure.stated:
                    raise _unit_in_a_note(measure, unit)
                if unit not in headed:
                    raise _note_against_column(measure, unit)


def _disagreeing(
    measure: Measure, firm: set[Unit], loose: set[Unit], options: ReadOptions
) -> Iterator[Unit]:
    """`loose` are the units of amounts and rates, as in "a 20 MW farm" and "kWh/h"."""
    used = measure.used
    if measure.option:  # a flag answers the question, but a mapping was saved for another file
        if "unit" in options.checked and used not in {*firm, *measure.said}:
            yield from sorted(unit for unit in firm if unit.base.rstrip("?") == used.base)
        return
    claimed = {each.base for each in measure.neighbours}
    for unit in sorted({*firm, *loose} - {used}):
        is_meant = unit in firm or unit.base.endswith("?")  # such as GJ, which nothing converts
        if unit.base.rstrip("?") == used.base or (is_meant and measure.could_be_in(unit)):
            yield unit
        elif not measure.stated and used.is_electric and unit.is_electric:
            is_alike = unit in loose and unit.exponent == used.exponent
            if unit.base not in claimed and not is_alike:
                yield unit


def _unit_in_a_note(measure: Measure, unit: Unit) -> FileError:
    return FileError(
        message(
            "unit-in-a-note",
            "a note speaks of {unit}, and {column} does not say its unit: give --unit "
            "{field}=UNIT with the unit that it is in",
            unit=shown(unit.symbol),
            column=measure.title,
            field=measure.field,
        )
    )


def _note_against_column(measure: Measure, unit: Unit) -> FileError:
    return FileError(
        message(
            "note-against-column",
            "a title or a note speaks of {unit}, and {column} would be read as {used}: correct "
            "the one that is wrong, or give --unit {field}={used} if that is right",
            unit=shown(unit.symbol),
            column=measure.title,
            used=measure.used.symbol,
            field=measure.field,
        )
    )


class RowUnits:
    """Watches all the rows, since the plan was made from the first ones."""

    def __init__(self, plan: Plan, *, has_formats: bool) -> None:
        self._plan, self._has_formats = plan, has_formats
        self._measures = [each for each in plan.measures.values() if each.unit_column is None]
        self._conflict = Memo(self._conflict_in)

    def check(self, batch: Batch) -> None:
        """Raises `FileError` at a row that states another unit than it would be read in."""
        for at in self._plan.extra if self._measures else ():
            column = batch.rows.cells[at]
            distinct = set(column)
            if _COULD_HOLD_A_UNIT("\n".join(map(str, distinct)).lower()) and any(
                map(self._conflict.__getitem__, distinct)
            ):
                for line, cell in zip(batch.rows.lines, column, strict=True):
                    if conflict := self._conflict[cell]:
                        raise FileError(_unit_in_a_row(self._plan.title(at), *conflict), line)
        for measure in self._plan.measures.values() if self._has_formats else ():
            if Quantity in map(type, cells := batch.cells[measure.field]):
                beside = batch.cells.get(measure.part) or [""] * len(cells)
                _check_formats(measure, batch.lines, cells, beside)

    def _conflict_in(self, cell: Cell) -> tuple[Measure, Unit] | None:
        if not _COULD_HOLD_A_UNIT(str(cell).lower()):
            return None
        alone = unit_alone(cell)
        units: Collection[Unit] = [alone] if alone else units_in_title(cell)
        for unit in sorted({*units} - {each.used for each in self._measures}):
            for measure in self._measures:
                if unit.base == measure.used.base or (
                    alone and holds_units([cell], [measure.unit])
                ):
                    return measure, unit
        return None


def _unit_in_a_row(column: str, measure: Measure, unit: Unit) -> str:
    return message(
        "unit-in-a-row",
        "{column} says {unit} in this row, and {figure} would be read as {used}: give every row's "
        "unit in a column headed UM, or give --ignore for {column} if it means something else",
        column=column,
        unit=shown(unit.symbol),
        figure=measure.title,
        used=measure.used.symbol,
    )


def _check_formats(
    measure: Measure, lines: Sequence[int], cells: Sequence[Cell], beside: Sequence[Cell]
) -> None:
    for line, cell, own in zip(lines, cells, beside, strict=True):
        if type(cell) is Quantity and (unit := stated_unit(cell.unit)):
            used = measure.used if is_absent(own) else stated_unit(own)
            if used and unit != used:
                reason = message(
                    "unit-in-a-format",
                    "this cell of {column} is formatted as {unit}, and would be read as {used}: "
                    "put the whole column in one unit, and give its cells the same format",
                    column=measure.title,
                    unit=shown(unit.symbol),
                    used=shown(used.symbol),
                )
                raise FileError(reason, line)
