"""Bringing data in Chromium, from the keyboard. The readings are made up."""

import io
import json

import openpyxl
import pytest

from gridsettle.files import ReadOptions
from tests.gateway.serving import READ, WRITE
from tests.support.events import REGIME, reading, totals, unit

pytestmark = pytest.mark.long

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect

READINGS = f"{REGIME}.reading"
CSV = b"unit;start;energy_mwh\nU1;2023-09-01T05:00;1.234,5\nU1;2023-09-01T06:00;<b>\n"


def workbook(*rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (("Central", "Jornada", "Tramo", "Neta entregada"), *rows):
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def energies(user):
    return [str(float(each.values["energy_mwh"])) for each in user.live.client.facts(READINGS)]


def pick(user, control, text):
    """The keyboard must reach it. Typing an option's name would depend on the machine's speed."""
    user.tab_to(control)
    control.select_option(label=text)
    expect(user.page.locator("#outcome [aria-busy=true]")).to_have_count(0)


def press_when_ready(user, name):
    expect(user.button(name)).to_be_enabled()
    user.press(user.button(name))


def test_a_workbook_in_kwh_is_mapped_and_published_in_spanish(analyst, tmp_path):
    user = analyst(REGIME, "2023-09", "data", language="es")
    page, outcome = user.page, user.page.locator("#outcome")
    assert user.download(page.locator("#first button")).startswith(b"PK")
    user.check("data-empty")
    user.live.settle([unit()])

    rows = [("U1", "13/09/2023", 1, 1500), ("U1", "13/09/2023", 2, "<b>mucho")]
    user.bring("medidas.xlsx", workbook(*rows, ("U1", "01/10/2023", 1, 250)))
    expect(page.get_by_role("alert")).to_contain_text("Elija su tipo de datos")
    pick(user, page.get_by_label("Tipo de datos"), "Lectura")
    fields = {
        "Central": "Unidad",
        "Jornada": "Inicio",
        "Tramo": "Hora del día",
        "Neta entregada": "Energía",
    }
    for column, field in fields.items():
        pick(user, page.get_by_role("group", name=column).get_by_label("Leer como"), field)
    expect(user.button("Publicar todo menos lo rechazado")).to_be_disabled()  # MWh is a guess
    pick(user, page.get_by_label("Unidad de medida"), "kWh")

    expect(page.get_by_role("group", name="Así se entienden")).to_contain_text("1,5")
    expect(page.locator("#refused tbody")).to_contain_text("Tramo 2Neta entregada <b>mucho")
    expect(outcome).to_contain_text("Datos que no son de sept 2023: 1 (1 de oct")
    expect(page.locator("#preview-results")).to_contain_text("U1")
    assert not page.locator("main [lang=en]").count()
    user.check("data-preview")
    assert not energies(user)
    press_when_ready(user, "Guardar el mapeo")
    (tmp_path / "m.toml").write_bytes(user.download(user.button("Descargar el mapeo")))
    assert ReadOptions.load(tmp_path / "m.toml").unit == {"energy_mwh": "kWh"}
    press_when_ready(user, "Publicar todo menos lo rechazado")
    expect(page.get_by_text("Publicado como importación 1")).to_be_focused()
    assert energies(user) == ["1.5", "0.25"]

    page.reload()
    user.bring("otra.xlsx", workbook(("U1", "09/13/2023", 1, 9000)))
    user.press(user.button("Usar el mapeo"))
    expect(page.get_by_role("alert")).to_contain_text("«Orden de la fecha")
    expect(page.locator("main")).not_to_contain_text("--")
    pick(user, page.get_by_label("Orden de la fecha"), "12/31/2023")
    expect(page.locator("#preview-facts")).to_contain_text("→ 9")
    press_when_ready(user, "Publicar")
    expect(page.locator("#import-2")).to_contain_text("Modificados: 1")
    assert energies(user) == ["9.0", "0.25"]


def test_an_undo_is_previewed_and_asked_once(analyst):
    user = analyst(REGIME, "2023-09", "data", language="es")
    page = user.page
    user.live.settle([unit()])
    for energy in ("1.5", "9"):
        content = f"unit,start,energy_mwh\nU1,2023-09-13T00:00,{energy}\n"
        user.gateway.http.post("events?wait=true", files={"file": ("a.csv", content)})

    user.press(user.button("Deshacer la importación 2"))
    expect(user.dialog).to_contain_text("→ 1,5")
    user.check("data-undo")
    user.press(user.button("Deshacer la importación"))
    expect(page.locator("#import-2")).to_contain_text("Deshecha")
    assert energies(user) == ["1.5"]


def test_a_lost_answer_makes_one_import_and_an_old_file_can_keep_corrections(analyst):
    user = analyst(REGIME, "2023-09", "data")
    page, publish = user.page, "Publish all but the refused"
    user.live.settle([unit()])

    def lose(route):
        route.fetch()
        route.abort()

    page.route(lambda url: "wait=true" in url, lose, times=1)
    user.bring("a.csv", CSV)
    user.button(publish).dblclick()
    user.press(user.button("Send again"))
    expect(page.locator("#published .tally")).to_have_text("New1Changed0Refused1")
    assert (len(user.live.client.imports()), len(user.gateway.stored(REGIME))) == (1, 2)

    user.live.settle([reading(hour=5, energy_mwh="7")])
    user.live.client.close(REGIME, "2023-09", force=True, source="made up")
    user.bring("again.csv", CSV)
    expect(page.locator("#repeat")).to_contain_text("7 MWh → 1,234.5 MWh")
    expect(page.locator("#outcome")).to_contain_text("would get adjustments: Sept 2023")
    user.check("data-repeat")
    user.type(page.get_by_label("Keep the corrections"), " ")
    expect(page.locator("#outcome .tally")).to_contain_text("corrected since1")
    press_when_ready(user, publish)
    expect(page.locator("#published")).to_contain_text("import 2")
    assert energies(user) == ["7.0"]


def test_a_reader_loads_a_mapping_and_previews_and_only_a_writer_publishes(analyst):
    user = analyst(REGIME, "2023-09", "data", token=READ)
    page = user.page
    user.live.settle([unit()])
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "totals.csv"));
        dataTransfer.items.add(new File(["a,b"], "x.csv"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    mapping = f"""type = "{REGIME}.month_totals"
        map = {{ constructor = "unit", __proto__ = "energy_mwh" }}
        set = {{ month = "2023-08" }}
        set_for = {{ month = {json.dumps(["0" * 64])} }}"""

    page.locator(".drop").wait_for()
    page.evaluate(drop, "constructor,__proto__\nU1,100\n")
    chosen = {"name": "m.toml", "mimeType": "text/plain", "buffer": mapping.encode()}
    page.get_by_label("Load a mapping").set_input_files(chosen)
    expect(page.get_by_role("alert")).to_contain_text("give «Value for every row» with this one's")
    user.type(page.get_by_label("Value for every row: Month"), "2023-09\n")

    expect(page.locator("#preview-results")).to_contain_text("U1 · Sept 2023")
    expect(user.button("Publish")).to_have_count(0)
    page.get_by_text("You can only read.").click()
    user.type(page.get_by_label("Write token", exact=True), f"{WRITE}\n")
    press_when_ready(user, "Publish")
    user.press(user.button("Next file: x.csv"))
    expect(page.locator("#file h2")).to_have_text("x.csv")
    assert user.gateway.stored(REGIME)[-1]["month"] == "2023-09"


def test_a_dropped_file_stays_when_the_user_goes_to_its_period(analyst):
    user = analyst(REGIME, "2024-05", "data")
    user.live.settle([unit(), totals()])
    outcome = user.page.locator("#outcome")
    user.bring("totals.json", json.dumps(totals(energy_mwh="90")).encode())
    expect(outcome).to_contain_text("Data from outside May 2024")

    user.press(user.page.get_by_role("link", name="Go to Sept 2023"))

    expect(user.page.locator("#standing h2")).to_have_text("Sept 2023")
    expect(user.button("Publish")).to_be_enabled()
    expect(outcome).not_to_contain_text("Data from outside")
