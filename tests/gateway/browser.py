"""An analyst at a period's page in Chromium. The fixture `analyst` makes one."""

import os
from pathlib import Path

import pytest

LOCALES = {"en": "en-GB", "es": "es-AR", "it": "it-IT"}
WIDE, NARROW = 1280, 380
_MOST_TABS = 200
_WAY_TO = """element => {
    const here = document.activeElement;
    if (element === here) return null;
    const isBehind = here.compareDocumentPosition(element) === Node.DOCUMENT_POSITION_PRECEDING;
    return isBehind ? "Shift+Tab" : "Tab";
}"""


def watch(page, gateway, faults):
    """Collects in `faults` the errors, what the policy blocks, and requests to other sites."""

    def logged(line):
        # Chromium logs every refusal of the API, which is an answer for the page to show.
        refusal = line.text.startswith("Failed to load") and "/api/v1/" in line.location["url"]
        if "Policy" in line.text or (line.type == "error" and not refusal):
            faults.append(line.text)

    own = (f"{gateway.url}/", f"blob:{gateway.url}/")
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", logged)
    page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))


class Analyst:
    def __init__(self, page, gateway, token=None):
        self.page = page
        self.gateway = gateway
        self.live = gateway.live
        self.verdict = page.locator(".verdict")
        self.dialog = page.get_by_role("dialog")
        if token:
            page.locator("input[name=token]").fill(token)
            page.keyboard.press("Enter")
        page.locator("#standing").wait_for()

    def step(self, name):
        self.press(self.page.locator(f'#steps a[href$="/{name}"]'))
        self.page.locator(f".step-{name}").wait_for()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def tab_to(self, target):
        """Fails if Tab, or Shift+Tab for what lies behind, never gets there."""
        target.wait_for(state="attached")
        for _ in range(_MOST_TABS):
            if not (key := target.evaluate(_WAY_TO)):
                return
            self.page.keyboard.press(key)
        pytest.fail(f"the keyboard does not reach {target}")

    def press(self, target):
        self.tab_to(target)
        self.page.keyboard.press("Enter")

    def type(self, target, text):
        self.tab_to(target)
        self.page.keyboard.type(text)

    def choose(self, select, label):
        """Opens the list and goes down it, so that no option on the way is chosen."""
        self.tab_to(select)
        place = select.locator("option").all_inner_texts().index(label)
        for key in ("Space", "Home", *["ArrowDown"] * place, "Enter"):
            self.page.keyboard.press(key)

    def bring(self, name, content):
        """Chooses a file in the page's drop, from the keyboard."""
        with self.page.expect_file_chooser() as chooser:
            self.press(self.page.locator(".drop input"))
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})

    def download(self, target):
        """The bytes of the file that a button saves."""
        with self.page.expect_download() as download:
            self.press(target)
        return download.value.path().read_bytes()

    def check(self, name):
        """Wide and narrow: axe-core finds no serious fault, and nothing overflows the window.

        With SCREENSHOTS set to a folder, it also saves NAME-WIDTH.png there.
        """
        axe = pytest.importorskip("axe_playwright_python.sync_playwright", reason="needs axe-core")
        size = self.page.viewport_size
        for width in (WIDE, NARROW):
            self.page.set_viewport_size({**size, "width": width})
            if folder := os.environ.get("SCREENSHOTS"):
                self.page.screenshot(path=Path(folder, f"{name}-{width}.png"), full_page=True)
            faults = [
                (each["id"], node["html"], node["failureSummary"])
                for each in axe.Axe().run(self.page).response["violations"]
                for node in each["nodes"]
                if node["impact"] in ("serious", "critical")
            ]
            assert not faults, f"{name} at {width}: {faults}"
            assert self.page.evaluate("document.documentElement.scrollWidth") <= width, name
        self.page.set_viewport_size(size)
