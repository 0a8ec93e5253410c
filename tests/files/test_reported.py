"""Files of the kinds that users report, each with the outcome worked by hand."""

from decimal import Decimal
from pathlib import Path

import pytest

from gridsettle import settle
from gridsettle.files import ReadOptions, read_events
from tests.support.live import run

FOLDER = Path(__file__).parent / "reported"


def settled(case, files=".", **options):
    paths = [FOLDER / case / name for name in files.split()]
    return settle(read_events(*paths, options=ReadOptions(**options)))


def values(settlement, kind, name):
    assert settlement.refused == []
    return [Decimal(each.values[name]) for each in settlement.results(kind=kind)]


@pytest.mark.parametrize(
    ("case", "files", "options", "pesos"),
    [
        ("quarter-hour-columns", ".", {}, 240 * 8050),
        ("hours-numbered-to-96", ".", {}, 240 * 8050),
        ("kwh-in-a-row-or-column", "units.csv row.csv", {}, 12 * 8050),
        ("kwh-in-a-row-or-column", "units.csv column.csv", {}, 12 * 8050),
        ("utc-in-the-header", ".", {"map": {"time_utc": "start"}}, 10 * 8050),
        ("kwh-in-the-header", ".", {}, 100 * 8050),
        ("kwh-in-the-header", ".", {"map": {"energy_kwh": "energy_mwh"}}, 100 * 8050),
        ("fill-handle-drift", "units.csv readings.csv", {}, 40 * 8050),
        ("fill-handle-drift", "units.csv month.xlsx", {}, 7200 * 8050),
    ],
)
def test_a_wind_farms_september(case, files, options, pesos):
    settlement = settled(case, files, **options)

    assert values(settlement, "unit-month", "total") == [pesos]
    assert [each.period for each in settlement.results(kind="unit-month")] == ["2023-09"]


def test_half_exchanged_dates_settle_no_day():
    settlement = settled("half-swapped-dates", date_order="dmy")

    assert "'FECHA' mixes dates with text" in str(*settlement.refused)
    assert list(settlement.results(kind="unit-month")) == []


@pytest.mark.parametrize("name", ["remuneration.csv", "untyped.csv"])
def test_a_subtotal_takes_no_share(name):
    settlement = settled("subtotal-row", f"parameters.csv availability.csv {name}")

    assert values(settlement, "carrier-month", "bonus") == [360_000, 240_000]


def test_a_timestamp_gives_the_day_and_the_period():
    settlement = settled("timestamp-for-day-and-period", map={"timestamp": "day"})

    assert values(settlement, "operator-day", "percent") == [Decimal("2.083333")]


@pytest.mark.parametrize(
    ("case", "factor", "figure"),
    [
        ("index-by-year-and-month", "facf", "1.1000"),
        ("known-layout-with-extra-columns", "facer", "0.9500"),
    ],
)
def test_the_last_tariff_of_march(case, factor, figure):
    tariffs = settled(case).results(kind="tariff", subject="chavimochic", period="2024-03")

    assert max(tariffs, key=lambda each: each.period).values[factor] == figure


def test_a_file_that_gives_nothing_is_an_error():
    done = run("settle", ".", cwd=FOLDER / "nothing-is-read")

    assert done.returncode == 1
    assert "readings.csv: the file has rows, but gave 0 events" in done.stderr


def test_cammesas_technology_codes():
    energy = values(settled("technology-codes"), "market-month", "energy")

    assert energy == [100 * (4 * 1151 + 1006 + 2 * 8050)]
