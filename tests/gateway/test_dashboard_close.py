"""A period's page and its last step, in Chromium, from the keyboard."""

import io
import json
import re

import openpyxl
import pytest

from gridsettle.regimes import registry
from tests.gateway.browser import Analyst
from tests.gateway.serving import READ
from tests.support.events import REGIME, reading, unit

pytestmark = pytest.mark.long

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect

MONTH = [unit(), *(reading(hour=hour) for hour in range(720))]


def cells(content):
    sheets = openpyxl.load_workbook(io.BytesIO(content))
    return [cell for sheet in sheets for row in sheet.values for cell in row if cell is not None]


def statements(user):
    return user.live.client.statements(REGIME, "2023-09")


def test_a_month_goes_from_nothing_to_a_statement_and_a_resettlement(analyst):
    user = analyst(REGIME, "", language="es")
    page = user.page
    user.press(user.button("Cambiar de período"))
    user.type(user.dialog.get_by_role("textbox"), "2023-09")
    user.check("picker")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("2023-09/data$"))
    expect(user.verdict).to_contain_text("Sin datos")
    user.step("close")
    user.check("close-empty")

    user.press(page.locator(".checklist a").first)
    user.bring("mes.json", json.dumps(MONTH[:-1]).encode())
    expect(user.button("Publicar")).to_be_enabled()
    user.press(user.button("Publicar"))
    expect(user.verdict).to_contain_text("1 faltante")
    user.check("data")
    user.step("close")
    user.check("close-gaps")
    user.press(page.locator(".checklist").get_by_role("link", name="Completar faltantes"))
    expect(page.locator(".gap-view")).to_contain_text("Energía")
    user.check("gaps")
    assert "U1" in cells(user.download(user.button("Planilla para completar")))
    user.live.settle(MONTH[-1:])
    expect(user.verdict).to_contain_text("Listo para cerrar")

    user.step("close")
    user.press(user.button("Cerrar y emitir…"))
    expect(user.dialog).to_contain_text("82.872.000,00")  # 720 h of 100 MWh, at 1,151
    user.check("close-ask")
    user.press(user.button("Cerrar y emitir"))
    expect(page.locator("#issued")).to_be_focused()
    user.check("close-closed")
    assert 82_872_000 in cells(user.download(user.button("Descargar la liquidación")))

    user.live.settle([reading(energy_mwh="110", version=1)])
    expect(user.verdict).to_contain_text("Cerrado, con ajustes")
    # Ten more MWh off the peak earn 1,151 for energy and 401 for being operated.
    expect(page.locator("#adjustments")).to_contain_text("+15.520,00")
    user.check("close-adjusted")
    user.press(page.locator("#adjustments a.figure").first)
    expect(user.dialog).to_contain_text("Mes de")
    page.keyboard.press("Escape")
    user.press(user.button("Emitir la reliquidación…"))
    expect(user.dialog).to_contain_text("+15.520,00")
    user.check("close-ask-again")
    user.press(user.button("Emitir la reliquidación"))
    expect(page.locator("#statement h2")).to_have_text("Reliquidación 2")
    assert [each.forced for each in statements(user)] == [False, False]


def test_forcing_needs_a_reason_which_outlives_news_and_reaches_the_copy(analyst):
    user = analyst(REGIME, "2023-09", "close")
    user.live.settle([unit(), reading(), unit("U2", agent="A2"), reading("U2")])
    reason = user.dialog.get_by_role("textbox")
    expect(user.verdict).to_contain_text("2 gaps")

    user.press(user.button("Force the closing…"))
    user.press(user.button("Force the closing"))
    expect(reason).to_be_focused()  # the browser asks for it
    user.page.keyboard.type("<b>meter")
    user.live.settle([reading(hour=1)])
    expect(user.page.locator(".checklist")).to_contain_text("718 of 720")
    user.page.keyboard.type(" lost")
    user.page.keyboard.press("Enter")
    expect(user.dialog.get_by_role("alert")).to_contain_text("nothing was issued")
    assert statements(user) == []
    user.check("close-moved")
    user.press(user.button("Show the new figures"))
    expect(user.dialog).to_contain_text("718 of 720")
    expect(user.dialog).not_to_contain_text(re.compile("-month| all "))
    user.press(user.button("Force the closing"))

    expect(user.verdict).to_contain_text("Closed by force")
    assert [each.source for each in statements(user)] == ["<b>meter lost"]
    whole = str(cells(user.download(user.button("Download the statement"))))
    assert all(each in whole for each in ("<b>meter lost", "U1", "U2"))
    with user.page.expect_navigation():
        user.page.get_by_label("Copy for").select_option("A2")
    own = str(cells(user.download(user.button("Download the statement"))))
    assert "U2" in own
    assert "The closing was forced" in own
    assert "The reason is given in the whole statement only" in own
    assert "U1" not in own
    assert "meter lost" not in own


def test_the_lines_are_paged_and_searched_without_confirming(analyst):
    user = analyst(REGIME, "2023-09", "close")
    names = [f"U{number}" for number in range(7)]
    user.live.settle([*map(unit, names), *map(reading, names)])
    expect(user.verdict).to_contain_text("7 gaps")

    user.press(user.button("Force the closing…"))
    user.dialog.get_by_role("textbox").fill("late")
    user.press(user.button("Next page"))
    expect(user.dialog).to_contain_text("6–9 of 9")  # seven units, their agent and the market
    user.dialog.get_by_role("searchbox").fill("U3")
    user.page.keyboard.press("Enter")

    expect(user.dialog.locator("tbody tr")).to_have_count(1)
    assert not [each for each in user.gateway.stored(REGIME) if each["type"].endswith(".close")]


def test_an_order_with_a_digest_issues_what_was_shown_or_nothing(settling):
    which = {"regime": REGIME, "period": "2023-09"}

    def close(name, shown):
        return settling.http.post("close", params=which | {"id": name, "digest": shown["digest"]})

    settling.live.settle(MONTH)
    stale = settling.get("statements/next", **which)
    settling.live.settle([reading(energy_mwh="110", version=1)])
    assert close("a", stale).json()["error_code"]["code"] == "period-moved"

    shown = settling.get("statements/next", **which)
    settling.live.settle([reading(hour=720)])  # of October
    issued = close("b", shown).json()
    assert (issued["number"], issued["lines"]) == (1, shown["lines"])

    settling.live.settle([reading(energy_mwh="120", version=2)])
    assert close("b", shown).json() == issued
    assert close("c", shown).json()["error_code"]["code"] == "period-moved"


def test_a_double_click_and_a_retry_after_a_lost_answer_are_one_order(analyst):
    user = analyst(REGIME, "2023-09", "close", language="it")
    user.live.settle(MONTH)
    held = []
    user.page.route("**/api/v1/close?*", lambda route: held.append(route), times=1)
    expect(user.verdict).to_contain_text("Pronto per la chiusura")

    user.button("Chiudi ed emetti…").click()
    user.button("Chiudi ed emetti").dblclick()
    expect(user.button("Chiudi ed emetti")).to_be_disabled()
    held[0].abort()
    expect(user.dialog.get_by_role("alert")).to_be_visible()
    user.check("close-error")
    with user.page.expect_request("**/api/v1/close?*") as retry:
        user.button("Chiudi ed emetti").click()

    expect(user.page.locator("#issued")).to_contain_text("Rendiconto 1")
    assert retry.value.url == held[0].request.url
    assert sum(each["type"].endswith(".close") for each in user.gateway.stored(REGIME)) == 1


def test_a_reader_sees_the_checklist_and_cannot_close(analyst):
    user = analyst(REGIME, "2023-09", "close", token=READ)
    user.live.settle([unit(), reading()])

    expect(user.page.locator(".checklist")).to_contain_text("719 of 720")
    expect(user.page.get_by_text("You can only read.")).to_be_visible()
    expect(user.page.locator("#step").get_by_role("button")).to_have_count(0)


def test_what_is_not_a_period_is_said_beside_the_picker(bare, visit):
    user = Analyst(visit(bare, f"regimes/{REGIME}/period/2023-13/close"), bare)

    expect(user.page.get_by_role("alert")).to_contain_text("is not a period")
    user.press(user.button("Change period"))
    expect(user.dialog.get_by_role("textbox")).to_be_focused()
    user.page.keyboard.press("Escape")
    expect(user.button("Change period")).to_be_focused()


def test_the_overview_and_the_old_addresses_lead_to_a_period(demo, visit):
    page = visit(demo)
    for number, name in enumerate(registry.regime_names()):
        page.goto(f"{demo.url}/#/")
        page.locator(".summary h2 a").nth(number).click()
        expect(page).to_have_url(re.compile(f"{name}/period/[-0-9]+/(gaps|close)$"))
        expect(page.locator(".main-figures .figure").first).to_be_visible()

    page.goto(f"{demo.url}/#/regimes/ar-transmission/statements")
    expect(page.locator("#statement h2")).to_have_text("Statement 1")
    offered = page.get_by_label("Copy for").locator("option").all_inner_texts()[1:]
    copy = {"regime": "ar-transmission", "period": "2019", "copy": True}
    assert {
        demo.http.get("export", params=copy | {"subject": each}).status_code for each in offered
    } == {200}
    page.goto(f"{demo.url}/#/regimes/ar-transmission/period/2019-03")
    expect(page.locator(".verdict")).to_contain_text("It is settled with 2019.")
    page.goto(f"{demo.url}/#/upload")
    page.locator("main a").first.click()
    expect(page.locator(".step-data .drop")).to_be_visible()
