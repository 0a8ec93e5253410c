"""Real services that are killed, paused and replaced."""

import signal
import subprocess

import pytest

from gridsettle import settle
from tests.support.data import ROOT, assert_revisions_add_up, figures
from tests.support.events import REGIME, month_of, reading, unit
from tests.support.live import Live, eventually, start_server
from tests.support.shares import pot


def status(live):
    return live.client.status(REGIME)[0]


def writes(live, service):
    return (status(live).writer or "").endswith(f":{service.pid}")


def assert_settled_once(live, events):
    eventually(lambda: live.caught_up(REGIME), seconds=200)
    expected = figures(settle(events).results())
    assert figures(live.client.results(regime=REGIME)) == expected
    assert figures(assert_revisions_add_up(live.revisions(REGIME))) == expected
    assert status(live).events == len(events)


@pytest.mark.long
def test_sigkill_in_mid_backlog_loses_nothing_and_publishes_nothing_twice(live_on_each_server):
    live, events = live_on_each_server, month_of(70)
    live.client.publish(events)
    service = live.serve(REGIME)
    eventually(lambda: status(live).events)

    service.kill()
    service.wait()
    assert status(live).lag, "the backlog was to outlast the kill"
    live.serve(REGIME)

    assert_settled_once(live, events)


def test_a_standby_takes_over_and_the_paused_writer_cannot_write_when_it_wakes(live):
    events = month_of(2, hours=30)
    first = live.serve(REGIME)
    live.settle(events[:20])
    second = live.serve(REGIME)

    first.send_signal(signal.SIGSTOP)
    try:
        live.settle(events[20:40])
        assert writes(live, second)
    finally:
        first.send_signal(signal.SIGCONT)
    live.settle(events[40:50])
    second.terminate()
    second.wait()
    live.settle(events[50:])

    assert writes(live, first)
    assert_settled_once(live, events)


def test_sigterm_gives_up_the_lease(live):
    service = live.serve(REGIME, env={"GRIDSETTLE_LEASE_SECONDS": "600"})
    eventually(lambda: writes(live, service))

    service.terminate()

    assert service.wait() == 0
    assert status(live).writer is None


def test_a_service_waits_for_its_server_and_outlives_its_crash(tmp_path):
    server = start_server(tmp_path)
    live = Live(server.url)
    server.stop()
    try:
        live.serve(REGIME)
        server.start()
        live.settle([unit(), reading(hour=0)])

        server.process.kill()
        server.stop()
        server.start()
        live.settle([reading(hour=1)])

        assert_settled_once(live, [unit(), reading(hour=0), reading(hour=1)])
    finally:
        live.close()
        server.stop()


def test_a_weaker_server_is_warned_of(tmp_path):
    server = start_server(tmp_path, options=["--appendfsync", "everysec"])
    live = Live(server.url)
    try:
        service = live.serve(REGIME, stderr=subprocess.PIPE)
        live.settle([unit()])
    finally:
        live.close()
        server.stop()
    with service.stderr as log:
        assert b"appendfsync everysec, which can lose data" in log.read()


@pytest.mark.parametrize("command", [["serve", REGIME], ["results"], ["status"]])
def test_state_from_a_later_release_is_refused_untouched(live, command):
    state = live.keys(REGIME).state
    live.redis.hset(state, "format", 99)

    done = live.run(*command)

    assert done.returncode == 1
    assert "format 99" in done.stderr
    assert "upgrade gridsettle" in done.stderr
    assert "Traceback" not in done.stderr
    assert live.redis.hgetall(state) == {b"format": b"99"}


def test_a_rule_that_raises_does_not_block_the_stream(live, tmp_path):
    metadata = tmp_path / "shares-0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: shares\nVersion: 0\n")
    (metadata / "entry_points.txt").write_text(
        "[gridsettle.regimes]\nshares = tests.support.shares:REGIME\n"
    )
    env = {"PYTHONPATH": f"{tmp_path}:{ROOT}"}
    keys = live.keys("shares")
    failing = live.redis.xadd(keys.events, pot("a", 10, 0)).decode()
    live.redis.xadd(keys.events, pot("b", 10, 4))

    live.serve("shares", env=env)
    eventually(lambda: live.redis.xlen(keys.results))

    assert "2.50" in live.run("results", "--regime", "shares", env=env).stdout
    assert "rule share failed for a" in live.run("status", "--regime", "shares", env=env).stdout
    ((_, rejected),) = live.redis.xrange(keys.rejected)
    assert failing.encode() in rejected[b"__data__"]
