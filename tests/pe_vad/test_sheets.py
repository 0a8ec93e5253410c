"""Tariff sheets: their days and status, and the comparison with Osinergmin's."""

import subprocess
import sys
from decimal import Decimal

import pytest

from gridsettle import read_events
from tests.pe_vad.events import indicators, parameter, price, settled, table
from tests.support.data import json_lines, outside

NOVEMBER = indicators("2023-11")


def sheets(*events):
    return {each.period: each for each in settled(events).results(kind="sheet")}


def test_the_command_gives_each_published_sheet_of_iquitos():
    published = table(outside("data/peru-vad/published_sheets.csv"))
    command = ["-m", "gridsettle", "settle", outside("data/real/pe-vad-sheets"), "--json"]
    done = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
    found = {
        (r["subject"], r["period"]): r for r in json_lines(done.stdout) if r["kind"] == "sheet"
    }

    assert len(published) == 15
    for row in published:
        sheet = found[f"{row['company']}/{row['system']}", row["valid_from"]]
        values = {name: Decimal(value) for name, value in sheet["values"].items()}
        # Aluminium is a stand-in, and from July 2025 so is the exchange rate.
        tolerance = Decimal("0.01" if row["valid_from"] < "2025-07" else "0.04")
        assert sheet["status"] == "complete"
        for option in ("mt2", "mt3", "bt2", "bt3"):
            demand = values[f"{option}_generation"] + values[f"{option}_distribution"]
            assert values[f"{option}_fixed"] == Decimal(row[f"{option}_fixed"]), row
            assert abs(demand - Decimal(row[f"{option}_demand"])) <= tolerance, row


@pytest.mark.parametrize(
    ("change", "days"),
    [
        (price("2023-11-10", "31"), ["10"]),
        (price("2023-11-10", "30.0"), []),
        (price("2023-12-10", "31"), []),
        (parameter("quality", "1.01", "2023-11-10", subject="seal"), ["10"]),
        (
            parameter("loss.ppbt", 2, "2023-11-10", valid_to="2023-11-19", subject="seal"),
            ["10", "20"],
        ),
        (parameter("load.cbtppd", "0.5", "2023-11-30", subject="seal"), ["30"]),
        (parameter("load.cbtfpd", "0.5", "2023-11-10", subject="seal"), []),
        (parameter("loss.ppbt", 2, "2023-11-10", subject="enel"), []),
    ],
)
def test_a_sheet_starts_with_each_tariff_and_each_change_to_what_it_reads(change, days):
    found = sheets(NOVEMBER, price("2020-01-01", "30"), change)

    assert list(found) == [f"2023-11-{day}" for day in ("01", "04", *days)]


def test_a_sheet_has_the_status_and_notes_of_its_tariff():
    no_cer = parameter("base.cer", "1", valid_to="2023-11-30", subject="seal")
    found = sheets(NOVEMBER, indicators("2023-12"), price("2023-11-01", "30"), no_cer)

    held = found["2023-12-04"]
    assert (found["2023-11-04"].status, found["2023-11-04"].notes) == ("complete", ())
    assert (held.missing, held.values) == (("parameter base.cer",), found["2023-11-04"].values)
    assert "2023-11" in held.notes[0]


def test_a_null_tariff_leaves_only_the_generation_charges():
    sheet = sheets(indicators("2024-02"), price("2023-11-01", "0"))["2024-02-01"]

    assert {name[4:] for name, value in sheet.values.items() if value} == {"generation"}
    assert sheet.status == "provisional"


def test_a_price_waits_for_a_tariff_of_its_company():
    done = settled([NOVEMBER, price("2023-11-01", "30", company="sael")])

    assert done.waiting == {"pe-vad": {"a tariff of sael from 2023-11": 1}}


def test_prices_are_read_under_spanish_headers(tmp_path):
    path = tmp_path / "precios.csv"
    path.write_text("Empresa;Sistema;Vigencia;Precio_Potencia\nseal;arequipa;02/11/2023;30,25\n")

    found = sheets(NOVEMBER, *read_events(path))

    assert found == sheets(NOVEMBER, price("2023-11-02", "30.25"))
    assert list(found) == ["2023-11-02", "2023-11-04"]
