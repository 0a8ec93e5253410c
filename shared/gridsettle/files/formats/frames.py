"""A table in memory is saved as Parquet, and then read like any file."""

import hashlib
import json
from collections.abc import Iterable
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import Any

from arro3.core import DataType, Field, Table
from arro3.io import write_parquet

from gridsettle.errors import GridsettleError
from gridsettle.model.fields import shown
from gridsettle.model.frames import Frame
from gridsettle.model.messages import message

_ROWS_HASHED = 10_000
_SAFE_MIXES = ({"int", "float"}, {"int", "Decimal"})


class FrameError(Exception):
    """The table cannot be read at all."""


def save_frame(frame: Frame, path: Path) -> str:
    """Returns a SHA-256 of its names and cells, however they are chunked or encoded."""
    try:
        table = Table.from_arrow(_exportable(frame))
        for at, (name, kind) in enumerate(zip(table.column_names, table.schema.types, strict=True)):
            if DataType.is_dictionary(kind) and kind.value_type:  # Polars' own cannot be written
                plain = table.column(at).cast(kind.value_type)
                table = table.set_column(at, Field(name, kind.value_type), plain)
        write_parquet(table, path, compression="lz4_raw")
        return _digest(table)
    except (FrameError, GridsettleError, MemoryError):
        raise
    except BaseException as error:  # each library has its own, and Rust's cannot be imported
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise FrameError(
            message("unreadable-table", "the table cannot be read: {cause}", cause=str(error))
        ) from None


def _digest(table: Table) -> str:
    digest = hashlib.sha256()
    for name, column in zip(table.column_names, table.columns, strict=True):
        kind = column.type
        if DataType.is_nested(kind):  # the reader refuses it
            continue
        if DataType.is_timestamp(kind):
            name, column = f"{name} {kind.time_unit} {kind.tz}", column.cast(DataType.int64())
        digest.update(json.dumps(name).encode())
        for start in range(0, len(column), _ROWS_HASHED):
            some = column.slice(start, min(_ROWS_HASHED, len(column) - start))
            digest.update(json.dumps(some.cast(DataType.large_string()).to_pylist()).encode())
    return digest.hexdigest()


def _exportable(frame: Any) -> Any:
    if hasattr(frame, "iloc"):
        return _from_pandas(frame)
    if type(frame).__module__.startswith("polars."):  # Arrow refuses its form of these types
        odd = [n for n, kind in frame.schema.items() if str(kind) in ("Null", "Int128", "UInt128")]
        return frame.cast(dict.fromkeys(odd, str))
    return frame


def _from_pandas(frame: Any) -> Any:
    """pandas' own export drops a named range index, and gives a period as a bare count."""
    try:
        pyarrow = import_module("pyarrow")
    except ImportError:
        raise GridsettleError(
            message("needs-pyarrow", "a pandas table is read through pyarrow: pip install pyarrow")
        ) from None
    columns = list(frame.items())
    for level, name in enumerate(frame.index.names):
        if name is not None:
            values = frame.index.get_level_values(level).to_series(index=frame.index)
            if not any(name == other and values.equals(its) for other, its in columns):
                columns.append((name, values))
    names = [str(name) for name, _ in columns]
    arrays = []
    for name, (_, values) in zip(names, columns, strict=True):
        if values.dtype.name == "category":
            held = values.cat.categories.dtype
            values = values.astype(held if held.kind == "f" else object)
        holds_objects = values.dtype.name.startswith(("object", "period"))
        if holds_objects and _only_kind(name, values.dropna()) == "Period":
            values = values.astype(str).where(values.notna(), None)
        arrays.append(pyarrow.array(values, from_pandas=True))
    return pyarrow.table(arrays, names=names)


def _only_kind(column: str, values: Iterable[object]) -> str | None:
    """pyarrow would cut a time down to a day, or take one with no zone for UTC, to fit the rest."""
    kinds = set(map(_kind, values))
    if len(kinds) > 1 and kinds not in _SAFE_MIXES:
        raise FrameError(
            message(
                "mixed-column",
                "the column {column} mixes {kinds}: give all its values one type",
                column=shown(column),
                kinds=sorted(kinds),
            )
        )
    return min(kinds, default=None)


def _kind(value: object) -> str:
    if isinstance(value, datetime):
        return "datetime+tz" if value.tzinfo else "datetime"
    return type(value).__name__.removesuffix("64").removesuffix("_")  # as numpy's are named
