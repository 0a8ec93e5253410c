"""Results, facts and gaps as an Arrow table with exact decimal columns, and as Parquet."""

import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from arro3.core import Array, DataType, Field, RecordBatch, RecordBatchReader, Schema, Table
from arro3.io import write_parquet

from gridsettle.errors import GridsettleError
from gridsettle.export.rows import ResultRows
from gridsettle.model.amounts import plain
from gridsettle.model.events import KEPT
from gridsettle.model.gaps import Gap
from gridsettle.model.imports import StandingFact
from gridsettle.model.messages import message
from gridsettle.model.results import Result
from gridsettle.regimes import registry
from gridsettle.regimes.translations import ENGLISH, Translator

_DIGITS = 38
"""The widest decimal that Polars, DuckDB and Spark take."""
_BATCH_ROWS = 4096
_GROUP_ROWS = 65_536
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TEXT = DataType.string()
_COUNT = DataType.int64()


def to_table(items: Iterable[Result] | Iterable[StandingFact] | Iterable[Gap]) -> Table:
    """Results, facts or gaps as an Arrow table, for `polars.DataFrame` or `pyarrow.table`.

    Figures are decimals, and null where missing. A column that needs over 38 digits is text.
    """
    listed: list[Any] = list(items)
    kinds = set(map(type, listed))
    if not listed:
        return Table.from_batches([], schema=Schema([]))
    if kinds == {Result}:
        with ResultRows(listed, None, Translator(ENGLISH)) as rows:
            return _results(rows).read_all()
    if kinds == {Gap}:
        return _gaps(listed)
    if kinds == {StandingFact} and len({each.type for each in listed}) == 1:
        return _facts(listed)
    names = {each.type if type(each) is StandingFact else type(each).__name__ for each in listed}
    raise GridsettleError(
        message(
            "not-for-a-table",
            "a table is made of results, of gaps or of facts of one type, and not of {kinds}",
            kinds=sorted(names),
        )
    )


def write_results(rows: ResultRows, file: IO[bytes]) -> None:
    # Through a file of its own: arro3 cannot write to a pipe, and hides why a write failed.
    with TemporaryDirectory(prefix="gridsettle-") as folder:
        path = Path(folder, "export")
        write_parquet(_results(rows), path, compression="snappy", max_row_group_size=_GROUP_ROWS)
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)


def _results(rows: ResultRows) -> RecordBatchReader:
    kinds = dict.fromkeys(rows.counts, _COUNT) | _decimals(rows.figures, rows.read())
    return _reader(
        [(name, kinds.get(at, _TEXT)) for at, name in enumerate(rows.header)], rows.read()
    )


def _facts(facts: Sequence[StandingFact]) -> Table:
    """Months stay text, which the reader takes back as it does every other column."""
    event_type, names = facts[0].type, list(facts[0].values)
    rulebook = registry.rulebook(event_type.partition(".")[0])
    (table,) = (each for each in rulebook.facts.values() if each.event_type == event_type)
    fields, private = table.fields, [name for name in table.fields if name in table.fact.private]
    time = DataType.timestamp("us", tz=getattr(rulebook.regime.zone, "key", "UTC"))
    stored = {"flag": DataType.bool(), "integer": _COUNT, "day": DataType.date32()}
    stored |= {"hour": time, "minute": time}
    columns = [("type", _TEXT), *((name, stored.get(fields[name].kind, _TEXT)) for name in names)]
    columns += ("version", _COUNT), ("source", _TEXT)
    columns.append(("origin_" if "origin" in names else "origin", _TEXT))
    columns += ((name, _TEXT) for name in private)  # so that publishing it erases none
    rows = [
        [event_type, *map(_cell, (*each.values.values(), each.version, each.source, each.origin))]
        + [KEPT] * len(private)
        for each in facts
    ]
    figures = [at for at, name in enumerate(names, start=1) if fields[name].kind == "number"]
    for at, kind in _decimals(figures, rows).items():
        columns[at] = columns[at][0], kind
    return _reader(columns, rows).read_all()


def _cell(value: object) -> object:
    """Days and times as Arrow counts them."""
    if isinstance(value, datetime):
        return (value - _EPOCH) // timedelta(microseconds=1)
    if isinstance(value, date):
        return (value - _EPOCH.date()).days
    if isinstance(value, Decimal):
        return plain(value)
    return value if value is None or isinstance(value, int) else str(value)


def _array(cells: Sequence[object], kind: DataType) -> Array:
    through = _TEXT if DataType.is_decimal128(kind) else _COUNT if kind.time_unit else kind
    return Array(cells, DataType.int32() if kind == DataType.date32() else through).cast(kind)


def _gaps(gaps: Sequence[Gap]) -> Table:
    """The key of what to send has a column for each field, and `until` is where its run ends."""
    keys = list({name: None for gap in gaps if gap.send for name in gap.send.key})
    columns = dict.fromkeys(("regime", "type", "summary", "event_type"), _TEXT)
    columns |= {f"key_{name}": _TEXT for name in keys}
    columns |= {"until": _TEXT, "count": _COUNT, "fields": _TEXT, "doubt": _TEXT, "held": _COUNT}

    def cells(gap: Gap) -> Mapping[str, object]:
        own = {name: getattr(gap, name) for name in ("regime", "type", "summary", "doubt", "held")}
        if send := gap.send:
            own |= {f"key_{name}": text for name, text in send.key.items()}
            own |= {"event_type": send.event_type, "count": send.count}
            own |= {"until": max(send.until.values(), default=None)}
            own |= {"fields": ", ".join(send.fields)}
        return own

    rows = ([*map(each.get, columns)] for each in map(cells, gaps))
    return _reader(list(columns.items()), rows).read_all()


def _decimals(columns: Sequence[int], rows: Iterable[Sequence[Any]]) -> dict[int, DataType]:
    """The type of each column whose figures all fit one. Arrow would round others, or drop them."""
    whole, places = dict.fromkeys(columns, 0), dict.fromkeys(columns, 0)
    for row in rows:
        for at in columns:
            if row[at] is not None:
                before, _, after = row[at].lstrip("-0").partition(".")
                whole[at], places[at] = max(whole[at], len(before)), max(places[at], len(after))
    fitting = (at for at in columns if whole[at] + places[at] <= _DIGITS)
    return {at: DataType.decimal128(_DIGITS, places[at]) for at in fitting}


def _reader(
    columns: Sequence[tuple[str, DataType]], rows: Iterable[Sequence[object]]
) -> RecordBatchReader:
    schema = Schema([Field(name, kind) for name, kind in columns])

    def batches(left: Iterator[Sequence[object]]) -> Iterator[RecordBatch]:
        while some := list(islice(left, _BATCH_ROWS)):
            arrays = [
                _array(cells, kind)
                for cells, (_, kind) in zip(zip(*some, strict=True), columns, strict=True)
            ]
            yield RecordBatch.from_arrays(arrays, schema=schema)

    return RecordBatchReader.from_batches(schema, batches(iter(rows)))
