"""What a regime declares, in headless Chromium. Made-up answers stand in for other packages'."""

import os
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo

import pytest

from gridsettle.model.periods import Day, FiveMinutes, HalfHour, Hour, Month, QuarterHour
from gridsettle_gateway.routes.regimes import _minutes
from tests.gateway.serving import Gateway

pytestmark = pytest.mark.long

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect

ROME = ZoneInfo("Europe/Rome")
PAGE_ROWS = 40


def readings(day, minutes):
    """A result for every period of a day in Rome."""
    start = datetime.fromisoformat(day).replace(tzinfo=ROME).astimezone(UTC)
    times = (start + timedelta(minutes=n) for n in range(0, 26 * 60, minutes))
    periods = (each.astimezone(ROME).isoformat(timespec="minutes") for each in times)
    fixed = {"regime": "ar-generation", "kind": "unit-hour", "subject": "U1", "status": "complete"}
    fixed |= {"missing": [], "notes": []}
    return [
        fixed | {"period": period, "values": {"energy": "1", "total": "1"}}
        for period in sorted(periods)
        if period.startswith(day)
    ]


def show(gateway, visit, results, minutes, charts):
    regimes = gateway.get("regimes")
    regime = regimes["regimes"][0]
    regime |= {"zone": ROME.key}
    regime["kinds"][0] |= {"minutes": minutes}
    regime["dashboard"] = {"lead": {"kind": "unit-hour"}, "chart": charts}

    def send_page(route):
        start = int(dict(parse_qsl(urlsplit(route.request.url).query)).get("cursor", 0))
        end = start + PAGE_ROWS
        more = str(end) if end < len(results) else None
        route.fulfill(json={"results": results[start:end], "next": more})

    page = visit(gateway, "nowhere")
    facets = {"subjects": ["U1"], "periods": [results[0]["period"][:10]]}
    page.route("**/api/v1/regimes", lambda route: route.fulfill(json=regimes))
    page.route("**/api/v1/facets*", lambda route: route.fulfill(json=facets))
    page.route("**/api/v1/results*", send_page)
    page.goto(f"{gateway.url}/?again#/regimes/ar-generation")
    return page


@pytest.mark.parametrize(
    ("day", "minutes", "slots"),
    [("2024-10-27", 5, 300), ("2024-03-31", 15, 92), ("2024-10-27", 30, 50)],
)
def test_a_day_of_23_or_25_hours_has_every_slot_once(bare, visit, day, minutes, slots):
    chart = {"title": "T", "type": "columns", "kind": "unit-hour", "values": ["energy"]}
    page = show(bare, visit, readings(day, minutes)[1:-2], minutes, [chart])

    expect(page.locator(".plot a")).to_have_count(slots - 3)
    expect(page.locator(".plot .gap")).to_have_count(3)
    tips = page.locator(".plot a").evaluate_all("all => all.map((each) => each.dataset.tip)")
    assert len(set(tips)) == len(tips)
    offsets = [tip.partition("(UTC")[2][:6] for tip in tips if "(UTC" in tip]
    repeated = 60 // minutes if day == "2024-10-27" else 0
    assert offsets == ["+02:00"] * repeated + ["+01:00"] * repeated
    page.get_by_label("Day").select_option(day[:7])
    hours = 31 * 24 + (1 if repeated else -1)
    expect(page.locator(".plot .gap")).to_have_count(hours * 60 // minutes - (slots - 3))


def test_the_default_chart_draws_quarter_hours_too(bare, visit):
    page = show(bare, visit, readings("2024-10-27", 15), None, [])

    expect(page.locator(".plot a")).to_have_count(100)


def test_a_message_is_shown_from_its_code_or_else_in_english(bare, visit):
    catalogues = bare.get("translations", language="es")
    catalogues["core"]["messages"] |= {
        "rows": ["{count} fila de {files}", "{count:,} filas de {files}"],
        "stale": ["sin {gone}"],
    }
    catalogues["regimes"]["pe-vad"]["messages"]["pe-vad.file"] = ["el archivo {name} {{1}}"]
    inner = {"code": "pe-vad.file", "arguments": {"name": "{count} $&"}, "text": "the file"}
    files = [inner, {"code": "unknown", "text": "another"}, "a.csv"]
    codes = [
        {"code": "rows", "arguments": {"count": 1, "files": files}},
        {"code": "rows", "arguments": {"count": 1201, "files": "b.csv"}},
        {"code": "stale"},
        {"code": "constructor"},
        {},
    ]
    page = visit(bare, "nowhere", locale="es-AR")
    page.route("**/translations?language=es", lambda route: route.fulfill(json=catalogues))
    page.reload()
    expect(page.get_by_text("Esta página no existe.")).to_be_visible()

    shown = page.evaluate(
        """async (codes) =>
            (await import("/static/js/language.js")).messages([..."abcdef"], codes)""",
        codes,
    )

    first = "1 fila de el archivo {count} $& {1}, another, a.csv"
    assert shown == [first, "1.201 filas de b.csv", *"cdef"]
    page.get_by_label("Idioma").select_option(label="Italiano")
    expect(page.get_by_text("Questa pagina non esiste.")).to_be_visible()


def test_one_regimes_bad_files_cost_the_others_nothing(live, visit, tmp_path):
    files = {
        "faulty-0.dist-info/METADATA": "Name: faulty\nVersion: 0\n",
        "faulty-0.dist-info/entry_points.txt": "[gridsettle.regimes]\nfaulty = faulty:REGIME",
        "faulty/__init__.py": (
            "from dataclasses import replace\n"
            "from gridsettle_co_losses import REGIME as OTHER\n"
            "REGIME = replace(OTHER, name='faulty', package='faulty')\n"
        ),
        "faulty/dashboard.toml": 'table = "nothing"',
        "faulty/locale/es.po": "not a catalogue",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    paths = filter(None, (str(tmp_path), os.environ.get("PYTHONPATH")))
    gateway = Gateway(live, {"PYTHONPATH": os.pathsep.join(paths)})

    page = visit(gateway, "regimes/faulty", locale="es-AR")

    expect(page.get_by_role("alert")).to_contain_text("faulty/dashboard.toml: table: 'nothing'")
    expect(page.get_by_label("Gráfico")).to_be_visible()
    expect(page.get_by_role("link", name="Índices de pérdidas de Colombia")).to_be_visible()
    regimes = gateway.get("regimes")["regimes"]
    assert [each["name"] for each in regimes if not each["dashboard"]["chart"]] == ["faulty"]


def test_an_export_takes_a_language(demo):
    asked = {"kind": "unit-month"}
    refused = demo.http.get("export", params=asked | {"language": "xx"})

    assert (refused.status_code, refused.json()["error"][:9]) == (400, "language:")
    assert "of 720 hourly readings" in demo.http.get("export", params=asked).text
    in_spanish = demo.http.get("export", params=asked | {"language": "es"})
    assert "de 720 lecturas horarias" in in_spanish.text


def test_the_choice_of_system_follows_the_company(demo, visit):
    systems = demo.get("facets", regime="pe-vad", kind="sheet")["subjects"]
    company = systems[0].partition("/")[0]
    page = visit(demo, "regimes/pe-vad")

    expect(page.locator(".cards h2")).to_have_count(2)
    page.get_by_label("Company").first.select_option(company)

    expect(page.locator(".cards h2")).to_have_count(4)
    own = [each.replace("/", " \u203a ") for each in systems if each.startswith(f"{company}/")]
    expect(page.get_by_role("combobox", name="System").locator("option")).to_have_text(own)


def test_a_kind_says_how_long_its_declared_periods_are():
    types = (FiveMinutes, QuarterHour, HalfHour, Hour, Day, Month, None)

    assert list(map(_minutes, types)) == [5, 15, 30, 60, None, None, None]
