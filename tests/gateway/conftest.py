from contextlib import closing

import pytest

from tests.gateway.browser import LOCALES, Analyst, watch
from tests.gateway.serving import TOKENS, Gateway, settle_examples
from tests.support.live import Live, installed

QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="package")
def demo(embedded_server):
    """A gateway over the demo's figures, which tests only read."""
    with closing(Live(embedded_server.url)) as live:
        settle_examples(live)
        yield Gateway(live)


@pytest.fixture(scope="module")
def _module_gateway(embedded_server):
    with closing(Live(embedded_server.url)) as live:
        yield Gateway(live)


@pytest.fixture
def bare(_module_gateway):
    """A gateway over an empty namespace, in which no regime's service runs."""
    live = _module_gateway.live
    for key in live.redis.keys(f"{{{live.namespace}:*"):
        live.redis.delete(key)
    return _module_gateway


@pytest.fixture
def settling(live):
    """A gateway over an empty namespace, with the ar-generation service."""
    live.serve("ar-generation")
    return Gateway(live)


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    path = installed("chromium")
    api.expect.set_options(timeout=60_000)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET_BROWSER)


@pytest.fixture
def visit(browser):
    """Opens a page, and fails the test if a script throws, logs an error, or is blocked."""
    contexts, faults = [], []

    def visit(gateway, place="", *, width=1280, locale="en-GB"):
        context = browser.new_context(viewport={"width": width, "height": 900}, locale=locale)
        context.set_default_timeout(60_000)
        contexts.append(context)
        page = context.new_page()
        watch(page, gateway, faults)
        page.goto(f"{gateway.url}/#/{place}")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def analyst(live, visit):
    """Opens a period's step in an empty installation, in which that regime's service runs."""
    served, gateways = set(), []

    def analyst(regime, period, step="", *, language="en", width=1280, token=None, env=None):
        if regime not in served:
            served.add(regime)
            live.serve(regime, env=env)
        if not gateways:
            gateways.append(Gateway(live, (env or {}) | (TOKENS if token else {})))
        place = f"regimes/{regime}/period/{period}/{step}"
        page = visit(gateways[0], place, width=width, locale=LOCALES[language])
        return Analyst(page, gateways[0], token)

    return analyst
