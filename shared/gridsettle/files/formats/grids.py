"""A grid: the rows of cells that any format comes down to."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gridsettle.files.formats.cells import Cell


class Columns(NamedTuple):
    """Some hundreds of rows of one length. Working a column at a time keeps the reader fast."""

    lines: Sequence[int]
    cells: Sequence[Sequence[Cell]]

    @property
    def rows(self) -> Iterator[Sequence[Cell]]:
        return zip(*self.cells, strict=True)


class Block(NamedTuple):
    """Some hundreds of rows of any length."""

    lines: Sequence[int]
    rows: Sequence[Sequence[Cell]]
    cut: bool = False
    """Whether the last row lacks its line end, as in a file that was cut short."""


class BrokenRow(NamedTuple):
    """A row that cannot be read."""

    line: int
    reason: str


@dataclass(frozen=True)
class Grid:
    blocks: Callable[[], Iterator[Columns | Block | BrokenRow]]
    """Reads it from the start."""
    delimiter: str | None = None
    sheet: str | None = None
    records: bool = False
    """Whether it was made from JSON objects: a header, then nothing but data, in order."""
