"""From a file to its tables, whatever its format."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from gridsettle.files.formats.delimited import delimited_grids
from gridsettle.files.formats.grids import Grid
from gridsettle.files.formats.json_files import is_json, json_grid
from gridsettle.files.formats.sources import FileError, Notify, Source, refusal
from gridsettle.files.formats.text import Text, open_text
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.headers import CONVINCING, Header, find_header
from gridsettle.files.tables.planning import likeliest_plans
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import RowType
from gridsettle.files.tables.saved import check_encoding
from gridsettle.files.tables.table import Table
from gridsettle.model.causes import in_place
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.results import Refusal

GUIDE_SHEET = "About these columns"
"""The sheet of a template that explains the other."""

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_MOST_REMARKS = 50


class Notifier:
    """Passes remarks on with their place. A file with thousands of subtotals gets only some."""

    def __init__(self, name: str, notify: Notify) -> None:
        self.name = name
        self._notify = notify
        self._count = 0

    def __call__(self, line: int, text: str) -> None:
        self._count += 1
        if self._count <= _MOST_REMARKS:
            self._notify(in_place(self.where(line), text))

    def where(self, line: int) -> str:
        return f"{self.name}:{line}" if line else self.name

    def close(self) -> None:
        if self._count > _MOST_REMARKS:
            self._notify(
                in_place(
                    self.name,
                    message(
                        "more-remarks",
                        "and {more:,} more such remarks",
                        more=self._count - _MOST_REMARKS,
                    ),
                )
            )


@dataclass(frozen=True)
class Unread:
    """A table that is refused whole."""

    name: str
    error: FileError
    header: Header
    options: ReadOptions
    guesses: Callable[[], Sequence[Plan]] = list
    is_typed: bool = False

    @property
    def refusal(self) -> Refusal:
        return refusal(self.name, self.error)


@dataclass(frozen=True)
class TableFinder:
    source: Source
    options: ReadOptions
    notify: Notify
    row_types: Callable[[], Sequence[RowType]]
    may_name_types: bool = True

    def text(self) -> Text | None:
        """None for a workbook or a Parquet file."""
        if self.source.head(4) in _WORKBOOK_SIGNATURES or self.source.is_parquet():
            return None
        check_encoding(self.source, self.options)
        return open_text(self.source, self.options.encoding, self.notify)

    def tables(self, text: Text | None) -> Iterator[tuple[Table, Notifier] | Unread]:
        if self.source.is_parquet():
            from gridsettle.files.formats.parquet import parquet_grid  # loads a large library

            yield self._named(self._table([parquet_grid(self.source)]), self.source.name)
        elif text is None:
            yield from self._sheets()
        else:
            grids = [json_grid(text)] if is_json(text) else delimited_grids(text)
            yield self._named(self._table(grids), self.source.name)

    def _named(self, table: Table | Unread, name: str) -> tuple[Table, Notifier] | Unread:
        if isinstance(table, Unread):
            return replace(table, name=name)
        return table, Notifier(name, self.notify)

    def _table(self, grids: Sequence[Grid]) -> Table | Unread:
        name, options = self.source.name, self.options
        try:
            header = find_header(grids, options, self.row_types)
        except FileError as error:
            return Unread(name, error, Header(grids[0], -1, (), 0), options)
        try:
            return Table(header, options, self.row_types, may_name_types=self.may_name_types)
        except FileError as error:
            guesses = partial(likeliest_plans, self.row_types(), header, options)
            return Unread(name, error, header, options, guesses)

    def _sheets(self) -> Iterator[tuple[Table, Notifier] | Unread]:
        """Every sheet with a known header. Its name is in messages only if there are several."""
        from gridsettle.files.formats.workbooks import workbook_grids  # seldom needed

        name = self.source.name
        grids = workbook_grids(self.source, self.options.sheet, self.notify)
        grids = [grid for grid in grids if grid.sheet != GUIDE_SHEET] or grids
        if len(grids) > 1 and self.options.columns:
            raise FileError(
                message(
                    "columns-need-sheet", "--columns needs --sheet, as the workbook has several"
                )
            )
        found: list[tuple[Grid, Table | Unread]] = []
        unknown: list[tuple[Grid, Table | Unread]] = []
        for grid in grids:
            table = self._table([grid])
            is_data = isinstance(table, Table) or table.header.known >= CONVINCING - 1
            (found if is_data else unknown).append((grid, table))
        if not found:
            found, unknown = list(unknown), []
        for grid, _ in unknown:
            self.notify(
                in_place(
                    name,
                    message(
                        "skipped-sheet",
                        "skipped the sheet {sheet}, with no known header",
                        sheet=shown(grid.sheet),
                    ),
                )
            )
        for grid, table in found:
            yield self._named(table, f"{name}[{grid.sheet}]" if len(found) > 1 else name)
