import io
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from msgspec import structs

from gridsettle import GridsettleError, ReadOptions, export_results, read_events, settle, to_table
from gridsettle.export import tables
from tests.gateway.serving import Gateway
from tests.support.events import REGIME, reading, totals, unit

pytestmark = pytest.mark.long


def months(*names):
    events = [*map(unit, names), *(reading(name, spinning_mw=None) for name in names)]
    return list(settle(events).results(kind="unit-month"))


def parquet(results):
    export_results(results, file := io.BytesIO(), "parquet")
    return pq.read_table(file)


@pytest.mark.parametrize("table_of", [to_table, parquet])
def test_figures_are_decimals_beside_their_status_and_a_missing_one_is_null(table_of):
    table = table_of(months("=U1"))

    in_pandas = pa.table(table).to_pandas().to_dict("records")
    for (row,) in pl.DataFrame(table).to_dicts(), in_pandas:
        assert (row["subject"], row["status"], row["operated"]) == ("=U1", "provisional", None)
        assert repr(row["energy"]) == "Decimal('115100.00')"  # 100 MWh at 1,151
        assert "hourly readings" in row["missing"]


@pytest.mark.parametrize("table_of", [to_table, parquet])
@pytest.mark.parametrize(
    ("figures", "read"),
    [
        (["1", "-0.000000000000000001", "9" * 20], Decimal),
        (["1", "0." + "3" * 38], str),
        (["0.5", "9" * 38], str),
    ],
)
def test_no_digit_is_lost_in_whichever_batch_it_comes(table_of, figures, read, monkeypatch):
    monkeypatch.setattr(tables, "_BATCH_ROWS", 1)
    (month,) = months("U1")

    table = table_of([structs.replace(month, values={"energy_mwh": each}) for each in figures])

    assert pl.DataFrame(table)["energy_mwh"].to_list() == list(map(read, figures))


def test_gaps_say_what_to_send():
    table = pl.DataFrame(to_table(settle([unit(), reading()]).gaps(REGIME, "2023-09")))

    (row,) = table.filter(event_type=f"{REGIME}.reading").to_dicts()

    assert (row["key_unit"], row["count"]) == ("U1", 30 * 24 - 1)
    assert (row["key_start"][:13], row["until"][:13]) == ("2023-09-01T01", "2023-09-30T23")


def test_a_regime_that_got_no_events_does_not_pass_for_one_with_no_gaps():
    assert [gap.type for gap in settle([]).gaps(REGIME, "2023-09")] == ["main_result"]


def test_nothing_is_an_empty_table_and_a_mixture_is_an_error():
    assert pl.DataFrame(to_table([])).height == len(pa.table(to_table([]))) == len(parquet([])) == 0
    with pytest.raises(GridsettleError, match=r"not of Result.*dict"):
        to_table([*months("U1"), {}])


def test_facts_keep_their_types_and_unedited_they_change_nothing(live):
    live.serve(REGIME)
    live.settle([unit(), reading(energy_mwh="1.234", version=2), reading(hour=1, spinning_mw=None)])
    units, readings = (to_table(live.client.facts(f"{REGIME}.{n}")) for n in ("unit", "reading"))

    first, second = pl.DataFrame(readings).to_dicts()
    assert pl.DataFrame(units)["valid_from"].item() == date(2023, 1, 1)
    assert (first["start"], first["version"]) == (datetime(2023, 9, 1, 3, tzinfo=UTC), 2)
    assert (first["energy_mwh"], second["spinning_mw"]) == (Decimal("1.234"), None)
    for frame in pl.DataFrame, lambda table: pa.table(table).to_pandas():
        events = read_events(frame(units), frame(readings), options=ReadOptions(ignore=["origin"]))
        preview = live.client.preview(events)
        assert (preview.facts, preview.refused, preview.counts.unchanged) == ([], [], 3)


def test_the_command_and_the_gateway_write_parquet_that_reconciles(live, tmp_path):
    live.serve(REGIME)
    live.settle([unit("W", technology="wind", fuel=None), totals("W")])
    results, statement = tmp_path / "results.parquet", tmp_path / "statement"
    assert live.run("close", REGIME, "2023-09", "--force").returncode == 0

    live.run("export", results)
    period = "--regime", REGIME, "--period", "2023-09"
    live.run("export", statement, "--format", "parquet", "--statement", "1", *period)

    (row,) = pl.read_parquet(statement).filter(kind="unit-month").to_dicts()
    assert (row["statement"], row["total"], row["total_delta"]) == (1, *[Decimal(805_000)] * 2)
    assert pl.read_parquet(results).filter(kind="unit-month")["total"].item() == 805_000
    served = Gateway(live).http.get("export", params={"format": "parquet"})
    assert pl.read_parquet(served.content).equals(pl.read_parquet(results))
    assert live.run("reconcile", results).returncode == 0
