"""The dashboard's tables and what stands beside their figures, in Chromium."""

import pytest

from tests.support.events import REGIME, month_of, parameter, reading, totals, unit

pytestmark = pytest.mark.long

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect


def test_the_keyboard_sorts_and_filters_rows_that_are_not_on_the_page(settling, visit):
    whole = totals("Z", energy_mwh="1", operated_mwh="1", peak_mwh="1", drp_mw="1")
    settling.live.settle([*month_of(units=20, hours=1), unit("Z"), whole])
    page = visit(settling, f"regimes/{REGIME}")
    subjects = page.locator("td.name")
    header = page.get_by_role("columnheader", name="Metered energy")

    header.get_by_role("button").press("Enter")
    expect(header).to_have_attribute("aria-sort", "descending")
    expect(subjects.first).to_have_text("U20")  # each unit's reading is 1 MWh above the last's
    page.keyboard.press("Space")
    expect(header).to_have_attribute("aria-sort", "ascending")
    expect(subjects.first).to_have_text("Z")
    page.get_by_label("Next page").press("Enter")
    expect(subjects).to_have_text([f"U{number}" for number in range(15, 21)])
    page.get_by_label("Status", exact=True).select_option("complete")
    expect(subjects).to_have_text(["Z"])


def test_charts_open_on_a_period_that_their_subject_has(settling, visit):
    retired = unit("A", valid_from="2023-10-01", in_service=False)
    settling.live.settle([unit("A"), retired, unit("B"), reading("A"), reading("B", hour=720)])
    page = visit(settling, f"regimes/{REGIME}")

    expect(page.get_by_role("combobox", name="Month")).to_have_value("2023-09")
    expect(page.locator(".chart a.mark")).to_have_count(1)


def test_a_shipped_citation_is_translated_and_a_users_is_not(settling, visit):
    settling.live.settle(
        [parameter("price.operated.thermal", "5", "2023-09-21", source="Indexation")]
    )
    page = visit(settling, f"regimes/{REGIME}/parameters", locale="it-IT")

    page.get_by_role("searchbox").fill("price.operated.thermal")

    expect(page.get_by_text("Resolución SE 750/2023, allegato II §5.2")).to_be_visible()
    expect(page.get_by_role("cell", name="un evento Indexation")).to_be_visible()
