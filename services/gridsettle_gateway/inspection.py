"""Looking an upload over, in the child that reads it. Only the findings reach the gateway."""

from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache

from gridsettle.files import NamedFile, ReadOptions, TableReading, read_events
from gridsettle.files.formats.archives import files_in
from gridsettle.files.formats.grids import BrokenRow
from gridsettle.files.formats.sources import FAILURES, Source, opened
from gridsettle.files.tables.description import excerpt, private_columns
from gridsettle.files.tables.finder import TableFinder, Unread
from gridsettle.files.tables.row_types import all_row_types, row_type_asked_for
from gridsettle.model.events import Event
from gridsettle.model.facts import FactTable
from gridsettle.model.periods import key_text
from gridsettle.model.results import Refusal

ROWS_QUOTED = 1000
_CELLS_QUOTED = 40
_LENGTHS = {"year": 4, "month": 7, "day": 10, "hour": 10, "minute": 10}


@dataclass
class Findings:
    tables: list[TableReading] = field(default_factory=list)
    types: Counter[str] = field(default_factory=Counter)
    dates: Counter[str] = field(default_factory=Counter)
    """Events by the day, month or year that they are about."""
    rows: dict[str, list[str]] = field(default_factory=dict)
    """The cells of refused rows, by their places."""


def look_over(
    *files: NamedFile,
    options: ReadOptions,
    notify: Callable[[str], object],
    partial: bool,
    found: Callable[[Findings], object],
) -> Iterator[Refusal]:
    findings, places = Findings(), set[str]()
    for each in read_events(
        *files, options=options, notify=notify, partial=partial, on_table=findings.tables.append
    ):
        if isinstance(each, Event):
            findings.types[each.table.event_type] += 1
            name, length = _dated_by(each.table)
            if name in each.values:
                findings.dates[key_text(each.values[name])[:length]] += 1
        else:
            if len(places) < ROWS_QUOTED:
                places.add(each.where)
            yield each
    if any(table.refused for table in findings.tables):
        findings.rows = dict(_rows_at(files, options, places))
    found(findings)


@cache
def _dated_by(table: FactTable) -> tuple[str, int]:
    """The field, and how much of its text is a date. An entry of a register is of no period."""
    for name in table.fact.key:
        kind = "year" if name == "year" else table.fields[name].kind
        if kind in _LENGTHS and name != "valid_from":
            return name, _LENGTHS[kind]
    return "", 0


def _rows_at(
    files: Sequence[NamedFile], options: ReadOptions, places: Container[str]
) -> Iterator[tuple[str, list[str]]]:
    for file in files:
        with suppress(*FAILURES), opened(file) as source, files_in(source, _ignore) as members:
            yield from (
                _rows_at(members, options, places) if members else _rows_in(source, options, places)
            )


def _rows_in(
    source: Source, options: ReadOptions, places: Container[str]
) -> Iterator[tuple[str, list[str]]]:
    types = [row_type_asked_for(options.type)] if options.type else all_row_types()
    finder = TableFinder(source, options, _ignore, lambda: types)
    for each in finder.tables(finder.text()):
        if isinstance(each, Unread):
            continue
        table, remarks = each
        private = private_columns(table.header, table.plans, options)
        for block in table.header.grid.blocks():
            if isinstance(block, BrokenRow):
                continue
            for line, row in zip(block.lines, block.rows, strict=True):
                # In a row of another width, a personal cell may be under any header.
                is_safe = not private or len(row) == len(table.header.cells)
                if is_safe and (place := remarks.where(line)) in places:
                    cells = enumerate(row[:_CELLS_QUOTED])
                    yield place, ["" if at in private else excerpt(cell) for at, cell in cells]


def _ignore(remark: str) -> None:
    pass
