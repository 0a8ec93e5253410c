"""Step 3 and the figure's drawer, in Chromium, from the keyboard. The units are made up."""

import pytest

from gridsettle import read_events
from tests.gateway.serving import READ
from tests.support.events import REGIME, reading, unit

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect

pytestmark = pytest.mark.long

# Each unit's 100 MWh earn 115,100 for energy.
STATEMENT = """Transacciones de septiembre;;
Grupo;Energía;<b>Canon</b>
U1;115.099,50;1
U2;110.100,00;1
<i>U9</i>;7,00;1
U3;mucho;1
Total;225.206,50;4
""".encode()


def publish(user, path, *rows):
    header = "type,unit,start,energy_mwh,version\n"
    path.write_text(header + "".join(f"{REGIME}.reading,{row}\n" for row in rows))
    user.live.settle(read_events(path))


def test_a_reader_maps_a_statement_and_follows_a_difference_to_its_line(analyst, tmp_path):
    user = analyst(REGIME, "2023-09", "reconcile", language="es", token=READ)
    page = user.page
    expect(page.locator("#operator")).to_contain_text("Todavía no hay resultados")
    user.live.settle([unit(), unit("U2"), unit("U3"), reading(), reading("U3")])
    publish(user, tmp_path / "medidas.csv", "U2,2023-09-01T00:00-03:00,100,0")
    expect(page.locator(".hint")).to_contain_text("U1, U2, U3")

    user.bring("dte.csv", STATEMENT)
    expect(page.locator("#unread")).to_contain_text("No se comparó nada")
    user.type(page.get_by_role("combobox", name="Grupo"), "Suj")
    user.press(user.button("Comparar"))

    rows = page.locator("#differences tbody tr")
    expect(rows.locator("strong")).to_have_text(["+5.000,00", "+0,50"])
    expect(rows.locator("strong").first).to_have_attribute("data-mark", "prov.")
    expect(page.locator(".scope")).to_contain_text("<b>Canon</b>")
    expect(page.locator("#only-theirs")).to_contain_text("<i>U9</i>")
    expect(page.locator("#only-ours")).to_contain_text("U3")
    expect(page.locator("#not-read")).to_contain_text("dte.csv:6")
    expect(page.locator("#finding")).to_be_focused()
    user.check("reconcile-differences")

    user.press(rows.get_by_role("link", name="U2"))
    user.dialog.locator(".tree").first.wait_for()
    while not user.dialog.locator(".place").count():
        folded = user.dialog.locator('[aria-expanded="false"]').first.element_handle()
        folded.press("Enter")
        page.wait_for_function("node => node.ariaExpanded === 'true'", arg=folded)
    expect(user.dialog.locator(".place").first).to_have_text(
        "Importación 1 · medidas.csv · línea 2"
    )
    user.check("reconcile-explained")
    page.keyboard.press("Escape")
    expect(user.dialog).to_be_hidden()

    user.type(page.get_by_role("textbox", name="Tolerancia"), "5000")
    expect(page.locator("#outcome")).to_be_hidden()  # it answered other choices
    page.keyboard.press("Enter")
    finding = page.locator("#finding")
    expect(finding).to_contain_text("Ningún valor comparado difiere")
    expect(finding).to_contain_text("Algunas filas no se compararon")
    expect(finding).to_contain_text("provisionales")
    user.live.settle([reading(hour=1)])
    user.press(user.button("Volver a comparar"))
    expect(rows.locator("strong")).to_have_text(["+115.100,50"])


def test_an_adjustment_says_why_it_moved_even_after_the_gateway_was_busy(analyst, tmp_path):
    user = analyst(REGIME, "2023-09", "reconcile", language="it")
    page = user.page
    user.live.settle([unit()])
    publish(user, tmp_path / "misure.csv", "U1,2023-09-01T00:00-03:00,100,0")
    user.live.client.close(REGIME, "2023-09", force=True)
    publish(user, tmp_path / "rettifica.csv", "U1,2023-09-01T00:00-03:00,110,1")

    user.bring("conto.csv", b"Soggetto;Energia\nU1;115.100\n")
    expect(page.locator("#unread")).to_contain_text("Scegli il separatore decimale")
    user.check("reconcile-error")
    user.type(page.get_by_role("combobox", name="Separatore decimale"), "Vir")
    user.press(user.button("Confronta"))
    expect(page.locator("#differences tbody strong")).to_have_text("+11.510,00")  # 10 MWh at 1,151

    user.step("close")
    user.press(page.locator("#adjustments a.figure").first)
    page.route("**/explain?*since=*", lambda route: route.fulfill(status=429, json={}), times=1)
    user.press(user.button("Dopo il rendiconto"))
    user.press(user.button("Chiedi di nuovo"))
    moved = user.dialog.locator(".movement")
    expect(moved).to_contain_text("+11.510,00")
    expect(moved).to_contain_text("100 → 110")
    expect(moved.locator(".place")).to_have_text(
        ["Importazione 1 · misure.csv · riga 2", "Importazione 2 · rettifica.csv · riga 2"]
    )
    user.check("reconcile-moved")
