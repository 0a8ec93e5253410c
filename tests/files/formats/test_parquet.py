"""Parquet files, and the step from Arrow's batches to a grid."""

import subprocess
import sys

import pytest
from arro3.core import Array, DataType

from gridsettle.files import NamedFile
from tests.support.formats import parquet

TEN_IN_BUENOS_AIRES = 1694610000  # 2023-09-13T13:00Z


def cast(texts, kind):
    return Array(texts, DataType.string()).cast(kind)


def totals(**columns):
    return parquet({"unit": ["A", "B"], "month": ["2023-09"] * 2, **columns})


@pytest.mark.parametrize(
    ("kind", "written", "meant"),
    [
        (DataType.decimal128(30, 12), "123456789.123456789012", "123456789.123456789012"),
        (DataType.float64(), "0.30000000000000004", "0.3"),
        (DataType.float32(), "10.1", "10.1"),
        (DataType.int64(), "1151", "1151"),
        (DataType.string(), "12,5", "12.5"),
    ],
)
def test_numbers(read, kind, written, meant):
    found = read(totals(energy_mwh=cast([written] * 2, kind)))

    assert found.clean("energy_mwh") == [meant] * 2


def test_nan_and_null_are_absent_and_infinity_is_refused(read):
    absent = cast(["NaN", None], DataType.float64())
    endless = cast(["inf", "1"], DataType.float64())

    assert read(totals(energy_mwh=["5", "5"], peak_mwh=absent)).clean("peak_mwh") == [None, None]
    assert read(totals(energy_mwh=endless), "f").refusal.startswith("f:1: energy_mwh:")


@pytest.mark.parametrize(
    ("zone", "hour"), [("UTC", 10), ("Europe/Rome", 10), ("+05:30", 10), (None, 13)]
)
def test_a_timestamp_keeps_its_zone(read, zone, hour):
    start = Array([TEN_IN_BUENOS_AIRES * 10**9], DataType.int64())
    start = start.cast(DataType.timestamp("ns", tz=zone))
    found = read(parquet({"unit": ["A"], "start": start, "energy_mwh": ["1"]}))

    assert found.clean("start") == [f"2023-09-13T{hour}:00"]


def test_categories_days_times_and_flags(read):
    columns = {
        "unit": cast(["A"], DataType.dictionary(DataType.int8(), DataType.string())),
        "day": cast(["2023-09-13"], DataType.date32()),
        "hour": cast(["18:00:00"], DataType.time32("ms")),
        "energy_mwh": ["1"],
        "maintenance": Array([True], DataType.bool()),
    }
    found = read(parquet(columns))

    assert found.clean("start") == ["2023-09-13T18:00"]
    assert (found.texts("unit"), found.texts("maintenance")) == (["A"], ["True"])


def test_rows_are_counted_over_batches_and_row_groups(read):
    units = [f"U{number}" for number in range(1500)]
    columns = {"unit": units, "month": ["2023-09"] * 1500, "energy_mwh": ["1"] * 1499 + ["x"]}
    found = read(parquet(columns, max_row_group_size=700, compression="zstd(1)"), "f")

    assert found.texts("unit") == units[:-1]
    assert found.refusal.startswith("f:1500: energy_mwh:")


def test_a_file_cut_short_gives_no_row(read):
    assert "cut short" in read(totals(energy_mwh=["1", "2"])[:-20]).file_refusal


def test_text_counts_as_often_as_a_dictionary_repeats_it(tmp_path, read_paths):
    (path := tmp_path / "f").write_bytes(parquet({"unit": ["x" * 30_000] * 100}))

    assert path.stat().st_size < 2**17
    assert "over the limit of 1 MiB" in read_paths(NamedFile(path, "f", 2**20)).file_refusal


def test_a_page_is_refused_by_the_size_that_it_declares(read, monkeypatch):
    monkeypatch.setattr("gridsettle.files.formats.parquet.MAX_PAGE_BYTES", 2**20)
    content = parquet({"unit": ["x" * 2**21]}, compression="zstd(1)")

    assert "smaller pages" in read(content).file_refusal


def test_the_library_is_not_imported_until_it_is_needed():
    check = "import sys, gridsettle.files; assert 'arro3' not in sys.modules"

    subprocess.run([sys.executable, "-c", check], check=True)
