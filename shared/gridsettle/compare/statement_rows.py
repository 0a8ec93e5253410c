"""Reading an operator's statement, which is seldom laid out as an export is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from gridsettle.compare.answers import StatementColumn
from gridsettle.files import NamedFile, ReadOptions, Row, check_options, each_file
from gridsettle.files.events.rows import table_rows
from gridsettle.files.formats.cells import Cell, folded, is_blank, tidy
from gridsettle.files.formats.sources import FileError, Source, refusal
from gridsettle.files.tables.finder import Notifier, TableFinder, Unread
from gridsettle.files.tables.headers import Header, has_no_figure
from gridsettle.files.tables.layouts import Heading
from gridsettle.files.tables.plans import Plan
from gridsettle.files.tables.row_types import RowType
from gridsettle.files.tables.table import Table
from gridsettle.model.messages import message
from gridsettle.model.results import Refusal
from gridsettle.regimes import registry
from gridsettle.regimes.translations import CORE, Translator, languages

IDENTITY = {"regime": "name", "kind": "name", "subject": "text", "period": "period"}
ALSO_EXPORTED = ("revision", "status", "missing", "notes")

_EXAMPLES = 3
_LONGEST_EXAMPLE = 60


def statement_rows(
    file: str | Path | NamedFile, options: ReadOptions, notify: Callable[[str], object]
) -> Iterator[StatementColumn | Row | Refusal]:
    """The columns of each table, even of one that is refused, and then its rows."""
    row_types = [_row_type(options)]

    def read(source: Source) -> Iterator[Sequence[StatementColumn | Row | Refusal]]:
        finder = TableFinder(source, options, notify, lambda: row_types, may_name_types=False)
        for table in _tables(finder):
            if isinstance(table, Unread):
                yield [*_columns(table.header, table.guesses()), table.refusal]
                continue
            yield list(_columns(table[0].header, table[0].plans))
            try:
                yield from ([row] for row in table_rows(*table))
            except FileError as error:
                yield [refusal(table[1].name, error)]

    check_options(options, lambda: row_types)
    return chain.from_iterable(each_file([file], read, notify))


def _row_type(options: ReadOptions) -> RowType:
    kinds = (k for name in registry.regime_names() for k in registry.rulebook(name).kinds.values())
    values = {name: "number" for kind in kinds for name in kind.values}
    return RowType(
        message("this-table", "this kind of table"),
        dict.fromkeys(ALSO_EXPORTED, "text") | values | IDENTITY,
        required=tuple(IDENTITY),
        key=tuple(IDENTITY),
        headings=_headings(options.set.get("regime", CORE), options.set.get("kind")),
    )


def _headings(regime: str, kind: str | None) -> dict[str, Heading]:
    """The labels of the values, in every language. One that two values share stands for neither."""
    labels = [("subject", "Subject", ""), ("period", "Period", "")]
    if regime:
        registry.regimes_with(regime, kind)
        labels += [
            (name, value.label, value.unit)
            for each in registry.rulebook(regime).kinds.values()
            if kind in (None, each.name)
            for name, value in each.values.items()
        ]
    headings: dict[str, Heading] = {}
    meanings: dict[str, set[str]] = {}
    for translator in map(Translator, languages()):
        for name, *texts in labels:
            label, unit = (translator.label(text, regime) for text in texts)
            for header in (label, f"{label} ({unit})") if unit else (label,):
                headings[header] = Heading(name)
                meanings.setdefault(folded(header), set()).add(name)
    return {header: each for header, each in headings.items() if len(meanings[folded(header)]) == 1}


def _tables(finder: TableFinder) -> list[tuple[Table, Notifier] | Unread]:
    """Total is a value's name, so a row of totals outbids a header that has no known name."""
    quiet = replace(finder, notify=lambda remark: None)
    headers = [
        each.header if isinstance(each, Unread) else each[0].header
        for each in quiet.tables(quiet.text())
    ]
    hints = {
        tidy(cell): ""
        for header in headers
        if not has_no_figure(header.cells)
        for cell in max(filter(has_no_figure, header.above), key=_filled, default=())
        if not is_blank(cell)
    }
    finder = replace(finder, options=replace(finder.options, map={**hints, **finder.options.map}))
    return list(finder.tables(finder.text()))


def _filled(row: Sequence[Cell]) -> int:
    return sum(not is_blank(cell) for cell in row)


def _columns(header: Header, plans: Sequence[Plan]) -> Iterator[StatementColumn]:
    fields = {at: name for plan in plans for name, at in plan.columns.items()}
    for at, cell in enumerate(header.cells):
        examples = [each for each in header.column(at) if not is_blank(each)][:_EXAMPLES]
        if examples or not is_blank(cell):
            yield StatementColumn(
                _text(header.grid.sheet or ""),
                at + 1,
                _text(cell),
                fields.get(at),
                [_text(each)[:_LONGEST_EXAMPLE] for each in examples],
            )


def _text(cell: Cell) -> str:
    """A byte that the file's encoding lacks cannot go into JSON."""
    return tidy(cell).encode(errors="replace").decode()
