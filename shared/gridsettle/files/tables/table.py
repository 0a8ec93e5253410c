"""A table: a header, the rows under it, and what the whole of it shows about how to read them."""

import re
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from decimal import Decimal
from itertools import chain, compress
from typing import NamedTuple

from gridsettle.files.formats.cells import (
    BadCell,
    Cell,
    Memo,
    folded,
    is_absent,
    is_blank,
    plain,
    tidy,
)
from gridsettle.files.formats.grids import BrokenRow, Columns
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.body import SKIPPED_TOTALS, Body
from gridsettle.files.tables.fill import filled_in
from gridsettle.files.tables.headers import Header, has_rows_within_hours
from gridsettle.files.tables.planning import choose_plan, make_plan
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import RowType, row_type_named
from gridsettle.files.tables.starts import DaysCarriedDown
from gridsettle.files.tables.totals import Totals
from gridsettle.model.events import suggestion
from gridsettle.model.fields import in_field, shown
from gridsettle.model.messages import cause_of, code_of, message

Remark = Callable[[int, str], object]


class Batch(NamedTuple):
    """Rows of one type. A wide table's cells have each become a row."""

    plan: Plan
    lines: Sequence[int]
    cells: dict[str, Sequence[Cell]]
    """By field."""
    origins: Sequence[int] | None
    """For a wide table: the column that each came from."""
    rows: Columns

    def explain(self, position: int, reason: str) -> str:
        """A refusal's reason, with the column of a wide table that it is about."""
        if self.origins is None:
            return reason
        return message(
            "in-column",
            "column {column}: {cause}",
            column=self.plan.title(self.origins[position]),
            cause=reason,
        )


class Untyped(NamedTuple):
    """A row whose type is not known."""

    line: int
    type: str


def first_bad(fields: dict[str, str | BadCell]) -> str | None:
    bad = (
        in_field(name, cell.reason) for name, cell in fields.items() if isinstance(cell, BadCell)
    )
    return next(bad, None)


class Table:
    def __init__(
        self,
        header: Header,
        options: ReadOptions,
        row_types: Callable[[], Sequence[RowType]],
        *,
        may_name_types: bool,
    ) -> None:
        """`row_types` gives what a row that names no type may be. Raises `FileError`."""
        self.header = header
        self.options = options
        self.skipped = Counter[str]()
        """By reason: how many rows the last reading left out."""
        self.rows_read = False
        self.footnotes: list[Cell] = []
        self.withheld: dict[int, str] = {}
        """By line: why the first pass found that a row is not to be taken."""
        self._row_types = row_types
        self._may_name_types = may_name_types
        names = [folded(cell) for cell in header.cells]
        ignored = {folded(column) for column in options.ignore}
        mapped = {folded(column): name for column, name in options.map.items()}
        types = (
            at
            for at, name in enumerate(names)
            if mapped.get(name, name) == "type" and name not in ignored
        )
        self._type_column = next(types, None) if may_name_types else None
        if options.type and self._type_column is not None:
            below = self._sample(self._type_column)
            if any(below) and not any("." in each for each in below):  # a type of plant, say
                self._type_column = None
        self._plan_of = Memo(self._plan_for)
        self._plans: dict[RowType, Plan] = {}
        self.absent_columns = [
            message(
                "option-names-no-column",
                "{option} names {column}, which is not a column of this file",
                option=flag,
                column=shown(column),
            )
            for flag, columns in (("--map", options.map), ("--where", options.where))
            for column in columns
            if folded(column) not in names
        ]
        self._filters = [
            (names.index(folded(column)), _matcher(text, keep=not column.endswith("!")))
            for column, text in options.where.items()
            if folded(column) in names
        ]
        if self._type_column is not None:
            self._anchors = [self._type_column]
            return
        try:
            plan = self._plan_of[""] = self._default_plan()
        except FileError as error:
            raise self._with_warning(error) from None
        for column in options.where:
            if folded(column) not in names:
                advice = suggestion(column, map(tidy, header.cells))
                raise FileError(
                    in_field(
                        "--where",
                        message(
                            "unknown-column",
                            "there is no column {column}; {advice}",
                            column=shown(column),
                            advice=advice,
                        ),
                    )
                )
        keys = [name for name in plan.row_type.key if name in plan.row_type.required]
        self._anchors = [plan.columns[name] for name in keys if name in plan.columns]

    def _sample(self, column: int) -> list[str]:
        return list(map(plain, self.header.column(column)))

    @property
    def is_typed(self) -> bool:
        return self._type_column is not None

    @property
    def plans(self) -> list[Plan]:
        """Those of the rows that have been read."""
        return list(dict.fromkeys(filter(None, (*self._plan_of.values(), *self._plans.values()))))

    def _with_warning(self, error: FileError) -> FileError:
        """Whoever maps the columns of an unknown table must not make energy of its samples."""
        code = code_of(cause_of(error))
        if not (code and code.code == "unknown-layout" and has_rows_within_hours(self.header)):
            return error
        return FileError(
            message(
                "perhaps-samples",
                "{cause}. It has several rows an hour: metered energy is summed once --unit gives "
                "its unit, but samples of power, such as the MW of a whole technology, are not a "
                "unit's energy",
                cause=cause_of(error),
            ),
            error.line,
        )

    def _default_plan(self) -> Plan:
        plan = choose_plan(self._row_types(), self.header, self.options)
        if (at := plan.columns.get("version")) is not None:
            versions = self._sample(at)
            if versions and all(each[:1].isalpha() for each in versions):  # XM's TX1, TX2, TXF
                del plan.columns["version"]
                plan.remarks.append(
                    message(
                        "unordered-versions",
                        "{column} holds names, which have no order, so it is ignored; "
                        "--where picks one",
                        column=plan.title(at),
                    )
                )
        return plan

    def _plan_for(self, type_cell: Cell) -> Plan | None:
        row_type = row_type_named(type_cell)
        if is_blank(type_cell) and self.options.type:
            (row_type,) = self._row_types()
        if row_type and row_type not in self._plans:
            self._plans[row_type] = make_plan(
                row_type, self.header, self.options, self._type_column
            )
        return self._plans[row_type] if row_type else None

    def read(self, remark: Remark) -> Iterator[list[Batch | Untyped] | BrokenRow]:
        """Some hundreds of rows at a time, parted by type."""
        typed = self.is_typed
        # A statement may have a row for each value of a result, and one of those is its total.
        statement = not self._may_name_types and len(self._anchors) > 1
        skipped = self.skipped = Counter[str]()

        def note(line: int, text: str) -> None:
            if (code := code_of(text)) and code.code.startswith("skipped-"):
                skipped[code.code.removeprefix("skipped-")] += 1
            remark(line, text)

        body = Body(self.header, self._anchors, typed=typed, total_is_a_name=statement, remark=note)
        self.footnotes = body.footnotes
        totals, carried = Memo(Totals), Memo(self._days_carried_down)
        for rows in body:
            if isinstance(rows, BrokenRow):
                yield rows
                continue
            self.rows_read = True
            if not typed:
                rows = _dated(rows, carried[self._plan_of[""]])
            for at, matches in self._filters:
                rows = self._kept(rows, list(map(matches.__getitem__, rows.cells[at])), "where")
            if held := self.withheld:
                yield from (BrokenRow(line, held[line]) for line in rows.lines if line in held)
                rows = _selected(rows, [line not in held for line in rows.lines])
            parts: list[Batch | Untyped] = []
            for part in self._by_type(rows) if rows.lines else ():
                if isinstance(part, Untyped):
                    parts.append(part)
                    continue
                plan, own = part
                if plan.fill is not None:
                    own = self._kept(own, filled_in(plan, own, plan.fill), "fill")
                if plan.row_type.fields and (labelled := totals[plan].labelled(own)):
                    own = yield from _without_totals(own, labelled, totals[plan], note)
                parts.append(_batch(plan, own))
            if parts:
                yield parts

    def _kept(self, rows: Columns, chosen: list[bool], reason: str) -> Columns:
        self.skipped[reason] += chosen.count(False)
        return _selected(rows, chosen)

    def _days_carried_down(self, plan: Plan | None) -> tuple[int, DaysCarriedDown] | None:
        at = plan.columns.get(plan.row_type.start or "") if plan else None
        if at is None or not DaysCarriedDown.are_needed(self.header.column(at)):
            return None
        return at, DaysCarriedDown()

    def _by_type(self, rows: Columns) -> Iterator[tuple[Plan, Columns] | Untyped]:
        if self._type_column is None:
            types: Sequence[Cell] = [""]
        else:
            types = rows.cells[self._type_column]
        if types.count(types[0]) == len(types) and (plan := self._plan_of[types[0]]):
            yield plan, rows
            return
        plans = list(map(self._plan_of.__getitem__, types))
        for plan in filter(None, dict.fromkeys(plans)):
            yield plan, _selected(rows, [each is plan for each in plans])
        for line, plan, cell in zip(rows.lines, plans, types, strict=True):
            if plan is None:
                yield Untyped(line, tidy(cell))


def _dated(rows: Columns, carried: tuple[int, DaysCarriedDown] | None) -> Columns:
    if carried is None:
        return rows
    at, carry = carried
    return Columns(
        rows.lines, [*rows.cells[:at], list(map(carry, rows.cells[at])), *rows.cells[at + 1 :]]
    )


def _without_totals(
    rows: Columns, labelled: list[int], totals: Totals, remark: Remark
) -> Generator[BrokenRow, None, Columns]:
    """Yields the rows that could be either a total or a company."""
    kept = [True] * len(rows.lines)
    for position in labelled:
        if totals.is_total(position):
            kept[position] = False
            remark(rows.lines[position], SKIPPED_TOTALS)
        elif totals.adds_up(position):
            kept[position] = False
            yield BrokenRow(
                rows.lines[position],
                message(
                    "total-or-name",
                    "the row is named like a total, and is the sum of the rows beside it: remove "
                    "it, and send it in a file of its own if it is no total",
                ),
            )
        elif totals.may_be_statistic(position):
            kept[position] = False
            yield BrokenRow(
                rows.lines[position],
                message(
                    "statistic-or-name",
                    "the row is named like an average, a maximum or a count of other rows: remove "
                    "it, and send it in a file of its own if that is its name",
                ),
            )
    return _selected(rows, kept)


def _matcher(pattern: str, *, keep: bool) -> Memo[Cell, bool]:
    regex = re.compile(".*".join(map(re.escape, plain(pattern).split("*"))))
    return Memo(lambda cell: bool(regex.fullmatch(plain(cell))) == keep)


def _selected(rows: Columns, chosen: list[bool]) -> Columns:
    return Columns(
        list(compress(rows.lines, chosen)), [list(compress(each, chosen)) for each in rows.cells]
    )


def _batch(plan: Plan, rows: Columns) -> Batch:
    lines, origins = rows.lines, None
    cells = {name: rows.cells[at] for name, at in plan.columns.items()}
    for name, codes in plan.recoded.items():
        cells[name] = [codes.get(plain(cell), cell) for cell in cells[name]]
    if plan.wide and plan.wide_field:
        labels = plan.wide.labels
        values = list(chain.from_iterable(zip(*(rows.cells[at] for at in labels), strict=True)))
        filled = [isinstance(cell, Decimal) or not is_absent(cell) for cell in values]
        sources = list(compress((at for at in range(len(lines)) for _ in labels), filled))
        origins = list(compress(list(labels) * len(lines), filled))
        lines = [lines[at] for at in sources]
        cells = {name: [column[at] for at in sources] for name, column in cells.items()}
        cells[plan.wide.across] = [labels[at] for at in origins]
        cells[plan.wide_field] = list(compress(values, filled))
    cells |= {name: [value] * len(lines) for name, value in plan.constants.items()}
    return Batch(plan, lines, cells, origins, rows)
