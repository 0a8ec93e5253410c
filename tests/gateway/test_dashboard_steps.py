"""Steps in prices, and silent units, on the dashboard."""

import pytest

from tests.support.events import REGIME, indexation, totals, unit

pytestmark = pytest.mark.long

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect


def test_the_steps_stand_above_the_parameters_and_in_explanations(settling, visit):
    units = [unit(name, technology="wind") for name in ("U1", "U2")]
    settling.live.settle([*units, totals(month="2024-03"), indexation("2024-02-01", "50")])

    page = visit(settling, f"regimes/{REGIME}/parameters")
    expect(page.get_by_role("row", name="percent=28")).to_contain_text("Central Puerto")
    expect(page.get_by_role("row", name="percent=50")).to_contain_text("Version 0")
    expect(page.get_by_text("before the steps above")).to_be_visible()

    page = visit(settling, f"regimes/{REGIME}")
    page.locator(f'td a[data-figure="{REGIME}|unit-month|U1|2024-03|energy"]').click()
    panel = page.get_by_role("dialog")
    expect(panel).to_contain_text("the prices of 2024-03")
    expect(panel).to_contain_text("10,304 × (100 + 50) ÷ 100")
    panel.locator("button[aria-expanded=false]").first.click()
    expect(panel).to_contain_text("resolution: Resolución SE 869/2023")
