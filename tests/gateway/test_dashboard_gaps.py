"""The step that fills the gaps, in Chromium, from the keyboard."""

import io
import re
from decimal import Decimal

import openpyxl
import pytest

from tests.gateway.serving import READ
from tests.gateway.test_filling import DOUBTED, UNREAD, month
from tests.support.events import REGIME, reading, unit

pytestmark = pytest.mark.long

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect


def standing(user, start):
    (fact,) = user.live.client.facts("ar-generation.reading", where={"unit": "U1", "start": start})
    return fact


def field(user, label):
    return user.dialog.get_by_label(re.compile(f"^{re.escape(label)}"))


def retype(user, label, text):
    user.tab_to(field(user, label))
    user.page.keyboard.press("Control+A")
    user.page.keyboard.type(text)


def test_a_missing_hour_is_found_and_entered_and_a_doubt_confirmed(analyst):
    user = analyst(REGIME, "2023-09", "gaps", language="es")
    page, keys = user.page, user.page.keyboard
    user.check("gaps-empty")
    user.live.settle([*month("<b>A"), *month("U1", [UNREAD]), reading("U1", DOUBTED, "9000")])
    listed = page.locator("#gap-list li")
    expect(listed).to_have_count(2)
    expect(page.get_by_role("rowheader")).to_have_text(["U1", "<b>A"])
    expect(listed.first.get_by_role("heading")).to_contain_text("Lectura · U1 · 17 de sept")
    user.check("gaps-full")

    user.tab_to(page.get_by_role("gridcell").first)
    for key in ["ArrowRight"] * 16 + ["ArrowUp", "Enter"]:
        keys.press(key)
    expect(page.get_by_role("columnheader")).to_have_count(25)
    for key in ["ArrowDown", "ArrowLeft", "ArrowLeft"]:
        keys.press(key)
    expect(page.locator(":focus")).to_have_accessible_name(re.compile("U1 · 17 .*14:00: Falta"))
    expect(page.locator('[role=grid] [tabindex="0"]')).to_have_count(1)
    keys.press("Enter")
    expect(listed).to_have_count(1)

    user.press(user.button("Cargar…"))
    energy = field(user, "Energía (MWh)")
    expect(energy).to_be_focused()
    keys.type("1.234")
    keys.press("Enter")
    expect(energy).to_have_accessible_description(re.compile("de dos maneras"))
    user.check("gaps-ambiguous")
    user.press(user.button("1,234 (con decimales)"))
    retype(user, "Potencia disponible", "-1.234,5")
    expect(user.dialog).to_contain_text("Se lee como −1\u202f234,5 MW")
    keys.press("Enter")
    available = field(user, "Potencia disponible")
    expect(available).to_have_accessible_description(re.compile("fuera de"))
    retype(user, "Potencia disponible", "300")
    retype(user, "Reserva rotante", "0")
    keys.press("Enter")
    expect(user.verdict).to_contain_text("1 faltante")
    assert standing(user, "2023-09-17T14:00").values["energy_mwh"] == Decimal("1.234")

    user.press(user.button("Ver todos los faltantes"))
    user.press(user.button("Confirmar…"))
    user.type(field(user, "Por qué"), "ensayo")
    user.check("gaps-confirm")
    user.button("Confirmar").dblclick()
    expect(user.verdict).to_contain_text("Listo para cerrar")
    sent = [each for each in user.gateway.stored(REGIME) if each.get("reason") == "ensayo"]
    assert len(sent) == 1


def test_a_correction_starts_from_what_stands_and_the_sheet_comes_back(analyst):
    user = analyst(REGIME, "2023-09", "gaps", language="it")
    keys = user.page.keyboard
    outlier = reading("U1", DOUBTED, "9000", version=4, spinning_mw="1.125")
    user.live.settle([*month("U1", [UNREAD]), outlier])

    user.press(user.button("Correggi…"))
    expect(field(user, "Energia (MWh)")).to_have_value("9000")
    retype(user, "Energia (MWh)", "90,5")
    user.live.settle([outlier | {"available_mw": "280", "version": 5}])
    keys.press("Enter")
    expect(user.dialog.get_by_role("alert")).to_contain_text("è cambiato")
    keys.press("Enter")
    expect(user.verdict).to_contain_text("1 lacuna")
    fact = standing(user, "2023-09-03T05:00")
    values = [str(fact.values[name]) for name in ("energy_mwh", "spinning_mw", "available_mw")]
    assert (values, fact.version) == (["90.5", "1.125", "280"], 5)

    book = openpyxl.load_workbook(io.BytesIO(user.download(user.button("Foglio da compilare"))))
    for header, cell in book.worksheets[0].iter_cols(max_row=2):
        if header.value in ("energy_mwh", "spinning_mw", "available_mw"):
            cell.value = 50
    book.save(filled := io.BytesIO())
    user.bring("lacune.xlsx", filled.getvalue())
    expect(user.verdict).to_contain_text("Pronto per la chiusura")

    user.press(user.button("Inserisci o correggi un dato…"))
    field(user, "Tipo di dato").select_option("ar-generation.parameter")
    retype(user, "Nome", "price.operated.thermal")
    user.type(field(user, "Valido dal"), "09")
    keys.press("Enter")
    expect(field(user, "Valido dal")).to_have_accessible_description(re.compile("incompleta"))
    user.check("gaps-key")
    field(user, "Valido dal").fill("2023-09-15")
    keys.press("Enter")
    expect(field(user, "Valore (ARS/MWh)")).to_be_focused()
    keys.type("1.234,5")
    keys.press("Enter")
    expect(user.dialog).to_be_hidden()
    entries = [each for each in user.live.client.parameters(REGIME) if each.event]
    assert [each.value for each in entries] == [Decimal("1234.5")]


def test_a_reader_pages_and_searches_and_is_offered_no_write(analyst):
    user = analyst(REGIME, "2023-09", "gaps", token=READ)
    names = [f"U{number:02}" for number in range(22)]
    user.live.settle([*map(unit, names), *map(reading, names)])
    picture, rows = user.page.locator("#coverage"), user.page.get_by_role("rowheader")

    user.press(picture.get_by_role("button", name="Next page"))
    expect(rows).to_have_text(["U20", "U21"])
    user.type(user.page.get_by_label("Search the gaps"), "u07")
    expect(user.page.locator("#gap-list li")).to_have_count(1)
    expect(user.page.locator("#gap-list li button, #one, .step-gaps .drop")).to_have_count(0)

    typed = {
        **{text: ["1234.5"] for text in ("1.234,5", "1,234.5", "1 234,5", "1234,5", "1234.5")},
        **{text: ["1234567"] for text in ("1.234.567", "1,234,567")},
        **{text: [] for text in ("", "-", "1.23,4", "1,2,3", "1.2.3", "12 34", "1e3", "1,", "5%")},
        "1.234": ["1.234", "1234"],
        "1,234": ["1234", "1.234"],
        "0,125": ["0.125"],
        "-1234.567": ["-1234.567"],
        "0,1234567890123456789012": ["0.1234567890123456789012"],
    }
    read = "async (texts) => texts.map((await import('./static/js/parts/numbers.js')).readings)"
    assert dict(zip(typed, user.page.evaluate(read, list(typed)), strict=True)) == typed
