"""A grid: the rows of cells that any format comes down to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gridsettle.files.cells import Cell


class Block(NamedTuple):
    """Some hundreds of rows. Work is done a block and a column at a time, which keeps it fast."""

    lines: Sequence[int]
    rows: Sequence[Sequence[Cell]]
    cut: bool = False
    """Whether the last row lacks its line end, as in a file that was cut short."""


class Broken(NamedTuple):
    """A row that cannot be read."""

    line: int
    reason: str


@dataclass(frozen=True)
class Grid:
    blocks: Callable[[], Iterator[Block | Broken]]
    """Reads it from the start."""
    delimiter: str | None = None
    sheet: str | None = None
    records: bool = False
    """Whether it was made from JSON objects: a header, then nothing but data, in order."""
    hides_percent_signs: bool = False
    """Whether a cell that shows 95% comes as a plain 0.95."""
