"""The first pass over a table, which decides how all of it is read."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from gridsettle.files.formats.cells import BadCell, Cell, Memo, is_absent, is_blank, tidy
from gridsettle.files.formats.grids import BrokenRow
from gridsettle.files.formats.sources import FileError
from gridsettle.files.tables.asides import RowUnits, check_notes
from gridsettle.files.tables.cadence import Cadence
from gridsettle.files.tables.conversion import Conventions
from gridsettle.files.tables.intervals import cadence_of, interval_of
from gridsettle.files.tables.lengths import StatedLengths
from gridsettle.files.tables.numbers import DecimalEvidence
from gridsettle.files.tables.planning import abridged, check_plan
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import HOUR
from gridsettle.files.tables.spellings import Spellings
from gridsettle.files.tables.table import Batch, Remark, Table
from gridsettle.files.tables.time_evidence import OPERATORS_HABIT, TimeEvidence
from gridsettle.files.tables.zones import as_notes, find_zone, zone_columns
from gridsettle.model.messages import message

_MOST_ZONES = 1000


def first_pass(
    table: Table, remark: Remark, watch: Callable[[Batch], object] | None = None
) -> Conventions:
    """Raises `FileError` before a single row is taken. `watch` is shown every batch."""
    findings, has_rows = _Findings(table, remark), False
    for parts in table.read(lambda *_: None):
        has_rows = True
        for part in () if isinstance(parts, BrokenRow) else parts:
            if isinstance(part, Batch):
                findings.add(part)
                if watch:
                    watch(part)
    if not has_rows and table.options.where:
        raise FileError(message("no-row-passes", "no row passes --where"))
    conventions = findings.conclude(remark)
    if not has_rows and not table.skipped.keys() - {"headings"}:
        remark(0, message("no-rows", "the table has a header but no rows"))
    return conventions


def _name(cell: Cell) -> str:
    return "" if is_absent(cell) else unicodedata.normalize("NFC", tidy(cell))


def _meanings(plan: Plan, conventions: Conventions) -> Iterator[str]:
    """The remarks on what is converted. Raises `FileError` for a column that cannot be."""
    minutes = conventions.minutes(plan)
    for measure in plan.measures.values():
        if isinstance(factor := measure.factor(minutes), BadCell):
            raise FileError(factor.reason)
        if measure.unit_column is not None:
            yield message(
                "converted-by-row",
                "{column} is converted to {wanted} from the unit in {units}",
                column=measure.title,
                wanted=measure.unit.symbol,
                units=plan.title(measure.unit_column),
            )
        elif measure.stated and measure.stated != measure.unit:
            yield message(
                "converted",
                "{column} is converted from {unit} to {wanted}",
                column=measure.title,
                unit=measure.stated.symbol,
                wanted=measure.unit.symbol,
            )
    if conventions.is_summed(plan):
        yield message(
            "summed",
            "intervals of {minutes} minutes make periods of {period}: energy is summed, and power "
            "is averaged",
            minutes=minutes,
            period=plan.row_type.minutes,
        )
    if plan.zone:
        yield message("read-in-zone", "times with no offset are read as {zone}", zone=plan.zone)


class _Findings:
    def __init__(self, table: Table, remark: Remark) -> None:
        self._spellings = Spellings(remark)
        self._table = table
        self._line = max(table.header.line, 0)
        self._decimals = DecimalEvidence(comma_separated=table.header.grid.delimiter == ",")
        self._times = TimeEvidence()
        self._cadences: Memo[Plan, Cadence | None] = Memo(cadence_of)
        self._filled: dict[Plan, set[int]] = {}
        self._lengths = Memo(StatedLengths)
        self._units = Memo(partial(RowUnits, has_formats=table.header.grid.sheet is not None))
        self._zone_columns = Memo(zone_columns)
        self._zones: defaultdict[Plan, set[str]] = defaultdict(set)

    def add(self, batch: Batch) -> None:
        plan, options = batch.plan, self._table.options
        filled = self._filled.get(plan)
        if filled is None:
            filled = self._filled[plan] = set()
            check_plan(plan, self._line, filled)
        for at in plan.extra:
            column = batch.rows.cells[at]
            if at not in filled and any(column) and not all(map(is_blank, column)):
                filled.add(at)
        self._units[plan].check(batch)
        self._lengths[plan].add(batch.rows)
        for at in self._zone_columns[plan]:
            if len(self._zones[plan]) < _MOST_ZONES:
                self._zones[plan] |= as_notes(batch.rows.cells[at])
        cadence = self._cadences[plan]
        for name, cells in batch.cells.items():
            kind = plan.row_type.reading(name)
            title = plan.title(plan.columns[name]) if name in plan.columns else name
            if name == plan.row_type.hour_number:
                self._times.add("number", cells, batch.lines, title, cadence)
            elif name == plan.row_type.start and plan.timestamped:
                kind = "hour"
            if kind in ("number", "integer") and name not in plan.constants:
                if options.decimal is None or "decimal" in options.checked:
                    self._decimals.add(cells, batch.lines)
            elif kind == "hour" and HOUR in batch.cells:
                self._times.add("day", cells, batch.lines, title)
            elif kind == "minute" and plan.row_type.clocks[name] in batch.cells:
                self._times.add("day", cells, batch.lines, title)
                self._times.add(
                    "minute clock", batch.cells[plan.row_type.clocks[name]], batch.lines
                )
            elif kind in ("day", "day or month", "month", "hour", "minute", "period"):
                own = cadence if name == plan.row_type.start else None
                self._times.add(kind, cells, batch.lines, title, own)
            elif kind == "name" and name not in plan.row_type.private:
                self._spellings.add(name, cells, batch.lines, _name)
            elif name == HOUR and not plan.wide:
                self._times.add("clock", cells, batch.lines, title, cadence)

    def conclude(self, remark: Remark) -> Conventions:
        header, options = self._table.header, self._table.options
        for plan, filled in self._filled.items():
            check_plan(plan, self._line, filled)
            check_notes(plan, self._table)
            if notes := [*self._table.footnotes, *self._zones[plan]]:
                find_zone(plan, header, options, notes)
        self._times.check_exchanged(in_workbook=header.grid.sheet is not None)
        intervals = {
            plan: minutes
            for plan in self._filled
            if (
                minutes := interval_of(plan, self._cadences[plan], self._lengths[plan], self._table)
            )
        }
        self._remark_on_columns(remark)
        if options.decimal and "decimal" in options.checked:
            self._decimals.check_saved(options, remark)
        if options.date_order and "date_order" in options.checked:
            self._times.check_saved(options, remark)
        decimal = options.decimal or self._decimals.decide(remark)
        because = None
        if decimal == "comma" or header.grid.delimiter == ";":
            because = message("saved-with-commas", "the file was saved where decimals take a comma")
        elif any(plan.day_first for plan in self._filled):
            because = OPERATORS_HABIT
        finer = any(minutes < 60 for minutes in intervals.values())
        calendar = self._times.decide(
            options.date_order, options.hours, because, remark, finer=finer
        )
        conventions = Conventions(
            decimal,
            calendar,
            intervals,
            decimal_matters=bool(options.decimal) or self._decimals.has_marks,
            order_matters=bool(options.date_order) or self._times.has_numeric_dates,
        )
        for text in [text for plan in self._filled for text in _meanings(plan, conventions)]:
            remark(0, text)
        return conventions

    def _remark_on_columns(self, remark: Remark) -> None:
        if self._table.header.above:
            remark(
                self._line,
                message("skipped-titles", "this is the header, and the rows above it are skipped"),
            )
        remarks: list[str] = [*self._table.absent_columns]
        for plan, filled in self._filled.items():
            remarks += plan.remarks
            if filled:
                titles = [plan.title(at) for at in sorted(filled)]
                listed = abridged(titles, 30)
                remarks.append(
                    message(
                        "ignored-columns",
                        "ignored {columns}, which {type} does not have",
                        columns=listed,
                        type=plan.row_type.name,
                    )
                )
        for text in dict.fromkeys(remarks):
            remark(0, text)
