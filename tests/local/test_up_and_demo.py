"""Running everything on one machine, and leaving nothing behind."""

import json
import os
import pty
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

from tests.support.data import assert_matches, json_lines, outside
from tests.support.events import reading, unit
from tests.support.live import GRIDSETTLE, eventually, run

pytestmark = pytest.mark.long

ANY_PORTS = ["--redis-port", "0", "--port", "0"]


@pytest.fixture(autouse=True)
def _a_home_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("TMPDIR", str(tmp_path))


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def started(command, ready, terminal=False):
    """A command that has printed `ready`. When the block ends, so must all that it started."""
    ours, theirs = pty.openpty() if terminal else os.pipe()
    process = subprocess.Popen(command, stdout=theirs, stderr=theirs)
    os.close(theirs)
    try:
        output = b""
        while ready not in output:
            chunk = os.read(ours, 65536)
            assert chunk, output.decode()
            output += chunk
        family = psutil.Process(process.pid).children(recursive=True)
        assert len(family) > 5
        yield process
        process.wait(60)
        eventually(lambda: not any(map(is_running, family)))
    finally:
        process.kill()
        process.wait()
        os.close(ours)


def up(data):
    return started([*GRIDSETTLE, "up", "--data", str(data), *ANY_PORTS], b"Ready")


def test_commands_find_up_and_its_data_outlives_ctrl_c(tmp_path):
    events = tmp_path / "events.jsonl"
    events.write_text("\n".join(map(json.dumps, [unit(), reading()])))
    with up(tmp_path / "data") as first:
        assert run("publish", events, "--wait").returncode == 0
        before = run("results", "--json").stdout
        second = run("up", "--data", tmp_path / "data", *ANY_PORTS)
        assert (second.returncode, "another server is using" in second.stderr) == (1, True)
        first.send_signal(signal.SIGINT)
    assert first.returncode == 0

    with up(tmp_path / "data") as again:
        assert run("results", "--json").stdout == before != ""
        again.kill()


def test_up_starts_a_dead_service_again(tmp_path):
    def writer():
        (status,) = json_lines(run("status", "--regime", "co-losses", "--json").stdout)
        return status["writer"]

    with up(tmp_path / "data") as process:
        first = writer()
        (child,) = [
            c for c in psutil.Process(process.pid).children() if first.endswith(f":{c.pid}")
        ]
        child.terminate()
        eventually(lambda: writer() not in (None, first))
        process.terminate()


def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("up", "--data", tmp_path, "--redis-port", taken.getsockname()[1])
    assert done.returncode == 1
    assert "choose another port with --redis-port" in done.stderr


def test_the_real_colombian_and_argentine_inputs(tmp_path):
    regimes = ("co-losses", "ar-generation")
    files = [
        path for name in regimes for path in sorted(outside(f"data/real/{name}").glob("*.csv"))
    ]

    with up(tmp_path / "data") as process:
        published = run("publish", *files, "--wait")
        results = json_lines(run("results", "--json").stdout)
        (status,) = json_lines(run("status", "--regime", "co-losses", "--json").stdout)
        process.terminate()

    assert published.returncode == 0, published.stderr
    assert status["events"] == 28_575
    for name in regimes:
        assert_matches(results, json_lines(outside(f"cases/{name}/expected-real.jsonl")))


def test_with_no_terminal_the_demo_shows_deltas_and_ends(tmp_path):
    done = run("demo", *ANY_PORTS)

    assert done.returncode == 0, done.stderr
    assert "Made-up units and readings" in done.stdout
    # 12.3 MWh more, in a peak hour, at 1,151 twice; and 12.6 MWh more operated, at 401.
    assert (
        "unit-month DEMO-CC1 2023-09 r2 complete  total 526,492,535.40 (+33,367.20)" in done.stdout
    )
    assert "backdated to 21 September" in done.stdout
    assert not list(tmp_path.glob("gridsettle-*"))


def test_in_a_terminal_the_demo_stays_up_until_its_parent_is_killed():
    parent = [sys.executable, "-c", "import subprocess, sys; subprocess.run(sys.argv[1:])"]

    with started([*parent, *GRIDSETTLE, "demo", *ANY_PORTS], b"Ctrl-C", terminal=True) as process:
        assert "DEMO-CC1" in run("results", "--regime", "ar-generation").stdout
        process.kill()
