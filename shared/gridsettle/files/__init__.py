"""Reading events, or any table, from files as analysts and operators save them.

Bytes become a grid of cells (`formats`). A first pass over each table decides how all of it is
written (`tables`), and a second turns its rows into events (`events`).
Only the regime's parser says what is valid.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path, PurePath
from typing import TypeVar

from gridsettle.errors import GridsettleError
from gridsettle.files.events.from_json import is_log, log_events
from gridsettle.files.events.from_tables import table_events
from gridsettle.files.events.rows import Row, table_rows
from gridsettle.files.formats.archives import files_in
from gridsettle.files.formats.json_files import is_json
from gridsettle.files.formats.sources import (
    FAILURES,
    FileError,
    NamedFile,
    Notify,
    Source,
    files_at,
    opened,
    refusal,
)
from gridsettle.files.options import ReadOptions
from gridsettle.files.tables.decisions import TableReading
from gridsettle.files.tables.finder import Notifier, TableFinder, Unread
from gridsettle.files.tables.mappings import mapping_for
from gridsettle.files.tables.planning import unknown_fields
from gridsettle.files.tables.row_types import RowType, all_row_types, row_type_asked_for
from gridsettle.model.events import Event
from gridsettle.model.frames import Frame
from gridsettle.model.messages import message
from gridsettle.model.origins import InputFile
from gridsettle.model.results import Refusal

__all__ = [
    "NamedFile",
    "ReadOptions",
    "Row",
    "TableReading",
    "mapping_for",
    "read_events",
    "read_rows",
]

T = TypeVar("T")


def read_events(
    *paths: str | Path | NamedFile | Frame,
    options: ReadOptions | None = None,
    notify: Callable[[str], object] | None = None,
    partial: bool = False,
    on_table: Callable[[TableReading], object] | None = None,
) -> Iterator[Event | Refusal]:
    """The events in these files, with a `Refusal` in the place of each that cannot be taken.

    A path may be a folder, or "-" for standard input. `notify` is given the remarks that are not
    refusals. Raises `GridsettleError` at once for options that could fit no file.
    With `partial` a row needs only its key, and its event holds just the fields that it gives.
    `on_table` is told how each table was read, or why it was not, after its file's last event.
    """
    chosen, tell = options or ReadOptions(), notify or _ignore
    asked = row_type_asked_for(chosen.type) if chosen.type else None

    def row_types() -> list[RowType]:
        types = [asked] if asked else all_row_types()
        return [replace(each, partial=True) for each in types] if partial else types

    def events(source: Source) -> Iterator[Sequence[Event | Refusal]]:
        finder = TableFinder(source, chosen, tell, row_types)
        text = finder.text()
        file = InputFile(PurePath(source.name).name, source.sha256(), chosen.given())
        if text and is_json(text) and is_log(text, chosen):
            remarks = Notifier(source.name, tell)
            yield from log_events(text, asked.name if asked else None, remarks, file, partial)
            return
        yield from table_events(list(finder.tables(text)), file, partial, on_table)

    check_options(chosen, row_types)
    return chain.from_iterable(each_file(paths, events, tell))


def read_rows(
    path: str | Path | NamedFile,
    columns: Mapping[str, str],
    *,
    required: Collection[str] = (),
    options: ReadOptions | None = None,
    notify: Callable[[str], object] | None = None,
) -> Iterator[Row | Refusal]:
    """The rows of any table. `columns` names every column that the caller can use, with its kind.

    A kind is "name", "text", "number", "flag", "day", "month", "hour", or "period" for a day, a
    month, an hour or other text. Other columns are reported and ignored. A file that lacks one of
    the `required` columns is refused, and so is a row with no value in one.
    """
    chosen, tell = options or ReadOptions(), notify or _ignore
    key = tuple(name for name in required if columns[name] != "number")
    row_types = [
        RowType(message("this-table", "this kind of table"), dict(columns), tuple(required), key)
    ]

    def rows(source: Source) -> Iterator[Sequence[Row | Refusal]]:
        finder = TableFinder(source, chosen, tell, lambda: row_types, may_name_types=False)
        for table in finder.tables(finder.text()):
            if isinstance(table, Unread):
                yield [table.refusal]
                continue
            try:
                yield from ([row] for row in table_rows(*table))
            except FileError as error:
                yield [refusal(table[1].name, error)]

    check_options(chosen, lambda: row_types)
    return chain.from_iterable(each_file([path], rows, tell))


def check_options(options: ReadOptions, row_types: Callable[[], Sequence[RowType]]) -> None:
    names_fields = options.map or options.set or options.scale or options.unit or options.values
    if names_fields and (problem := unknown_fields(options, row_types())):
        raise GridsettleError(problem)


def each_file(
    paths: Sequence[str | Path | NamedFile | Frame],
    read: Callable[[Source], Iterator[Sequence[T | Refusal]]],
    notify: Notify,
) -> Iterator[Sequence[T | Refusal]]:
    """A file that cannot be read is one refusal, and the others go on."""
    for path in paths:
        try:
            files = files_at(path, notify)
        except FAILURES as failure:
            yield [refusal(str(path), failure)]
            continue
        for file in files:
            try:
                with opened(file) as source, files_in(source, notify) as members:
                    yield from each_file(members, read, notify) if members else read(source)
            except FAILURES as failure:
                yield [refusal(file.name, failure)]


def _ignore(remark: str) -> None:
    pass
