"""From a month with holes to a statement, by what the commands say and nothing else."""

import json
import re

import pytest

from tests.support.events import REGIME, reading, unit
from tests.support.forms import filled, rows_of


@pytest.mark.long
def test_a_month_with_holes_is_closed_by_filling_in_the_template(live, tmp_path):
    """Three hours are unread, one lacks a field, one is doubted, and a wind farm is silent."""
    readings = {hour: reading(hour=hour) for hour in range(720) if hour not in (30, 31, 32)}
    readings[50] = reading(hour=50, available_mw=None, version=4)
    readings[60] = reading(hour=60, energy_mwh="400")
    events = [unit(), unit("W1", technology="wind", fuel=None), *readings.values()]
    (month := tmp_path / "month.jsonl").write_text("\n".join(map(json.dumps, events)))
    live.serve(REGIME)
    assert live.run("publish", month, "--wait").returncode == 0

    refused = live.run("close", REGIME, "2023-09")
    advised = re.search("`gridsettle (gaps .*?)`", refused.stderr)[1].split()
    listed = live.run(*advised, "--template", form := tmp_path / "gaps.xlsx")

    assert (listed.returncode, len(listed.stdout.splitlines())) == (0, 1 + 4)
    assert len(rows_of(form.read_bytes())) == 3 + 1 + 1 + 1
    typed = {
        "energy_mwh": 100,
        "operated_mwh": 100,
        "available_mw": 300,
        "reason": "A made-up test",
    }
    published = live.run("publish", filled(form.read_bytes(), form, **typed), "--wait")
    assert (published.returncode, published.stderr) == (0, "")
    closed = live.run("close", REGIME, "2023-09")

    assert "A made-up test" in closed.stdout
    (statement,) = live.client.statements(REGIME)
    lines = {each.subject: each.values for each in statement.lines}
    assert not statement.forced
    assert lines["U1"]["energy"] == "83217300.00"  # (719 x 100 + 400) MWh at 1,151 ARS
    assert lines["W1"]["total"] == "805000.00"  # 100 MWh at 8,050 ARS
