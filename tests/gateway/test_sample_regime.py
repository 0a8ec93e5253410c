"""The page that the regime of docs/author/adding-a-regime.md declares, in headless Chromium."""

import pytest

from tests.gateway.serving import Gateway
from tests.support.outside import SAMPLE, install

pytestmark = pytest.mark.long

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect


def test_its_chart_draws_a_day_of_25_hours_in_spanish(live, visit, tmp_path):
    env = install(SAMPLE, tmp_path)
    live.serve("rooftop", env=env)
    done = live.run("publish", SAMPLE / "gridsettle_rooftop/example", "--wait", env=env)
    assert done.returncode == 0, done.stderr

    page = visit(Gateway(live, env), "regimes/rooftop", locale="es-ES")

    expect(
        page.get_by_role("heading", name="Energía vertida en cada cuarto de hora")
    ).to_be_visible()
    expect(page.locator(".plot a")).to_have_count(100)
    expect(page.get_by_role("row", name="barn")).to_contain_text("3,40")
    page.locator(".plot a").nth(56).click()  # 13:00, after the repeated hour
    expect(page.get_by_role("dialog")).to_contain_text("13:00")
