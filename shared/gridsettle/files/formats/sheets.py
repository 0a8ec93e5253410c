"""A workbook's sheets, held by the cells that they fill, and the limits over all of them."""

import pickle
import zlib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import TypeAlias

from gridsettle.files.formats.cells import Cell, Quantity
from gridsettle.files.formats.grids import Block
from gridsettle.files.formats.sources import FileError
from gridsettle.files.formats.stored import number_cell
from gridsettle.model.messages import message

MAX_CELLS = 30_000_000
MAX_CHARACTERS = 200_000_000
MAX_CELL_CHARACTERS = 2**17
MAX_COLUMNS = 2**14
UNCALCULATED = "#UNCALCULATED!"

Value: TypeAlias = str | float | Decimal | date
"""A cell, or a number that is yet to be rounded to one."""
Values: TypeAlias = dict[int, Value]
"""What a row fills, by column from 0."""

_BLOCK_CELLS = 5000
_BLOCK_CHARACTERS = 2**20
_WIDEST_GAP = 16


class OutOfOrderError(ValueError):
    """A row is not below the one before it."""


class Allowance:
    """What is left of the limits, which hold over all the sheets that are read."""

    def __init__(self) -> None:
        self.cells, self.characters = MAX_CELLS, MAX_CHARACTERS

    def spend(self, cells: int, characters: int = 0) -> None:
        self.cells -= cells
        self.characters -= characters
        if self.cells < 0:
            raise FileError(
                message(
                    "too-many-cells",
                    "the workbook's sheets are over the limit of {most:,} cells in all: "
                    "save each as CSV",
                    most=MAX_CELLS,
                )
            )
        if self.characters < 0:
            raise FileError(
                message(
                    "too-much-text",
                    "the workbook's cells are over the limit of {most:,} characters in all: "
                    "save each sheet as CSV",
                    most=MAX_CHARACTERS,
                )
            )


def check_length(characters: int) -> None:
    if characters > MAX_CELL_CHARACTERS:
        raise FileError(
            message(
                "cell-too-long",
                "a cell is over the limit of {kib} KiB",
                kib=MAX_CELL_CHARACTERS // 1024,
            )
        )


class Sheet:
    """Takes rows from the top down, and keeps them compressed, as a table is read more than once.

    It counts as the rows that hold anything times the columns that do, so a far-off cell costs one
    row and one column.
    """

    def __init__(self, name: str, allowance: Allowance) -> None:
        self.name = name
        self.has_uncalculated = False
        self._allowance = allowance
        self._packed: list[bytes] = []
        self._rows: list[tuple[int, int, Values]] = []
        self._waiting_cells = self._waiting_characters = self._height = self._end = 0
        self._columns: set[int] = set()
        self._merges: list[tuple[int, int, int]] = []
        self._units: dict[int, str] = {}
        self._stray: tuple[int, int] | None = None

    @property
    def is_empty(self) -> bool:
        return not self._columns

    def add(self, row: int, values: Values, times: int = 1) -> None:
        """`row` counts from 0, and stands for `times` rows that are alike."""
        if not values:
            return
        if row < self._end or times < 1:
            raise OutOfOrderError
        if self._waiting_cells > _BLOCK_CELLS or self._waiting_characters > _BLOCK_CHARACTERS:
            self._packed.append(zlib.compress(pickle.dumps(self._rows), 1))
            self._rows, self._waiting_cells, self._waiting_characters = [], 0, 0
        if Quantity in map(type, values.values()):
            self._keep_to_one_unit(values)
        width = len(self._columns)
        self._columns.update(values)
        texts = [each for each in values.values() if type(each) is str]
        characters = sum(map(len, texts))
        area = (self._height + times) * len(self._columns) - self._height * width
        self._allowance.spend(area, times * characters)
        self.has_uncalculated = self.has_uncalculated or UNCALCULATED in texts
        alone = len(values) == times == len(self._columns) - width == 1 and row > self._end > 0
        self._stray = (row, min(values)) if alone and UNCALCULATED not in texts else None
        self._rows.append((row, times, values))
        self._waiting_cells += len(values)
        self._waiting_characters += characters
        self._height, self._end = self._height + times, row + times

    def _keep_to_one_unit(self, values: Values) -> None:
        """A column is read in the unit of its first cells. One in another is left as it shows."""
        for at, each in values.items():
            if isinstance(each, Quantity) and self._units.setdefault(at, each.unit) != each.unit:
                values[at] = f"{each:f} {each.unit}"

    def merge(self, top: int, column: int, bottom: int) -> None:
        if bottom > top:
            self._allowance.spend(1)
            self._merges.append((top, column, bottom))

    def drop_stray(self) -> int | None:
        """Leave out a last cell that has no other in its row, its column or the row above.

        Gives the line that it was on.
        """
        if self._stray is None:
            return None
        (row, column), self._stray = self._stray, None
        self._rows.pop()
        self._columns.remove(column)
        return row + 1

    def blocks(self) -> Iterator[Block]:
        """One blank row stands for each run of them."""
        places = self._places()
        width = max(places.values()) + 1
        lines: list[int] = []
        rows: list[list[Cell]] = []
        last = -1
        for number, values in self._with_merged_labels():
            if number > last + 1:
                lines.append(number)
                rows.append([""] * width)
            row: list[Cell] = [""] * width
            for column, value in values.items():
                row[places[column]] = number_cell(value) if isinstance(value, float) else value
            lines.append(number + 1)
            rows.append(row)
            last = number
            if len(rows) * width > _BLOCK_CELLS:
                yield Block(lines, rows)
                lines, rows = [], []
        if rows:
            yield Block(lines, rows)

    def _places(self) -> dict[int, int]:
        """Where each column goes in a row. Empty ones keep their place, unless they are many."""
        places: dict[int, int] = {}
        at, spare, previous = -1, _WIDEST_GAP, min(self._columns) - 1
        for column in sorted(self._columns):
            gap = min(column - previous - 1, spare + len(places))
            at, spare, previous = at + gap + 1, spare - gap, column
            places[column] = at
        return places

    def _with_merged_labels(self) -> Iterator[tuple[int, Values]]:
        """A label merged down several rows belongs to each. A figure would be counted again."""
        merges = sorted(self._merges, reverse=True)
        carried: dict[int, tuple[int, Value]] = {}
        for number, values in self._filled_rows():
            if carried:
                carried = {at: each for at, each in carried.items() if number <= each[0]}
                values = values | {at: label for at, (_, label) in carried.items()}
            while merges and merges[-1][0] <= number:
                top, column, bottom = merges.pop()
                if top == number and isinstance(label := values.get(column), str | date):
                    carried[column] = bottom, label
            yield number, values

    def _filled_rows(self) -> Iterator[tuple[int, Values]]:
        for packed in (*self._packed, None):
            rows = self._rows if packed is None else pickle.loads(zlib.decompress(packed))
            for first, times, values in rows:
                for number in range(first, first + times):
                    yield number, values
