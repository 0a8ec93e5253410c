"""From Arrow's record batches to a grid, whether they come from a Parquet file or a data frame."""

from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal
from functools import partial
from typing import Any, TypeAlias
from zoneinfo import ZoneInfo

from arro3.core import Array, DataType, RecordBatch, Schema

from gridsettle.files.formats.cells import Cell
from gridsettle.files.formats.grids import Block, Columns, Grid
from gridsettle.files.formats.sources import MAX_GZIP_BYTES, FileError, over_the_limit
from gridsettle.files.formats.stored import ERROR, clock_cell, moment_cell, number_cell
from gridsettle.model.fields import shown
from gridsettle.model.messages import message

Batches: TypeAlias = Callable[[], Iterable[RecordBatch]]
Reader: TypeAlias = Callable[[Array], list[Cell]]

CELL_BYTES = 8
"""What a cell counts for against the limit, besides its text."""

_ROWS = 512
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_TEXTS = (
    *(DataType.string(), DataType.large_string(), DataType.string_view()),
    *(DataType.binary(), DataType.large_binary(), DataType.binary_view()),
)


def arrow_grid(schema: Schema, batches: Batches, limit: int = MAX_GZIP_BYTES) -> Grid:
    """The columns' names are its header, and its rows count from 1.

    `batches` gives them from the start each time, since a table is read more than once. Raises
    `FileError` for a column that is not of single values, or a table over `limit` bytes.
    """
    columns = list(zip(schema.names, schema.types, strict=True))
    readers = [_reader(name, kind) for name, kind in columns]
    texts = [at for at, (_, kind) in enumerate(columns) if _decoded(kind) in _TEXTS]
    size = 0
    for batch in _slices(batches):
        size += CELL_BYTES * batch.num_rows * batch.num_columns
        size += sum(_text_bytes(batch.column(at)) for at in texts)
        if size > limit:
            raise over_the_limit(limit)
    return Grid(partial(_blocks, schema.names, readers, batches))


def _slices(batches: Batches) -> Iterator[RecordBatch]:
    for batch in batches():
        for start in range(0, batch.num_rows, _ROWS):
            yield batch.slice(start, min(_ROWS, batch.num_rows - start))


def _blocks(names: list[str], readers: list[Reader], batches: Batches) -> Iterator[Block | Columns]:
    yield Block([0], [names])
    done = 0
    for batch in _slices(batches):
        cells = [read(column) for read, column in zip(readers, batch.columns, strict=True)]
        yield Columns(range(done + 1, done + 1 + batch.num_rows), cells)
        done += batch.num_rows


def _decoded(kind: DataType) -> DataType:
    """The type of a dictionary's values, such as those of a categorical column."""
    return kind.value_type or kind if DataType.is_dictionary(kind) else kind


def _values(column: Array, kind: DataType | None = None) -> list[Any]:
    return list((column if kind is None else column.cast(kind)).to_pylist())


def _text_bytes(column: Array) -> int:
    """`nbytes` would count a dictionary's text once, and all of a buffer for each slice of it."""
    return sum(map(len, filter(None, _values(column, DataType.large_binary()))))


def _reader(name: str, stored: DataType) -> Reader:
    kind = _decoded(stored)

    def each(cell: Callable[[Any], Cell], through: DataType | None = None) -> Reader:
        return lambda column: [
            "" if value is None else cell(value) for value in _values(column.cast(kind), through)
        ]

    if kind in _TEXTS:  # a byte that does not decode stays in its cell, as in a CSV file
        return each(lambda text: text.decode("utf-8", "surrogateescape"), DataType.large_binary())
    if DataType.is_boolean(kind) or DataType.is_null(kind):
        return each(str, DataType.string())
    if DataType.is_float64(kind):
        return each(_float)
    if DataType.is_floating(kind):  # by its shortest spelling: widened, 10.1 is 10.100000381
        return each(lambda text: _float(float(text)), DataType.string())
    if DataType.is_numeric(kind):
        return each(Decimal, DataType.string())
    if DataType.is_date(kind):
        step = 86_400 * 10**9 if DataType.is_date32(kind) else _NANOSECONDS["ms"]
        return each(partial(_moment, step, None), DataType.int64())
    if kind.time_unit:
        step = _NANOSECONDS[kind.time_unit]
        if DataType.is_timestamp(kind):
            return each(partial(_moment, step, _zone(name, kind.tz)), DataType.int64())
        whole = DataType.int32() if DataType.is_time32(kind) else DataType.int64()
        return each(lambda count: clock_cell(count * step / 10**9), whole)
    raise FileError(
        message(
            "nested-column",
            "the column {column} holds something other than text, numbers or times: "
            "save the table without it",
            column=shown(name),
        )
    )


def _float(value: float) -> Cell:
    return number_cell(value) if value == value else ""


def _moment(step: int, zone: tzinfo | None, count: int) -> Cell:
    try:
        moment = _EPOCH + timedelta(seconds=(count * step + 10**9 // 2) // 10**9)
        if zone:
            return moment.astimezone(zone).isoformat()
        return moment_cell(moment.replace(tzinfo=None))
    except (OverflowError, ValueError):
        return ERROR


def _zone(column: str, name: str | None) -> tzinfo | None:
    if not name:
        return None
    try:
        return datetime.strptime(name, "%z").tzinfo if name[0] in "+-" else ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise FileError(
            message(
                "column-in-unknown-zone",
                "the column {column} is in the time zone {zone}, which is not known",
                column=shown(column),
                zone=shown(name),
            )
        ) from None
