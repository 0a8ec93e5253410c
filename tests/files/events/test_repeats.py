"""Rows of one file with the same key and version but different values."""

import gc
import tracemalloc
from collections import deque
from itertools import product

import pytest

from gridsettle import Refusal
from gridsettle.files import read_events
from gridsettle.files.events import repeats

HEADER = "unit,start,energy_mwh,version\n"
CONFLICT = HEADER + "A,2023-09-01T18:00,5,\nB,2023-09-01T18:00,6,\n A,2023-09-01T21:00Z,7,0\n"


def test_neither_is_taken_however_the_key_is_spelled(read):
    found = read(CONFLICT)

    assert found.texts("unit") == ["B"]
    assert [each.partition(" with the same")[0] for each in found.refused] == [
        "f.csv:2: reading A 2023-09-01T18:00-03:00 is repeated on line 4",
        "f.csv:4: reading A 2023-09-01T18:00-03:00 is repeated on line 2",
    ]


@pytest.mark.parametrize(("choice", "taken"), [("first", ["5", "6"]), ("last", ["6", "7"])])
def test_the_option_picks_one_and_says_so(read, choice, taken):
    found = read(CONFLICT, on_conflict=choice)

    assert found.clean("energy_mwh") == taken
    assert "gives way to line" in found.remark


def test_equal_values_and_different_versions_are_no_conflict(read):
    found = read(
        HEADER + "A,2023-09-01T18:00,5,\nA,2023-09-01T18:00,5.0,\nA,2023-09-01T18:00,7,1\n"
    )

    assert len(found.clean("unit")) == 3
    assert found.remarks == []


def test_a_retraction_contradicts_a_value(read):
    assert len(read("bus,valid_from,retract\nB,2023-01-01,\nB,2023-01-01,true\n").refused) == 2


def test_keys_are_compared_in_the_files_own_date_order(read):
    found = read("bus,valid_from,operator\nB,2/9/2023,x\nB,2023-02-09,y\nC,2/13/2023,z\n")

    assert found.texts("bus") == ["C"]


def test_only_the_hours_that_differ_are_refused_in_a_wide_table(read):
    found = read("bus,day,H01,H02\nB,2023-09-01,1,2\nB,2023-09-01,1,3\n")

    assert found.texts("period") == ["1", "1"]
    assert len(found.refused) == 2


def test_xms_named_versions_conflict_until_one_is_picked(read):
    text = "Values_code,Date,Version,Values_Hour01\nB,2023-09-01,TX2,1000\nB,2023-09-01,TXF,2000\n"

    assert ["is repeated" in each for each in read(text, type="demand").refused] == [True, True]
    assert read(text, type="demand", where={"Version": "TXF"}).clean("demand_mw") == ["2"]


def buses(count):
    return "bus,day,period,demand_mw\n" + "".join(
        f"B{n // 24},2023-09-01,{n % 24 + 1},5\n" for n in range(count)
    )


@pytest.mark.parametrize("most_suspects", [0, 1000])
def test_a_conflict_is_found_among_hashes_that_went_to_disk(read, monkeypatch, most_suspects):
    monkeypatch.setattr(repeats, "HASHES_IN_MEMORY", 1000)
    monkeypatch.setattr(repeats, "MOST_SUSPECTS", most_suspects)

    found = read(buses(6000) + "B0,2023-09-01,2,6\n")

    assert len(found.events) == 5999
    assert [each.split(": ")[0] for each in found.refused] == ["f.csv:3", "f.csv:6002"]


@pytest.mark.long
def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(repeats, "HASHES_IN_MEMORY", 10_000)

    def peak_bytes(days):
        """Bounded caches fill with distinct cells, so these are few, and a first run warms them."""
        rows = product(range(1, days + 1), range(100), range(1, 25))
        text = "".join(f"B{bus},2023-08-{day:02},{period},5\n" for day, bus, period in rows)
        (path := tmp_path / "f.csv").write_text(buses(0) + text)
        assert sum(not isinstance(each, Refusal) for each in read_events(path)) == days * 2400
        gc.collect()
        tracemalloc.start()
        deque(read_events(path), maxlen=0)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    # A set of the keys' hashes alone would take over 60 bytes a row.
    assert peak_bytes(28) - peak_bytes(8) < 20 * 2400 * 20
