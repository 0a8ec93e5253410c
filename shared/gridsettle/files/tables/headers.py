"""Finding the header among a grid's first rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile

from gridsettle.files.formats.cells import Cell, folded, is_absent, is_blank
from gridsettle.files.formats.grids import BrokenRow, Grid
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.cadence import Cadence
from gridsettle.files.tables.dates import read_clock, read_stamp, snapped
from gridsettle.files.tables.labels import (
    bare,
    is_multiple,
    pieces,
    stated_zone,
    unit_alone,
    units_mentioned,
)
from gridsettle.files.tables.numbers import looks_numeric
from gridsettle.files.tables.row_types import RowType, row_type_named
from gridsettle.files.tables.wide import could_be_wide
from gridsettle.model.messages import message

MAX_COLUMNS = 2000
MOST_SUBHEADINGS = 3
CONVINCING = 3
"""A row with this many known names is no title."""

_ROWS_SEARCHED = 100
_LINES_SEARCHED = 10_000
_RANGE = re.compile(r"(.*?)([0-9]{1,3})\.\.\1([0-9]{1,3})")

Numbered = tuple[int, Sequence[Cell]]


@dataclass(frozen=True)
class Header:
    grid: Grid
    line: int
    """-1 for one that the user gave."""
    cells: Sequence[Cell]
    known: int
    """How many of its names mean something."""
    sample: Sequence[Sequence[Cell]] = ()
    """The first rows under it."""
    above: Sequence[Sequence[Cell]] = ()
    """The rows above it that hold anything."""

    @cached_property
    def subheadings(self) -> list[Sequence[Cell]]:
        """The rows right under it that hold no figure and no date, such as a row of units."""
        rows = () if self.grid.records else self.sample[:MOST_SUBHEADINGS]
        return list(takewhile(has_no_figure, rows))

    @cached_property
    def captions(self) -> list[Cell]:
        """The cells that speak of the whole table: titles, and a subheading that stands alone."""
        rows = [[cell for cell in row if not is_blank(cell)] for row in self.subheadings]
        alone = [
            row for row, whole in zip(rows, self.subheadings, strict=True) if row == [whole[0]]
        ]
        name = self.grid.sheet or ""
        tells = (unit_alone, units_mentioned, is_multiple, stated_zone)
        sheet = [name] if any(tell(name) for tell in tells) else []
        cells = (cell for row in (sheet, *self.above, *alone) for cell in row if not is_blank(cell))
        return [piece for cell in cells for piece in pieces(cell)]

    def under(self, at: int) -> list[Cell]:
        """What the subheadings say of a column."""
        return [row[at] for row in self.subheadings if at < len(row) and not is_absent(row[at])]

    def column(self, at: int) -> list[Cell]:
        return [row[at] for row in self.sample if at < len(row)]


def has_no_figure(row: Sequence[Cell]) -> bool:
    return not any(looks_numeric(cell) or read_stamp(cell, "dmy") for cell in row)


def find_header(
    grids: Sequence[Grid], options: ReadOptions, row_types: Callable[[], Sequence[RowType]]
) -> Header:
    """The best header in any of these readings of one file."""
    heads = [(grid, list(islice(_filled_rows(grid), _ROWS_SEARCHED))) for grid in grids]
    for grid, rows in heads:
        if _names_its_types(rows):  # spares the loading of every regime
            return _checked(Header(grid, *rows[0], CONVINCING, [row for _, row in rows[1:]]))
    if not (heads := [(grid, rows) for grid, rows in heads if rows]):
        first = next(grids[0].blocks(), None)
        if isinstance(first, BrokenRow):
            raise FileError(first.reason, first.line)
        raise FileError(
            message("no-header", "the file has no header: its first rows are all empty")
        )
    if options.columns and not grids[0].records:
        cells = [name for each in options.columns for name in _expanded(each.strip())]
        grid, rows = max(heads, key=lambda head: sum(len(row) == len(cells) for _, row in head[1]))
        return _checked(Header(grid, -1, cells, CONVINCING, [row for _, row in rows]))
    names = {name for row_type in row_types() for name in (*row_type.columns, *row_type.aliases)}
    names |= {stem for row_type in row_types() for stem in row_type.stems if stem}
    names |= {"type", *map(folded, (*options.map, *options.where))}
    best = max((_best(grid, rows, names) for grid, rows in heads), key=lambda each: each[1])
    return _checked(best[0])


def _filled_rows(grid: Grid) -> Iterator[Numbered]:
    for block in grid.blocks():
        if not isinstance(block, BrokenRow):
            for line, row in zip(block.lines, block.rows, strict=True):
                if not all(map(is_blank, row)):
                    yield line, row
            if block.lines[-1] > _LINES_SEARCHED:
                return


def _names_its_types(rows: list[Numbered]) -> bool:
    if len(rows) < 2 or len(rows[0][1]) < 2:
        return False
    pairs = zip(rows[0][1], rows[1][1], strict=False)
    return any(folded(name) == "type" and row_type_named(cell) for name, cell in pairs)


def _expanded(name: str) -> list[str]:
    """`H01..H24` stands for 24 names."""
    if found := _RANGE.fullmatch(name):
        word, first, last = found.groups()
        return [f"{word}{number:0{len(first)}}" for number in range(int(first), int(last) + 1)]
    return [name]


def _best(grid: Grid, rows: list[Numbered], names: set[str]) -> tuple[Header, tuple[int, int]]:
    """The likeliest header, and its rank against those of other delimiters."""
    width, rows_so_wide = Counter(len(row) for _, row in rows).most_common(1)[0]
    best, best_rank = 0, (-1, False)
    for position, (_, row) in enumerate(rows[:1] if grid.records else rows):
        cells = row[:MAX_COLUMNS]
        found = set(map(folded, cells))
        if len(cells) > 1:
            found |= {folded(bare(cell)) for cell in cells if folded(cell) not in names}
        known = len(found & names)
        known += 2 * (sum(map(could_be_wide, cells)) > 2)
        full = sum(not is_blank(cell) for cell in cells) >= width / 2
        if (known, full) > best_rank:
            best, best_rank = position, (known, full)
        if known >= CONVINCING and full:
            break
    cells_only = [row for _, row in rows]
    header = Header(grid, *rows[best], best_rank[0], cells_only[best + 1 :], cells_only[:best])
    return header, (header.known, rows_so_wide if width > 1 else 0)


def _checked(header: Header) -> Header:
    if len(header.cells) > MAX_COLUMNS:
        raise FileError(
            message(
                "too-many-columns",
                "the table is over the limit of {most:,} columns",
                most=MAX_COLUMNS,
            ),
            header.line,
        )
    return header


def has_rows_within_hours(header: Header) -> bool:
    """For a table that is not understood: whether its first columns have several times an hour."""
    cadences: dict[int, Cadence] = {}
    for row in header.sample:
        for at, cell in enumerate(row[:3]):
            if isinstance(cell, str) and ":" in cell:
                stamp = read_stamp(cell, "dmy") or read_stamp(cell, "mdy")
                if (time := stamp.time if stamp else read_clock(cell)) is not None:
                    cadence = cadences.setdefault(at, Cadence(60))
                    cadence.add_time(stamp.day if stamp else None, snapped(time), 0, cell)
    return any(cadence.is_finer for cadence in cadences.values())
