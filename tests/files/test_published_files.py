"""Operators' and publishers' own files, read with the commands that docs/analyst/files.md gives."""

import re
import shlex
from decimal import Decimal

import pytest

from gridsettle import Refusal
from gridsettle.cli import build_app
from tests.support.data import ROOT, outside

pytestmark = pytest.mark.long


@pytest.fixture
def documented(monkeypatch, capsys):
    """Runs the command for a file. Gives its exit code and errors, and the events that it reads."""
    monkeypatch.chdir(outside("data/raw"))
    manual = (ROOT / "docs/analyst/files.md").read_text("utf-8").replace("\\\n", "")

    def run(name):
        (line,) = re.findall(rf"^gridsettle (publish --check {re.escape(name)}.*)$", manual, re.M)
        command, bound, _ = build_app().parse_args(shlex.split(line))
        code, errors = command(*bound.args, **bound.kwargs), capsys.readouterr().err
        bound.apply_defaults()
        found = bound.arguments["reading"].read(bound.arguments["files"])
        return code, errors, [each.fact for each in found if not isinstance(each, Refusal)]

    return run


def test_xms_forecast_by_bus(documented):
    code, _, facts = documented("PRON_BARRA1020.txt")

    assert (code, len(facts)) == (0, 13_248)
    demand = {(each.bus, each.period): each.demand_mw for each in facts}
    assert demand["DONCELL1", 1] == Decimal("12.7721394150")


@pytest.mark.parametrize(
    ("name", "count", "series", "day", "value"),
    [
        ("ipm_inei_raw.xlsx", 148, "ipm", "2021-12-01", "125.433801"),
        ("sbs_venta_daily_1997_2024-06.csv", 7155, "tc", "2021-12-31", "3.998"),
        ("bcrp_raw_export_PN01210PM.csv", 378, "tc", "1995-01-01", "2.18454545454545"),
    ],
)
def test_peruvian_indices(documented, name, count, series, day, value):
    code, _, facts = documented(name)

    assert (code, len(facts)) == (0, count)
    assert {(each.series, str(each.date)): each.value for each in facts}[series, day] == Decimal(
        value
    )


def test_cammesas_monthly_renewables(documented):
    code, errors, facts = documented("renovables_mensual_por_maquina_2011-2023-06.csv")

    energy = {(each.unit, each.month): each.energy_mwh for each in facts}
    assert code == 1
    assert energy["AMEGHI", "2011-01"] == 13800
    assert errors.count("is not a number") == 150
    assert errors.count("is repeated on line") == 40
    assert ("GUA6HI01", "2020-10") not in energy


def test_samples_of_a_technologys_power_are_no_units_energy(documented, read_paths):
    name = "renovables_5min_2021-12-09.csv"
    code, errors, facts = documented(name)

    assert (code, facts) == (1, [])
    assert "MW of a whole technology, are not a unit's energy" in errors
    mapped = {"map": {"Momento": "start", "Eólico": "energy_mwh"}, "set": {"unit": "A"}}
    for unit in ({}, {"energy_mwh": "MW"}):
        found = read_paths(name, type="reading", hours="end", unit=unit, **mapped)
        assert "amples of power" in found.file_refusal


def test_a_meters_quarters_are_summed_to_hours(documented, read_paths):
    code, _, facts = documented("SMNEC25P.txt")

    lines = outside("data/raw/SMNEC25P.txt").read_text().splitlines()[2:]
    kwh = [Decimal(line.split("\t")[1]) for line in lines]
    assert code == 0
    assert [(each.start.isoformat()[:13], each.energy_mwh) for each in facts] == [
        (f"2023-08-20T{hour:02}", sum(kwh[4 * hour : 4 * hour + 4]) / 1000) for hour in range(24)
    ]
    assert "is not a layout that gridsettle knows" in read_paths("SMNEC25P.txt").file_refusal
