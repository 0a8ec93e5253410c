"""The regime of docs/author/adding-a-regime.md, built and installed as a third party would."""

import json
import os
import re
import subprocess
import sys

import pytest

from gridsettle import rules, testing
from gridsettle.streams.alerts import latest_alerts
from tests.support.data import ROOT, json_lines
from tests.support.live import eventually, run
from tests.support.outside import SAMPLE, install

pytestmark = pytest.mark.long

WALK = (ROOT / "docs/author/adding-a-regime.md").read_text("utf-8")
REFERENCE = (ROOT / "docs/author/regime-reference.md").read_text("utf-8")
PACKAGE = SAMPLE / "gridsettle_rooftop"
EXAMPLE = PACKAGE / "example"

# Madrid's hours on three days, each with its offset from UTC.
HOURS = {
    "2024-03-31": [(0, 1), (1, 1), *((hour, 2) for hour in range(3, 24))],
    "2024-06-01": [(hour, 2) for hour in range(24)],
    "2024-10-27": [(0, 2), (1, 2), (2, 2), *((hour, 1) for hour in range(2, 24))],
}


@pytest.fixture(scope="module")
def plugged_in(tmp_path_factory):
    return install(SAMPLE, tmp_path_factory.mktemp("sample"))


@pytest.fixture
def command(live, plugged_in):
    """Runs a command that must succeed, while the regime's service runs."""
    live.serve("rooftop", env=plugged_in)

    def command(*arguments):
        done = live.run(*arguments, env=plugged_in)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return command


def meter(name):
    return {"type": "rooftop.meter", "meter": name, "valid_from": "2024-01-01", "tariff": "home"}


def reading(name, start, energy_kwh="1"):
    return {"type": "rooftop.reading", "meter": name, "start": start, "energy_kwh": energy_kwh}


def write(path, events):
    if path.suffix == ".csv":
        lines = [",".join(events[0]), *(",".join(event.values()) for event in events)]
    else:
        lines = map(json.dumps, events)
    path.write_text("\n".join(lines))
    return path


def days(output):
    return {
        (each["subject"], each["period"]): (
            each["status"],
            each["values"]["payment"],
            each["missing"],
        )
        for each in json_lines(output)
        if each["kind"] == "meter-day"
    }


@pytest.mark.parametrize("form", ["jsonl", "csv"])
def test_a_day_is_complete_with_92_96_or_100_readings_and_no_fewer(command, tmp_path, form):
    starts = [
        f"{day}T{hour:02}:{minute:02}+{offset:02}:00"
        for day, hours in HOURS.items()
        for hour, offset in hours
        for minute in (0, 15, 30, 45)
    ]
    lost = {"2024-03-31T03:00+02:00", "2024-06-01T23:45+02:00", "2024-10-27T02:15+01:00"}
    readings = [reading("full", start) for start in starts]
    readings += [reading("short", start) for start in starts if start not in lost]
    meters = write(tmp_path / f"meters.{form}", [meter("full"), meter("short")])

    command("publish", meters, write(tmp_path / f"readings.{form}", readings), "--wait")

    # Each reading is 1 kWh, at 0.12.
    assert days(command("results", "--regime", "rooftop", "--json")) == {
        ("full", "2024-03-31"): ("complete", "11.04", []),
        ("full", "2024-06-01"): ("complete", "11.52", []),
        ("full", "2024-10-27"): ("complete", "12.00", []),
        ("short", "2024-03-31"): ("provisional", "10.92", ["1 reading"]),
        ("short", "2024-06-01"): ("provisional", "11.40", ["1 reading"]),
        ("short", "2024-10-27"): ("provisional", "11.88", ["1 reading"]),
    }


def test_a_day_with_no_price_is_provisional_though_its_night_earns_zero(plugged_in, tmp_path):
    readings = [
        reading("roof", f"2025-01-01T{hour:02}:{minute:02}", "1" if hour == 12 else "0")
        for hour in range(24)
        for minute in (0, 15, 30, 45)
    ]
    events = write(tmp_path / "events.jsonl", [meter("roof"), *readings])

    done = run("settle", events, "--json", env=plugged_in)

    assert days(done.stdout) == {
        ("roof", "2025-01-01"): ("provisional", "0.00", ["parameter price.home"])
    }


def test_the_example_and_its_change_give_the_figures_of_the_page(command):
    command("publish", EXAMPLE, "--wait")
    command("publish", EXAMPLE / "changes", "--wait")

    (month,) = json_lines(command("results", "--kind", "meter-month", "--json"))

    # 40 kWh earn 3.40 at 0.085, and 4.00 at 0.10.
    assert (month["values"]["payment"], month["delta"]) == ("4.00", {"payment": "0.60"})
    assert month["missing_codes"] == [{"code": "rooftop.days", "arguments": {"count": 4}}]


def test_it_speaks_spanish_from_a_catalogue_that_is_up_to_date(command, plugged_in):
    command("publish", EXAMPLE, "--wait")

    shown = command("results", "--kind", "meter-month", "--language", "es")
    command("translate", "rooftop", "es")

    assert "Pago" in shown
    assert "4 días completos" in shown
    site = plugged_in["PYTHONPATH"].split(os.pathsep)[0]
    written = (ROOT / site / PACKAGE.name / "locale/es.po").read_text("utf-8")
    assert written == (PACKAGE / "locale/es.po").read_text("utf-8")


def test_its_own_alert_fires_and_resolves(command, live, plugged_in, tmp_path):
    def statuses():
        alerts = latest_alerts(live.redis, live.keys("rooftop"), 100)
        return [(each.subject, each.status) for each in alerts if each.rule == "implausible-day"]

    live.serve("alerts", env=plugged_in)
    events = [meter("a"), meter("b"), reading("a", "2024-06-01T12:00", "500")]
    events += [reading("b", "2024-06-01T12:00", "501")]
    command("publish", write(tmp_path / "wrong.jsonl", events), "--wait")
    assert eventually(statuses) == [("b", "firing")]

    corrected = reading("b", "2024-06-01T12:00", "5.01") | {"version": 1}
    command("publish", write(tmp_path / "right.jsonl", [corrected]), "--wait")
    eventually(lambda: ("b", "resolved") in statuses())


def test_its_own_test_passes(plugged_in):
    pytest_run = [sys.executable, "-B", "-m", "pytest", "-p", "no:cacheprovider", "tests"]
    done = subprocess.run(
        pytest_run, cwd=SAMPLE, env=os.environ | plugged_in, capture_output=True, text=True
    )

    assert done.returncode == 0, done.stdout


def test_it_is_under_150_lines_of_python():
    assert 0 < sum(len(path.read_bytes().splitlines()) for path in SAMPLE.rglob("*.py")) < 150


def test_the_walk_shows_its_code_and_declarations_as_they_are():
    shown = re.findall(r"\]\(\.\./examples/regime/(\S+)\):\n\n```\w+\n(.*?)```", WALK, re.DOTALL)
    files = [path for path in SAMPLE.rglob("*") if path.suffix in (".py", ".toml")]

    assert dict(shown) == {p.relative_to(SAMPLE).as_posix(): p.read_text("utf-8") for p in files}


def test_the_reference_covers_all_that_a_regime_can_import_or_ask_of_a_view():
    quoted = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", REFERENCE))))
    methods = [name for name in vars(rules.View) if not name.startswith("_")]

    assert [name for name in rules.__all__ + testing.__all__ if name not in quoted] == []
    assert [name for name in methods if f"`view.{name}(" not in REFERENCE] == []
