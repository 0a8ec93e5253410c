"""From an empty installation to a downloaded statement, in Chromium and from the keyboard.

Every fact comes in through the page, and all are made up. With PICTURES set to a folder, the
Argentine month runs in English and saves the pictures of docs/analyst/a-month-in-the-browser.md.
"""

import io
import os
import re
from decimal import Decimal
from itertools import takewhile
from pathlib import Path

import openpyxl
import pytest

from tests.support.data import ROOT
from tests.support.outside import SAMPLE, install

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect

pytestmark = pytest.mark.long

EXAMPLES = ROOT / "docs" / "examples" / "browser"
SCENARIOS = ROOT / "tests" / "scenarios"
PICTURES = os.environ.get("PICTURES")
WORDS = {
    "es": {
        "Publish": "Publicar",
        "Type of data": "Tipo de datos",
        "Read as": "Leer como",
        "Unit of measure": "Unidad de medida",
        "Reading": "Lectura",
        "Unit": "Unidad",
        "Start": "Inicio",
        "Hour or time of day": "Hora del día",
        "Energy": "Energía",
        "Undo import 4": "Deshacer la importación 4",
        "Undo the import": "Deshacer la importación",
        "Undone": "Deshecha",
        "2 gaps": "2 faltantes",
        "1 gap": "1 faltante",
        "Enter…": "Cargar…",
        "Correct…": "Corregir…",
        "Subject": "Sujeto",
        "Compare": "Comparar",
        "Ready to close": "Listo para cerrar",
        "Close and issue": "Cerrar y emitir",
        "Copy for": "Copia para",
        "Download the statement": "Descargar la liquidación",
    },
    "it": {
        "Publish": "Pubblica",
        "Ready to close": "Pronto per la chiusura",
        "Close and issue": "Chiudi ed emetti",
        "Download the statement": "Scarica il rendiconto",
    },
}


def say(user, english):
    language = user.page.locator("html").get_attribute("lang")[:2]
    return english if language == "en" else WORDS[language][english]


def example(name):
    return name, (EXAMPLES / name).read_bytes()


def publish(user, number):
    button = user.button(say(user, "Publish"))
    expect(button).to_be_enabled()
    user.press(button)
    expect(user.page.locator("#published h2")).to_contain_text(str(number))


def close(user):
    """The button has another name if the closing would be forced."""
    expect(user.verdict).to_contain_text(say(user, "Ready to close"))
    user.step("close")
    user.press(user.button(say(user, "Close and issue") + "…"))
    confirm = user.button(say(user, "Close and issue"))
    expect(confirm).to_be_enabled()
    user.press(confirm)
    expect(user.page.locator("#issued")).to_be_focused()


def statement(user):
    """The rows of the downloaded workbook's sheet of lines, without their empty cells."""
    content = user.download(user.button(say(user, "Download the statement")))
    lines = openpyxl.load_workbook(io.BytesIO(content)).worksheets[1]
    return [[cell for cell in row if cell is not None] for row in lines.values]


def figures(rows, subject, place=0):
    """The figures in the rows under a subject's heading. `place` picks among its headings."""
    headings = [n for n, row in enumerate(rows) if len(row) == 1 and row[0].startswith(subject)]
    under = takewhile(lambda row: len(row) > 1, rows[headings[place] + 1 :])
    return [Decimal(str(row[-1])) for row in under if not isinstance(row[-1], str)]


def look(user, name, *parts):
    """Checks the step, or saves a picture of these parts of it."""
    if not PICTURES:
        user.check(f"month-{name}")
        return
    user.page.evaluate("scrollTo(0, 0)")
    boxes = [user.page.locator(each).bounding_box() for each in parts]
    clip = {}
    for start, size in (("x", "width"), ("y", "height")):
        clip[start] = min(box[start] for box in boxes) - 8
        clip[size] = max(box[start] + box[size] for box in boxes) + 8 - clip[start]
    user.page.screenshot(path=Path(PICTURES, f"month-{name}.png"), full_page=True, clip=clip)


def bring_the_month(user):
    page = user.page
    for number, name in enumerate(("1-units.csv", "2-totals.csv"), 1):
        user.bring(*example(name))
        publish(user, number)

    user.bring(*example("3-meters.xlsx"))
    user.choose(page.get_by_label(say(user, "Type of data")), say(user, "Reading"))
    fields = {
        "Central": "Unit",
        "Jornada": "Start",
        "Tramo": "Hour or time of day",
        "Neta entregada": "Energy",
    }
    for column, field in fields.items():
        control = page.get_by_role("group", name=column).get_by_label(say(user, "Read as"))
        user.choose(control, say(user, field))
        expect(page.locator("#outcome [aria-busy=true]")).to_have_count(0)
    expect(user.button(say(user, "Publish"))).to_be_disabled()  # nothing says kWh yet
    user.choose(page.get_by_label(say(user, "Unit of measure")), "kWh")
    expect(page.locator("#preview-results")).to_contain_text("WIND1")
    look(user, "data", "#file")
    publish(user, 3)

    user.bring(*example("4-wrong-totals.csv"))
    publish(user, 4)
    user.press(user.button(say(user, "Undo import 4")))
    expect(user.dialog).to_contain_text(re.compile(r"6\D?100 MWh → 5\D?000 MWh"))
    user.press(user.button(say(user, "Undo the import")))
    expect(page.locator("#import-4")).to_contain_text(say(user, "Undone"))


def enter_energy(user, remedy, mwh):
    user.press(user.button(say(user, remedy)))
    energy = user.dialog.get_by_label(re.compile(rf"^{say(user, 'Energy')} \(MWh\)"))
    user.tab_to(energy)
    user.page.keyboard.press("Control+A")
    user.page.keyboard.type(f"{mwh}\n")
    expect(user.dialog).to_be_hidden()


@pytest.mark.timeout(900)
def test_an_argentine_month_in_spanish(analyst):
    language, width = ("en", 1480) if PICTURES else ("es", 1280)
    user = analyst("ar-generation", "2023-09", "data", language=language, width=width)
    page = user.page
    bring_the_month(user)

    user.step("gaps")
    expect(user.verdict).to_contain_text(say(user, "2 gaps"))
    expect(page.locator("#gap-list li")).to_have_count(2)
    look(user, "gaps", "#coverage", "#gaps")
    enter_energy(user, "Enter…", "18,25")
    expect(user.verdict).to_contain_text(say(user, "1 gap"))
    enter_energy(user, "Correct…", "9,5")
    expect(user.verdict).to_contain_text(say(user, "Ready to close"))

    # The operator lacks the hour that was entered: 18.25 MWh at 8,050.
    user.step("reconcile")
    user.bring(*example("5-operator.csv"))
    user.choose(page.get_by_role("combobox", name="Grupo"), say(user, "Subject"))
    user.press(user.button(say(user, "Compare")))
    difference = page.locator("#differences tbody tr")
    expect(difference).to_have_text([re.compile(r"WIND1.*\+146\D912\D50")])
    expect(page.locator("#only-ours, #only-theirs, #not-read")).to_have_count(0)
    look(user, "reconcile", "#operator", "#differences")

    close(user)
    look(user, "close", "#standing", "#statement")
    whole = statement(user)
    user.choose(page.get_by_label(say(user, "Copy for")), "demo-norte")
    own = statement(user)

    # Resolución SE 750/2023: wind and sun earn 8,050 a MWh (annex III §6).
    wind = 30 * (12 * Decimal("12.5") + 12 * Decimal("18.25")) * 8_050
    solar = 30 * 10 * Decimal("9.5") * 8_050
    # A small gas turbine's capacity, energy, operated and peak lines (annex II §2, §5 and §6).
    turbine = [38 * 727_439, 5_000 * 1_151, 5_200 * 401, 1_500 * 1_151]
    assert set(turbine) < set(figures(whole, "TG1"))
    totals = {
        "WIND1": wind,
        "SOLAR1": solar,
        "TG1": sum(turbine),
        "demo-sur": wind + sum(turbine),
        "demo-norte": solar,
    }
    assert {subject: figures(whole, subject)[-1] for subject in totals} == totals
    assert figures(whole, "2023-09")[-1] == wind + solar + sum(turbine)
    assert figures(own, "SOLAR1")[-1] == solar
    assert not re.search("WIND1|TG1|demo-sur", str(own))


# Made-up tariffs, in euro cents.
TARIFFS = "type;name;subject;valid_from;value;source\n" + "".join(
    f"it-equalisation.parameter;{name};{contract};2018-01-01;{cents};made up\n"
    for name, contract, cents in [
        ("tariff.fixed", "d", "500"),
        ("tariff.power", "d", "3000"),
        ("tariff.energy", "d", "0,06"),
        ("surcharge", "d", "40"),
        ("tras.power", "d", "0"),
        ("tras.energy", "d", "0,7"),
        ("reactive.F1.33-75", "d", "0,75"),
        ("ctr.power", "", "1800"),
        ("ctr.energy", "", "0,2"),
    ]
)
VOLUMES = ("year", "contract", "points", "power_kw", "energy_kwh")
DECLARATION = {
    "declaration": [("year", "rtn_connected", "submitted"), (2018, True, True)],
    "reference_tariff": [
        ("year", "contract", "stage", "q1", "q3"),
        (2018, "d", "provisional", 30_000, 0.2),
        (2018, "d", "final", 31_000, 0.2),
    ],
    "volume": [
        VOLUMES,
        (2016, "d", 980, 9_800, 19_000_000),
        (2018, "d", 1_020, 10_200, 21_000_000),
    ],
    "rab_volume": [VOLUMES, (2017, "d", 1_000, 10_000, 20_000_000)],
    "own_use": [VOLUMES, (2018, "d", 2, 20, 50_000)],
    "reactive": [
        ("year", "contract", "band", "tier", "kvarh"),
        (2017, "d", "F1", "33-75", 300_000),
        (2018, "d", "F1", "33-75", 400_000),
    ],
    "interconnection_invoice": [("month", "cost_eur", "revenue_eur"), ("2018-05", 1_500, 500)],
    "grid_withdrawal": [
        ("year", "power_kw", "energy_kwh"),
        (2016, None, 20_000_000),
        (2018, 6_000, 22_000_000),
    ],
}


def workbook(sheets):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, (headers, *rows) in sheets.items():
        sheet = book.create_sheet(name)
        sheet.append(("type", "distributor", *headers))
        for row in rows:
            sheet.append((f"it-equalisation.{name}", "esempio", *row))
    book.save(content)
    return content.getvalue()


def test_an_italian_year_in_italian(analyst):
    user = analyst("it-equalisation", "2018", "data", language="it")
    user.bring("tariffe-inventate.csv", TARIFFS.encode())
    publish(user, 1)
    user.bring("dichiarazione.xlsx", workbook(DECLARATION))
    publish(user, 2)
    close(user)
    rows = statement(user)

    # Allegato A §4.3, §2.3 and §2.2, in euro.
    ra = 310 * 1_000 + Decimal("0.002") * 20_000_000
    billed = 5 * 1_020 + 30 * 10_200 + Decimal("0.0006") * 21_000_000
    reactive = Decimal("0.8") * Decimal("0.0075")
    re_ = billed - Decimal("0.4") * 1_020 + reactive * 400_000 - (1_500 - 500)
    own_use = Decimal("0.007") * 50_000
    amount = ra - re_ + own_use
    expected_ra = 300 * 1_000 + Decimal("0.002") * 20_000_000
    expected_re = 5 * 1_000 + 30 * 10_000 + Decimal("0.0006") * 20_000_000 + reactive * 300_000
    advance = round((expected_ra - expected_re) / 6, 2)
    settled = [amount, advance, 6 * advance, amount - 6 * advance]
    assert figures(rows, "esempio · 2018") == [ra, re_, own_use, *settled]

    # §4.5, §3.3 and §3.2. The advance takes this year's power, and the energy of 2016.
    cost = 18 * 6_000 + Decimal("0.002") * 22_000_000
    revenue = Decimal("0.007") * 21_000_000
    expected = 18 * 6_000 + Decimal("0.002") * 20_000_000 - Decimal("0.007") * 19_000_000
    amount, advance = cost - revenue, Decimal("0.8") * expected / 6
    settled = [amount, advance, 6 * advance, amount - 6 * advance]
    assert figures(rows, "esempio · 2018", place=1) == [cost, revenue, *settled]


def settle(user, *files):
    for number, (name, text) in enumerate(files, 1):
        user.bring(name, text.encode())
        publish(user, number)
    close(user)
    return statement(user)


def test_a_transmission_bonus_reaches_a_statement(analyst):
    events = (SCENARIOS / "ar-transmission/worked-example/events.jsonl").read_text()
    rows = settle(analyst("ar-transmission", "2018-03", "data"), ("month.jsonl", events))

    # The year's mean is (11 * 99.80 + 99.90) / 12, between VO 99.72 and VM 99.92; K is 1.2.
    above = 11 * Decimal("99.80") + Decimal("99.90") - 12 * Decimal("99.72")
    bonus = 500_000 * Decimal("1.25") * Decimal("1.2") * above / (12 * Decimal("0.20"))
    assert figures(rows, "norte")[-1] == bonus


def test_a_colombian_balance_reaches_a_statement(analyst):
    balance = "operator,month,imported_mwh,exported_mwh\nnorth,2024-03,200000,197500\n"
    rows = settle(analyst("co-losses", "2024-03", "data"), ("balance.csv", balance))

    assert Decimal(200_000 - 197_500) / 200_000 * 100 in figures(rows, "north")


def test_a_peruvian_tariff_reaches_a_statement(analyst):
    indicators = "month,tc,ipm,ipcu,ipal\n2024-02,3.75,132,395,2338\n2024-03,3.82,134.1,395,2338\n"
    rows = settle(analyst("pe-vad", "2024-03", "data"), ("indicators.csv", indicators))

    # Seal's medium voltage from 4 March, as docs/reference/pe-vad.md works out its factor.
    vad = Decimal("22.272") * Decimal("1.0024") * Decimal("0.9933")
    assert round(vad, 3) in figures(rows, "seal", place=-1)


def test_the_sample_regime_reaches_a_statement(analyst, tmp_path):
    user = analyst("rooftop", "2024-10", "data", env=install(SAMPLE, tmp_path))
    quarters = (f"barn,2024-10-31T{n // 4:02}:{n % 4 * 15:02},0.5\n" for n in range(96))
    rows = settle(
        user,
        ("meters.csv", "meter,valid_from,tariff\nbarn,2024-10-31,farm\n"),
        ("readings.csv", "meter,start,energy_kwh\n" + "".join(quarters)),
    )

    assert figures(rows, "barn")[-1] == 96 * Decimal("0.5") * Decimal("0.085")
