"""Tables in memory as input. The figures are made up; wind earns 8,050 a MWh in September 2023."""

import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from gridsettle import GridsettleError, NamedFile, ReadOptions, Refusal, read_events, settle
from tests.support.events import REGIME, reading, totals, unit

WIND = unit("W", technology="wind", fuel=None)
LIBRARIES = pytest.mark.parametrize(
    "frame", [pd.DataFrame, pl.DataFrame, pa.Table.from_pylist], ids=["pandas", "polars", "arrow"]
)


def facts(table, **options):
    read = list(read_events(table, options=ReadOptions(**options)))
    assert [each for each in read if isinstance(each, Refusal)] == []
    return [each.fact for each in read]


@LIBRARIES
def test_a_table_is_settled_alone_or_among_events(frame):
    table = frame([totals("W", energy_mwh=0.1 + 0.2)])

    (result,) = settle([WIND, table]).results(kind="unit-month")

    assert result.values["total"] == "2415.00"  # 0.3 × 8,050
    assert (settle(table).refused, list(settle(table).waiting)) == ([], [REGIME])


@LIBRARIES
def test_nan_and_none_are_absent_and_never_zero(frame):
    spinning = [1.234, float("nan"), None]
    table = frame([reading(hour=hour, spinning_mw=each) for hour, each in enumerate(spinning)])

    assert [each.spinning_mw for each in facts(table)] == [Decimal("1.234"), None, None]
    assert facts(frame([reading(spinning_mw=None)]))[0].spinning_mw is None


@LIBRARIES
def test_a_bad_row_is_refused_by_its_position(frame):
    rows = [totals(month=f"2023-0{n}", energy_mwh=v) for n, v in ((7, 1.0), (8, float("inf")))]

    (refusal,) = settle(frame(rows)).refused

    assert refusal.where == "table:2"


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"unit": ["W"], "mwh": [10.1]}).astype({"unit": "category", "mwh": "float32"}),
        pd.DataFrame({"unit": ["W"], "mwh": pd.Series([10.1], dtype="float32").astype("category")}),
        pd.DataFrame({"unit": ["W"], "mwh": [Decimal("10.1")]}).set_index("unit"),
        pd.DataFrame({"unit": ["W"], "mwh": [10.1]}).convert_dtypes().set_index("unit", drop=False),
        pd.DataFrame({"unit": ["X", "W"], "mwh": [1, 10.1]}).iloc[[1]],
        pl.DataFrame([["W"], [10.1]], {"unit": pl.Categorical, "mwh": pl.Float32}),
        pl.DataFrame([["W"], ["10,1"]], {"unit": pl.Enum(["W"]), "mwh": pl.String}),
        pa.table({"unit": ["W"], "mwh": [10.1]}).to_reader(),
    ],
)
def test_a_column_of_any_storage_is_read_with_the_file_options(table):
    options = {"map": {"mwh": "energy_mwh"}, "set": {"month": "2023-09"}}

    (fact,) = facts(table, type=f"{REGIME}.month_totals", **options)

    assert (fact.unit, fact.energy_mwh) == ("W", Decimal("10.1"))


@pytest.mark.parametrize("zone", ["UTC", "Asia/Tokyo", "America/Argentina/Buenos_Aires"])
def test_a_zoned_time_keeps_its_instant(zone):
    instant = datetime(2023, 9, 1, 3, tzinfo=UTC)
    rows = [reading(start=instant)]
    indexed = pd.DataFrame(rows).set_index("start").tz_convert(zone)
    polars = pl.DataFrame(rows).with_columns(pl.col("start").dt.convert_time_zone(zone))

    assert [fact.start for each in (indexed, polars) for fact in facts(each)] == [instant] * 2


def test_pandas_periods_are_read_as_written_and_nat_is_absent():
    table = pd.DataFrame([totals(month=pd.Period("2023-09")), totals("U2", month=pd.NaT)])

    event, refusal = read_events(table)

    assert str(event.fact.month) == "2023-09"
    assert (refusal.where, "month" in refusal.reason) == ("table:2", True)


@pytest.mark.parametrize(
    "values",
    [
        [date(2023, 9, 1), datetime(2023, 9, 1, 5)],  # noqa: DTZ001
        [datetime(2023, 9, 1, 3, tzinfo=UTC), datetime(2023, 9, 1, 5)],  # noqa: DTZ001
        ["n.d.", 1.5],
        [[1], [2]],
    ],
)
def test_a_column_that_cannot_be_read_as_it_is_refuses_the_table(values):
    (refusal,) = read_events(pd.DataFrame([reading(start=each) for each in values]))

    assert (refusal.where, "start" in refusal.reason) == ("table", True)


def test_a_column_that_is_left_out_is_warned_of():
    with pytest.warns(UserWarning, match="colour"):
        settle(pl.DataFrame([totals(colour="red")]))


def test_a_series_of_events_is_not_a_table():
    (result,) = settle(pd.Series([WIND, totals("W")])).results(kind="unit-month")

    assert result.values["total"] == "805000.00"


def test_pandas_without_pyarrow_says_what_to_install(monkeypatch):
    table = pd.DataFrame([totals()])
    monkeypatch.setitem(sys.modules, "pyarrow", None)

    with pytest.raises(GridsettleError, match="pip install pyarrow"):
        settle(table)


def test_no_data_frame_library_is_imported():
    program = f"""
import sys, gridsettle
from arro3.core import Array, DataType, Table
table = Table.from_pydict({{k: Array([v], DataType.string()) for k, v in {totals("W")}.items()}})
print(len(gridsettle.to_table(gridsettle.settle([{WIND}, table]).results(kind="unit-month"))))
print({{"pandas", "polars", "pyarrow"}} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)

    assert done.stdout == "1\nset()\n", done.stderr


def test_a_published_table_is_an_import_known_by_its_cells(live):
    live.serve(REGIME)
    live.settle([WIND])
    client, rows = live.client, [totals("W", "2023-08"), totals("W")]
    client.wait(client.publish(read_events(NamedFile(pd.DataFrame(rows), "summer"))))
    chunked = pl.concat([pl.DataFrame([row]) for row in rows], rechunk=False)
    changed = pl.DataFrame([totals("W", energy_mwh="200")])

    (change,) = client.preview(changed).facts
    (tried,) = client.what_if(changed, kind="unit-month").results
    for table in chunked, changed:
        client.wait(client.publish(table))

    assert (str(change.origin), tried.values["total"]) == ("summer:2", "1610000.00")
    listed = [(each.file, each.repeats) for each in client.imports()]
    assert listed == [("table", None), ("table", 1), ("summer", None)]
