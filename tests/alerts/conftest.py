import pytest

from tests.alerts.receiver import Receiver
from tests.alerts.watching import Watching


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def watching(live, tmp_path, monkeypatch):
    return Watching(live, tmp_path, monkeypatch)


@pytest.fixture
def receiver():
    with Receiver() as made:
        yield made
