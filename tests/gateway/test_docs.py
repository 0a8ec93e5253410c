"""The programs of docs/integrator/consumers.md, and the commands of docs/integrator/gateway.md."""

import json
import os
import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest

from tests.support.data import ROOT
from tests.support.events import reading, unit
from tests.support.live import eventually, installed

pytestmark = pytest.mark.long

EXAMPLES = ROOT / "docs" / "examples" / "consumers"
FIRST = [unit(), reading(energy_mwh="100")]
CORRECTION = [reading(energy_mwh="110", version=1)]
# Ten more MWh off the peak earn 1,151 for energy and 401 for being operated, under annex II.
CORRECTION_CENTS = 10 * (1151 + 401) * 100


def page(name):
    return (ROOT / "docs" / "integrator" / name).read_text("utf-8")


def environment(gateway):
    return os.environ | gateway.live.env | {"GATEWAY": gateway.url, "no_proxy": "127.0.0.1"}


@contextmanager
def running(gateway, folder, *command):
    options = {"stdout": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(command, cwd=folder, env=environment(gateway), **options) as program:
        try:
            yield program.stdout
        finally:
            os.killpg(program.pid, signal.SIGKILL)


def total(gateway):
    (month,) = gateway.live.client.results(kind="unit-month")
    return month.values["total"]


@pytest.mark.parametrize("name", ["with_faststream.py", "with_redis_py.py", "with_curl.sh"])
def test_the_page_shows_the_program_that_is_run(name):
    assert (EXAMPLES / name).read_text() in page("consumers.md")


def test_faststream_reads_the_past_and_then_follows(settling, tmp_path):
    settling.live.settle(FIRST)

    with running(settling, tmp_path, sys.executable, EXAMPLES / "with_faststream.py") as output:
        assert output.readline() == f"U1 2023-09 1 {total(settling)}\n"
        settling.live.settle(CORRECTION)
        assert output.readline() == f"U1 2023-09 2 {total(settling)}\n"


def test_redis_py_books_each_change_once_across_a_kill(settling, tmp_path):
    def bookings():
        with closing(sqlite3.connect(tmp_path / "books.db")) as books:
            if not books.execute("SELECT * FROM sqlite_master").fetchall():
                return {}
            return books.execute("SELECT revision, cents FROM booking").fetchall()

    for count, events in enumerate((FIRST, CORRECTION), start=1):
        settling.live.settle(events)
        with running(settling, tmp_path, sys.executable, EXAMPLES / "with_redis_py.py"):
            eventually(lambda count=count: count in dict(bookings()))

    first, second = bookings()
    assert second == (2, CORRECTION_CENTS)
    assert first[1] + second[1] == int(total(settling).replace(".", ""))


def test_curl_goes_on_from_where_it_stopped(settling, tmp_path):
    installed("curl")
    position = tmp_path / "position"

    for revision, events in enumerate((FIRST, CORRECTION), start=1):
        settling.live.settle(events)
        with settling.feed(regime="ar-generation") as feed:
            end = feed.last_id
        with running(settling, tmp_path, "sh", EXAMPLES / "with_curl.sh") as output:
            assert json.loads(output.readline())["revision"] == revision
            eventually(lambda end=end: position.exists() and position.read_text().strip() == end)


def test_the_gateways_commands_answer_as_its_page_says(bare, tmp_path):
    installed("curl")
    (tmp_path / "readings.csv").write_text("unit;start;energy_mwh\nU1;2023-09-01T00:00;1,250\n")
    commands = re.findall(r"```sh\n(curl .*?)```", page("gateway.md"), re.DOTALL)
    (shown,) = map(json.loads, re.findall(r"```json\n(.*?)```", page("gateway.md"), re.DOTALL))

    results, array, upload = (
        json.loads(subprocess.check_output(["sh", "-c", each], cwd=tmp_path, env=environment(bare)))
        for each in commands
    )

    assert results == {"results": [], "next": None}
    assert array | {"last_ids": shown["last_ids"]} == shown
    assert (upload["taken"], bare.stored("ar-generation")[0]["energy_mwh"]) == (1, "1.250")


def test_the_page_lists_every_route(bare):
    paths = bare.get(f"{bare.url}/openapi.json")["paths"]

    listed = re.findall(r"^\| `(GET|POST) (/\S+)`", page("gateway.md"), re.MULTILINE)

    assert {(method.lower(), f"/api/v1{path}") for method, path in listed} == {
        (method, path) for path in paths for method in paths[path] if path.startswith("/api/")
    }
