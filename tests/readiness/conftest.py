import sys

import pytest

from gridsettle.regimes import registry
from tests.support import metering
from tests.support.data import ROOT


class Made:
    """The made-up regime, installed for this process and those that it starts, with its service."""

    def __init__(self, live, package):
        self.live, self.client, self.package = live, live.client, package
        self.service = live.serve("made")

    def send(self, *events):
        self.live.settle(events)

    def run(self, *arguments):
        return self.live.run(*arguments)

    def stop(self):
        self.service.terminate()
        self.service.wait()


def _forget_the_installed():
    for each in (registry._installed, registry.rulebook, registry.parser):
        each.cache_clear()


@pytest.fixture
def made(live, tmp_path, monkeypatch):
    metadata, package = tmp_path / "made-0.dist-info", tmp_path / "made_package"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: made\nVersion: 0\n")
    (metadata / "entry_points.txt").write_text("[gridsettle.regimes]\nmade = made_package:REGIME\n")
    package.mkdir()
    (package / "__init__.py").write_text(
        "import dataclasses\nfrom tests.support import metering\n"
        "REGIME = dataclasses.replace(metering.REGIME, package=__name__)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{ROOT}")
    _forget_the_installed()
    made = Made(live, package)
    made.send(*metering.WHOLE)
    yield made
    del sys.modules["made_package"]
    _forget_the_installed()
