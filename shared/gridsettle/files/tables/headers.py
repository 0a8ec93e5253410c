"""Finding the header among a grid's first rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from gridsettle.files.formats.cells import Cell, folded, is_blank
from gridsettle.files.formats.grids import BrokenRow, Grid
from gridsettle.files.formats.sources import FileError
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.dates import read_clock, read_stamp
from gridsettle.files.tables.row_types import RowType, row_type_named
from gridsettle.files.tables.times import SamplingCheck
from gridsettle.files.tables.wide import could_be_wide
from gridsettle.model.messages import message

MAX_COLUMNS = 2000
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
    titles: int = 0
    """How many rows above it hold anything."""
    sample: Sequence[Sequence[Cell]] = ()
    """The first rows under it."""


def find_header(
    grids: Sequence[Grid], options: ReadOptions, row_types: Callable[[], Sequence[RowType]]
) -> Header:
    """The best header in any of these readings of one file."""
    heads = [(grid, list(islice(_filled_rows(grid), _ROWS_SEARCHED))) for grid in grids]
    for grid, rows in heads:
        if _names_its_types(rows):  # spares the loading of every regime
            return _checked(Header(grid, *rows[0], CONVINCING))
    if not (heads := [(grid, rows) for grid, rows in heads if rows]):
        first = next(grids[0].blocks(), None)
        if isinstance(first, BrokenRow):
            raise FileError(first.reason, first.line)
        raise FileError(
            message("no-header", "the file has no header: its first rows are all empty")
        )
    if options.columns and not grids[0].records:
        cells = [name for each in options.columns for name in _expanded(each.strip())]
        grid, _ = max(heads, key=lambda head: sum(len(row) == len(cells) for _, row in head[1]))
        return _checked(Header(grid, -1, cells, CONVINCING))
    names = {name for row_type in row_types() for name in (*row_type.columns, *row_type.aliases)}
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
        known = len({folded(cell) for cell in cells} & names)
        known += 2 * (sum(map(could_be_wide, cells)) > 2)
        full = sum(not is_blank(cell) for cell in cells) >= width / 2
        if (known, full) > best_rank:
            best, best_rank = position, (known, full)
        if known >= CONVINCING and full:
            break
    header = Header(grid, *rows[best], best_rank[0], best, [row for _, row in rows[best + 1 :]])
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


def check_cadence(grid: Grid, *, could_be_finer: bool) -> None:
    """For a table that is not understood: say so if no option could make it hourly."""
    samplings: dict[int, SamplingCheck] = {}
    for line, row in islice(_filled_rows(grid), _ROWS_SEARCHED):
        for at, cell in enumerate(row[:3]):
            if isinstance(cell, str) and ":" in cell:
                stamp = read_stamp(cell, "dmy") or read_stamp(cell, "mdy")
                if (time := stamp.time if stamp else read_clock(cell)) is not None:
                    sampling = samplings.setdefault(at, SamplingCheck())
                    sampling.add(stamp.day if stamp else None, time, line, cell.strip())
    for sampling in samplings.values():
        sampling.check(could_be_finer=could_be_finer)
