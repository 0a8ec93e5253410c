"""The programs and files of the first release's manual, as it printed them. Never edit them."""

import json
import tomllib
from decimal import Decimal

import openpyxl
import pytest

from gridsettle_alerts.rule_files import load_rules
from tests.support.data import json_lines
from tests.support.events import reading, unit
from tests.support.live import run
from tests.support.outside import RELEASED

MANUAL = RELEASED.parent / "docs"
UNITS = (
    "type;unit;valid_from;agent;technology;installed_mw\n"
    "ar-generation.unit;WIND1;2023-01-01;demo;wind;80\n"
)


def execute(page):
    exec((MANUAL / f"{page}.txt").read_text("utf-8"), names := {})
    return names


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text(UNITS)


@pytest.fixture
def served(live, monkeypatch):
    live.serve("ar-generation")
    for name, value in live.env.items():
        monkeypatch.setenv(name, value)
    return live


def test_the_library_page_runs(served):
    assert execute("library")["receipt"].taken == 1


def test_the_audit_page_exports(served):
    served.settle([unit(), reading()])

    execute("audit")

    assert any("U1" in row for row in openpyxl.load_workbook("september.xlsx").active.values)


def test_the_files_page_reads_with_options():
    book = openpyxl.Workbook()
    book.active.append(["unit", "month", "energy_mwh"])
    book.active.append(["WIND1", "2023-09", "1.000"])
    book.save("totals.xlsx")

    (result,) = execute("files")["settled"].results(kind="unit-month")

    assert result.values["total"] == "8050000.00"  # 1,000 MWh at 8,050


def test_the_mapping_file_scales_once(tmp_path):
    (tmp_path / "totals.csv").write_text("Planta,GWh\nWIND1,1\n")
    (tmp_path / "unit.jsonl").write_text(
        json.dumps(unit(unit="WIND1", technology="wind", installed_mw=80))
    )
    files = tmp_path / "unit.jsonl", tmp_path / "totals.csv"

    done = run("settle", *files, "--json", "--mapping", MANUAL / "mapping.toml")

    assert done.returncode == 0, done.stderr
    months = [each for each in json_lines(done.stdout) if each["kind"] == "unit-month"]
    assert [each["values"]["total"] for each in months] == ["8050000.00"]


def test_the_alert_file_changes_disables_and_adds():
    rules = load_rules(MANUAL / "alerts.toml")

    assert rules["co-losses"]["loss-index"].max == Decimal("1.2")
    assert "silent-hourly-feed" not in rules["ar-generation"]
    assert rules["ar-generation"]["agent-restated"].amount == 1_000_000


def test_a_copy_of_the_default_alerts_loads_and_each_is_still_a_default():
    path = MANUAL / "default-alerts.toml"
    names = tomllib.loads(path.read_text("utf-8")).keys()

    for rules in (load_rules(), load_rules(path)):
        assert names <= {name for each in rules.values() for name in each}
