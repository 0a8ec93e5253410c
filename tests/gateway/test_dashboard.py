"""The dashboard in headless Chromium."""

import json
import os
import re
from contextlib import closing

import pytest

from gridsettle.regimes import registry
from gridsettle.streams.connection import connect
from tests.gateway.serving import READ, TOKENS, WRITE, Gateway
from tests.support.events import REGIME, month_of, reading, totals, unit
from tests.support.live import Live, start_server
from tests.support.outside import RELEASED

pytestmark = pytest.mark.long

expect = pytest.importorskip("playwright.sync_api", reason="needs playwright").expect

UNIT_PAGE = f"regimes/{REGIME}"
STEP = "/period/2023-09/"
DATA_PAGE = f"{UNIT_PAGE}{STEP}data"
TABS = ("", "/parameters", "/alerts", "/rejects", f"{STEP}data", f"{STEP}gaps", f"{STEP}close")


def figure(page, value, subject="U1"):
    return page.locator(f'td a[data-figure="{REGIME}|unit-month|{subject}|2023-09|{value}"]')


def choose_file(page, name, content):
    chosen = {"name": name, "mimeType": "text/plain", "buffer": content}
    page.locator("input[type=file]").set_input_files(chosen)


def go(page, place):
    page.evaluate("place => { location.hash = `#/${place}` }", place)
    page.locator(f'main > div[id="at/{place}"]').wait_for()


def test_a_published_correction_changes_the_page_with_no_reload(settling, visit):
    settling.live.settle([unit(), reading(energy_mwh="100")])
    page = visit(settling, UNIT_PAGE)
    expect(figure(page, "energy")).to_have_text("115,100.00")  # at 1,151 a MWh
    with page.expect_response("**/feed*"):
        page.reload()
    figure(page, "energy").focus()
    # With the poll's answer frozen, only the feed can bring the news.
    status = json.dumps(settling.get("status"))
    page.route("**/status", lambda route: route.fulfill(body=status))
    page.evaluate("window.sameDocument = true")

    settling.http.post("events", json=[reading(energy_mwh="110", version=1)])

    expect(figure(page, "energy")).to_have_text("126,610.00")
    expect(figure(page, "energy")).to_be_focused()
    go(page, "")
    settling.live.settle([unit("W", technology="wind", fuel=None), totals("W")])
    settling.live.settle([totals("W", energy_mwh="110", version=1)])  # at 8,050 a MWh
    expect(page.get_by_role("row", name="W · Sept 2023")).to_contain_text("+80,500.00")
    assert page.evaluate("window.sameDocument")


def test_a_figure_opens_its_explanation_and_history_by_keyboard(demo, visit):
    page = visit(demo, UNIT_PAGE)
    link, panel = figure(page, "energy", "DEMO-CC1"), page.get_by_role("dialog")

    link.press("Enter")
    expect(panel).to_contain_text("Resolución SE 750/2023")
    expect(panel).to_contain_text("Annex II §5.1")
    expect(panel).to_contain_text("115,887.2 × 1,151")
    closed = panel.locator("button[aria-expanded=false]")
    for _ in range(3):
        if not panel.get_by_text("Open this result").count():
            lines = panel.locator(".node").count()
            closed.first.press("Enter")
            expect(panel.locator(".node")).not_to_have_count(lines)
    expect(panel.get_by_text("Open this result").first).to_be_visible()
    panel.get_by_role("button", name="History").press("Enter")
    expect(panel).to_contain_text("the meter of DEMO-CC1 is read again")
    expect(panel).to_contain_text("+14,157.30")
    page.keyboard.press("Escape")

    expect(panel).to_be_hidden()
    expect(link).to_be_focused()


def test_arrow_keys_move_through_a_chart(demo, visit):
    page = visit(demo, f"{UNIT_PAGE}?day=2023-09-12")

    page.locator(".plot a[tabindex='0']").focus()
    for key in ("End", "ArrowLeft", "Enter"):
        page.keyboard.press(key)

    expect(page.locator("#figure-title")).to_have_text("DEMO-CC1 · 12 Sept 2023, 22:00")


def test_a_parameter_is_tried_before_it_is_published(settling, visit):
    settling.live.settle([unit(), reading(energy_mwh="100")])
    page = visit(settling, f"{UNIT_PAGE}/parameters", locale="es-AR")
    value, publish = page.locator("#tried-value"), page.get_by_text("Publicar este valor")
    page.get_by_role("searchbox").fill("price.energy.cc_large.gas")
    page.get_by_label("Probar otro valor de price.energy.cc_large.gas", exact=True).click()

    value.fill("1.200")
    value.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("sin separador de miles")
    value.fill("1151,5")
    value.press("Enter")
    expect(page.get_by_role("row", name="U1 · sept")).to_contain_text("+50,00")
    value.fill("1152")
    expect(publish).to_be_hidden()
    value.press("Enter")
    expect(publish).to_be_visible()
    assert len(settling.stored(REGIME)) == 2
    publish.click()

    expect(page.get_by_text("Publicado.")).to_be_visible()
    go(page, UNIT_PAGE)
    expect(figure(page, "energy")).to_have_text("115.200,00")


@pytest.mark.parametrize(
    ("locale", "written", "missing"),
    [
        ("en-GB", "123,456,789,012,345.678901", "Missing: 719 of 720 hourly readings"),
        ("es-AR", "123.456.789.012.345,678901", "Falta: 719 de 720 lecturas horarias"),
        ("es-PE", "123,456,789,012,345.678901", "Falta: 719 de 720 lecturas horarias"),
        ("it-IT", "123.456.789.012.345,678901", "Manca: 719 su 720 letture orarie"),
    ],
)
def test_a_provisional_figure_keeps_every_digit_and_says_what_is_missing(
    one_huge_reading, visit, locale, written, missing
):
    page = visit(one_huge_reading, UNIT_PAGE, locale=locale)

    expect(figure(page, "energy_mwh")).to_have_text(written)
    expect(figure(page, "energy_mwh")).to_have_class(re.compile("provisional"))
    expect(page.get_by_role("row", name="U1")).to_contain_text(missing)
    expect(page.locator(".plot .gap")).to_have_count(719)


@pytest.fixture(scope="module")
def one_huge_reading(embedded_server):
    with closing(Live(embedded_server.url)) as live:
        live.serve(REGIME)
        live.settle([unit(), reading(energy_mwh="123456789012345.678901")])
        yield Gateway(live)


def test_users_text_stays_text(settling, visit):
    name = '<b id="made">U|1/&amp;#?\'</b>'
    settling.live.settle([unit(name, agent=name), reading(name, source=name)])
    settling.live.redis.xadd(settling.live.keys(REGIME).events, {"__data__": name})
    page = visit(settling, f"{UNIT_PAGE}/rejects")

    expect(page.get_by_role("cell", name=name)).to_be_visible()
    go(page, UNIT_PAGE)
    page.get_by_role("row", name=name).get_by_role("link").first.click()
    expect(page.locator("#figure-title")).to_have_text(f"{name} · Sept 2023")
    page.get_by_role("button", name="History").click()
    expect(page.locator("q")).to_have_text(name)
    expect(page.locator("#made")).to_have_count(0)


def test_a_long_table_is_paged_searched_and_exported(settling, visit):
    settling.live.settle(month_of(units=40, hours=1))
    page = visit(settling, UNIT_PAGE)
    subjects = page.locator("td.name")

    expect(subjects).to_have_count(15)
    for _ in range(2):
        page.get_by_label("Next page").click()
    expect(page.get_by_text("31–40 of 40")).to_be_visible()
    page.get_by_role("searchbox").press_sequentially("u37")
    expect(subjects).to_have_text(["U37"])
    with page.expect_download() as download:
        page.get_by_label("Export as CSV").click()
    assert len(download.value.path().read_text().splitlines()) == 1 + 40


@pytest.mark.parametrize(("locale", "width"), [("en-GB", 1280), ("es-AR", 360), ("it-IT", 768)])
def test_every_page_draws_within_the_window(demo, visit, locale, width):
    page = visit(demo, locale=locale, width=width)
    regimes = [f"regimes/{name}" for name in registry.regime_names()]

    for place in ("", "upload", *(each + tab for each in regimes for tab in TABS)):
        go(page, place)
        assert page.locator("h1").count() == 1, place
        assert not page.get_by_role("alert").count(), place
        assert place not in regimes or page.locator(".plot a").count() > 5, place
        assert not re.search(r"\b(NaN|undefined|null)\b", page.locator("body").inner_html()), place
        assert page.evaluate("document.documentElement.scrollWidth") <= width, place


def test_with_no_events_every_regime_says_so(bare, visit):
    page = visit(bare)

    expect(page.get_by_text("No results yet.")).to_have_count(len(registry.regime_names()))
    for name in registry.regime_names():
        go(page, f"regimes/{name}")
        expect(page.get_by_role("link", name="Upload a file of events")).to_be_visible()


def test_an_outage_is_announced_over_the_last_figures_and_then_ends(tmp_path, visit):
    server = start_server(tmp_path)
    with closing(Live(server.url)) as live:
        try:
            live.serve(REGIME)
            gateway = Gateway(live)
            live.settle([unit(), reading(energy_mwh="100")])
            page = visit(gateway, UNIT_PAGE)
            expect(figure(page, "energy_mwh")).to_have_text("100")

            server.stop()
            expect(page.locator("#notice")).to_contain_text("cannot reach its server")
            gateway.stop()
            expect(page.locator("#notice")).to_contain_text("The gateway does not answer")
            expect(figure(page, "energy_mwh")).to_have_text("100")
            server.start()
            with connect(server.url) as fresh:
                correction = json.dumps(reading(energy_mwh="110", version=1))
                fresh.xadd(live.keys(REGIME).events, {"__data__": correction})
            gateway.start()

            expect(figure(page, "energy_mwh")).to_have_text("110")
            expect(page.locator("#notice")).to_be_empty()
        finally:
            server.stop()


def test_it_asks_for_a_token_and_for_the_write_token_only_to_publish(live, visit):
    live.serve(REGIME)
    gateway = Gateway(live, TOKENS)
    page = visit(gateway, DATA_PAGE)

    def enter(label, token):
        page.get_by_label(label, exact=True).fill(token)
        page.get_by_role("button", name="Continue").click()

    enter("Read or write token", "not-the-token")
    expect(page.get_by_role("alert")).to_contain_text("not accepted")
    enter("Read or write token", READ)
    page.get_by_text("You can only read.").click()
    enter("Write token", WRITE)
    choose_file(page, "unit.json", json.dumps(unit()).encode())
    page.get_by_role("button", name="Publish").click()

    expect(page.locator("#published .tally")).to_have_text("New1Changed0")


def test_a_third_partys_regime_gets_tables_a_chart_and_explanations(live, visit, tmp_path):
    project, info = RELEASED, tmp_path / "feed_in-0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: feed-in\nVersion: 0\n")
    (info / "entry_points.txt").write_text(
        "[gridsettle.regimes]\nfeed-in = gridsettle_feed_in:REGIME"
    )
    paths = filter(None, (str(tmp_path), str(project), os.environ.get("PYTHONPATH")))
    env = {"PYTHONPATH": os.pathsep.join(paths), "PYTHONDONTWRITEBYTECODE": "1"}
    live.serve("feed-in", env=env)
    gateway = Gateway(live, env)
    gateway.http.post(
        "events", content=(project / "gridsettle_feed_in/example/events.jsonl").read_bytes()
    )
    page = visit(gateway, "regimes/feed-in")

    expect(page.get_by_role("row", name="farm")).to_contain_text("7.77")
    page.get_by_label("Chart").select_option("meter-day")
    expect(page.locator(".plot a")).to_have_count(3)
    page.locator(".plot a").first.click()
    expect(page.get_by_role("dialog")).to_contain_text("41 × 0.085")


def test_a_provisional_figure_is_marked_by_a_word_and_a_forced_statement_says_why(settling, visit):
    settling.live.settle([unit(), reading(energy_mwh="100")])
    settling.live.client.close(REGIME, "2023-09", force=True)
    before = "digits => getComputedStyle(digits, '::before').content"
    page = visit(settling)

    assert page.locator(".headline .figure > span").first.evaluate(before) == '"prov."'
    go(page, UNIT_PAGE)
    assert figure(page, "energy").locator("span").evaluate(before) == '"prov."'
    page.goto(f"{settling.url}/#/{UNIT_PAGE}/statements")
    overridden = page.get_by_role("table", name="Overridden by forcing")
    expect(overridden).to_contain_text("719 of 720 hourly readings")
