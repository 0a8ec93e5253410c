"""The rows under a header, less those that are not data: blanks, units, totals and footnotes."""

import re
from bisect import bisect
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from itertools import chain

from gridsettle.files.formats.cells import Cell, Memo, folded, is_absent, is_blank, plain
from gridsettle.files.formats.grids import Block, BrokenRow, Columns
from gridsettle.files.formats.sources import FileError
from gridsettle.files.tables.dates import read_stamp
from gridsettle.files.tables.headers import MOST_SUBHEADINGS, Header, has_no_figure
from gridsettle.files.tables.labels import (
    is_multiple,
    pieces,
    stated_zone,
    unit_alone,
    units_mentioned,
)
from gridsettle.files.tables.numbers import looks_numeric
from gridsettle.files.tables.row_types import row_type_named
from gridsettle.files.tables.totals import TOTAL_WORD, is_statistic
from gridsettle.model.messages import Message, message

_TOTAL = re.compile(rf"{TOTAL_WORD}(?: general| generale| complessivo)? ?:?").fullmatch
_STARTS_AS_TOTAL = re.compile(rf"{TOTAL_WORD}\b").match
_FOOTNOTE = re.compile(r"[*#(`]|(?:fuente|fonte|source|nota|note|elaboracion)s?\b").match
_ROWS_NEAR_THE_HEADER = 100
_MOST_FOOTNOTES = 100
_SECOND_TABLE = message(
    "second-table", "a second table starts here: give each its own file or sheet"
)
SKIPPED_TOTALS = message("skipped-totals", "skipped a totals row")

Row = Sequence[Cell]


def _is_labelled(*cells: Cell) -> bool:
    return any(_STARTS_AS_TOTAL(plain(cell)) or is_statistic(cell) for cell in cells)


def _is_figure(cell: Cell) -> bool:
    """Or a date, but not a note that starts with its number."""
    is_number = looks_numeric(cell) and sum(map(str.isalpha, str(cell))) < 5
    return is_number or bool(read_stamp(cell, "dmy"))


class Body:
    """One reading of the rows. `anchors` are the columns that every row of data fills."""

    def __init__(
        self,
        header: Header,
        anchors: Collection[int],
        *,
        typed: bool,
        total_is_a_name: bool,
        remark: Callable[[int, str], object],
    ) -> None:
        self._header = header
        self._width = len(header.cells)
        self._names = [folded(name) for name in header.cells]
        self._anchors = sorted(anchors)
        self._watched = self._anchors if typed else sorted({0, *anchors})
        self._typed = typed
        self._total_is_a_name = total_is_a_name
        self._remark = remark
        self._unremarkable = Memo(self._is_unremarkable)
        self._subheadings_left = MOST_SUBHEADINGS
        self._after_gap = self._has_short_rows = False
        self.footnotes: list[Cell] = []
        """What the rows with no figure say of units and zones, be they skipped or refused."""

    def __iter__(self) -> Iterator[Columns | BrokenRow]:
        for block in self._blocks():
            if isinstance(block, BrokenRow):
                if block.line > self._header.line:
                    yield block
            elif columns := self._if_all_data(block):
                self._after_gap = False
                yield columns
            else:
                yield from self._sift(block)

    def _blocks(self) -> Iterator[Columns | Block | BrokenRow]:
        """The rows near the header are parted from the rest, as only they need a close look."""
        for block in self._header.grid.blocks():
            if isinstance(block, BrokenRow) or not self._subheadings_left:
                yield block
                continue
            near = bisect(block.lines, self._header.line) + _ROWS_NEAR_THE_HEADER
            if len(block.lines) <= near:
                yield block
                continue
            rows = list(block.rows)
            yield Block(block.lines[:near], rows[:near])
            yield Block(block.lines[near:], rows[near:], isinstance(block, Block) and block.cut)

    def _if_all_data(self, block: Columns | Block) -> Columns | None:
        if isinstance(block, Block):
            if len(set(map(len, block.rows))) > 1:
                return None
            block = Columns(block.lines, list(zip(*block.rows, strict=True)))
        if self._subheadings_left or len(block.cells) != self._width:
            return None
        watched = chain.from_iterable(set(block.cells[at]) for at in self._watched)
        return block if all(map(self._unremarkable.__getitem__, watched)) else None

    def _is_unremarkable(self, cell: Cell) -> bool:
        text = plain(cell)
        odd = _STARTS_AS_TOTAL(text) or _FOOTNOTE(text) or folded(text) in self._names
        return bool(text) and not odd and (not self._typed or bool(row_type_named(cell)))

    def _sift(self, block: Columns | Block) -> Iterator[Columns | BrokenRow]:
        cut_line = block.lines[-1] if isinstance(block, Block) and block.cut else None
        lines: list[int] = []
        rows: list[Row] = []
        for line, row in zip(block.lines, block.rows, strict=True):
            if line <= self._header.line:
                continue
            whole = [*row[: self._width], *[""] * (self._width - len(row))]
            if not self._is_data(line, whole):
                continue
            if reason := self._wrong_width(line, row, cut=line == cut_line):
                if rows:
                    yield Columns(lines, list(zip(*rows, strict=True)))
                    lines, rows = [], []
                yield BrokenRow(line, reason)
            else:
                lines.append(line)
                rows.append(whole)
        if rows:
            yield Columns(lines, list(zip(*rows, strict=True)))

    def _is_data(self, line: int, row: Row) -> bool:
        filled = [cell for cell in row if not is_blank(cell)]
        if not filled:
            self._after_gap = True
            return False
        if self._header.grid.records:
            self._subheadings_left = 0
            return True
        is_subheading = self._subheadings_left and self._is_subheading(row, filled)
        if is_subheading or self._is_row_of_units(line, filled):
            self._subheadings_left = max(0, self._subheadings_left - 1)
            self._remark(
                line, message("skipped-headings", "skipped a row of headings with no figure in it")
            )
            return False
        self._subheadings_left = 0
        if self._is_totals(row, filled):
            self._remark(line, SKIPPED_TOTALS)
            self._keep_notes(filled[:1])
            return False
        keyed = self._anchors and not any(is_blank(row[at]) for at in self._anchors)
        if not self._has_a_key(row):
            self._keep_notes(filled)
        if (
            len(filled) == 1 < self._width
            and (self._typed or not keyed)
            and self._is_footnote(filled[0])
        ):
            self._remark(line, message("skipped-note", "skipped a note"))
            return False
        self._after_gap = False
        return not self._repeats_header(line, row)

    def _has_a_key(self, row: Row) -> bool:
        """The commas of a note may spread it over the key's columns, but give it no date."""
        anchors = [row[at] for at in self._anchors]
        if self._typed:
            return self._unremarkable[anchors[0]]
        is_undated = self._is_dated and not any(map(_is_figure, reversed(anchors)))
        return bool(anchors) and not (is_undated or any(map(is_blank, anchors)))

    @cached_property
    def _is_dated(self) -> bool:
        return not all(has_no_figure(self._header.column(at)) for at in self._anchors)

    def _keep_notes(self, filled: Row) -> None:
        if len(self.footnotes) >= _MOST_FOOTNOTES or any(map(_is_figure, filled)):
            return
        if list(map(folded, filled)) != list(filter(None, self._names)):
            for piece in pieces(" ".join(map(str, filled))):
                tells = units_mentioned(piece) or stated_zone(piece) or is_multiple(piece)
                if tells and piece not in self.footnotes:
                    self.footnotes.append(piece)

    def _is_subheading(self, row: Row, filled: Row) -> bool:
        if self._header.line < 0:  # a file's own headings, under the ones that the user gave
            return has_no_figure(filled)
        anchors = [row[at] for at in self._anchors]
        unanchored = all(is_absent(cell) or plain(cell)[0] in "([" for cell in anchors)
        return bool(anchors) and unanchored and not any(map(looks_numeric, filled))

    def _is_row_of_units(self, line: int, filled: Row) -> bool:
        """Raises `FileError` for one that would change the units part of the way down."""
        if looks_numeric(filled[-1]) or not has_no_figure(filled):
            return False
        if not (
            any(map(unit_alone, filled))
            or (self._subheadings_left and all(map(stated_zone, filled)))
        ):
            return False
        first = ([cell for cell in row if not is_blank(cell)] for row in self._header.subheadings)
        if list(filled) not in first:
            raise FileError(_SECOND_TABLE, line)
        return True

    def _is_totals(self, row: Row, filled: Row) -> bool:
        """Agents are called Total too, so a longer label counts only in a row that lacks a key."""
        anchors = [row[at] for at in self._anchors]
        if self._typed:
            return not any("." in str(cell) for cell in anchors) and _is_labelled(
                filled[0], *anchors
            )
        if not self._total_is_a_name and any(_TOTAL(plain(cell)) for cell in anchors):
            return True
        return any(map(is_blank, anchors)) and _is_labelled(filled[0], *anchors)

    def _is_footnote(self, cell: Cell) -> bool:
        text = plain(cell)
        worded = self._after_gap and " " in text and not looks_numeric(cell)
        return worded or bool(_FOOTNOTE(text))

    def _repeats_header(self, line: int, row: Row) -> bool:
        if not any(self._names[at] == folded(row[at]) != "" for at in self._watched):
            return False
        if (names := [folded(cell) for cell in row]) == self._names:
            return True
        if self._typed or len(set(names) & set(self._names) - {""}) > 1:
            raise FileError(_SECOND_TABLE, line)
        return False

    def _wrong_width(self, line: int, row: Row, *, cut: bool) -> str | None:
        if len(row) < self._width:
            if cut:
                return message(
                    "row-cut-short", "{cause}: the file may be cut short", cause=self._counts(row)
                )
            if not self._has_short_rows:
                self._has_short_rows = True
                self._remark(
                    line,
                    message(
                        "short-rows",
                        "{cause}; in every such row the last ones count as empty",
                        cause=self._counts(row),
                    ),
                )
        elif len(row) > self._width:
            # An unquoted 12,5 makes two cells, and moves all that follow it.
            split = self._header.grid.delimiter == "," and re.search(
                r"(?:^|\t)-?[0-9.]+\t[0-9]+(?:\t|$)", "\t".join(map(str, row))
            )
            if split:
                return message(
                    "unquoted-comma",
                    "{cause}: a number with a comma in it needs quotes",
                    cause=self._counts(row),
                )
            if not all(map(is_blank, row[self._width :])):
                return self._counts(row)
        return None

    def _counts(self, row: Row) -> Message:
        return message(
            "wrong-width",
            "the row has {cells} cells and the header {columns}",
            cells=len(row),
            columns=self._width,
        )
