import os

import pytest

from tests.support.live import Live, installed, start_server

pytest.register_assert_rewrite("tests.support.data", "tests.maintenance.market")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail a test that would be skipped")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_own_server(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("GRIDSETTLE_")]:
            patch.delenv(name)
        # Tests start hundreds of processes, which must not each compile the source.
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        patch.setenv("XDG_STATE_HOME", str(home / "state"))
        patch.setenv("XDG_DATA_HOME", str(home / "data"))
        yield


@pytest.fixture(scope="session")
def embedded_server(tmp_path_factory):
    server = start_server(tmp_path_factory.mktemp("embedded"))
    yield server
    server.stop()


@pytest.fixture(scope="session")
def debian_server(tmp_path_factory):
    server = start_server(tmp_path_factory.mktemp("debian"), installed("redis-server"))
    yield server
    server.stop()


@pytest.fixture
def live(embedded_server):
    made = Live(embedded_server.url)
    yield made
    made.close()


@pytest.fixture(params=["embedded_server", "debian_server"])
def live_on_each_server(request):
    made = Live(request.getfixturevalue(request.param).url)
    yield made
    made.close()
