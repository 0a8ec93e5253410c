"""A real Sentinel failover: what it can lose, and what waiting for replicas changes."""

import signal

import pytest

from gridsettle import Client, ServerError
from gridsettle.streams.state import read_state
from tests.support.events import REGIME, month_of, unit
from tests.support.live import eventually
from tests.topologies.servers import addresses, assert_settled_once, patiently, settle_patiently

EVENTS = month_of(2, hours=20)


def cut_off(primary, replica):
    """Keep a replica from being sent anything more, and from connecting again."""
    replica.redis.config_set("masteruser", "nobody", "masterauth", "wrong")
    primary.redis.client_kill_filter(_type="replica")


@pytest.mark.long
def test_a_failover_loses_nothing_that_a_replica_confirmed(servers, monkeypatch):
    monkeypatch.setenv("GRIDSETTLE_WAIT_REPLICAS", "1")
    primary = servers.node()
    servers.replica(primary), servers.replica(primary)
    sentinels = servers.sentinels(primary)
    live = servers.live(f"redis+sentinel://{addresses(sentinels)}/main")
    service = live.serve(REGIME)
    live.settle(EVENTS[:20])
    live.client.publish(EVENTS[20:30])

    primary.kill()
    sentinels[0].kill()
    settle_patiently(live, EVENTS[30:])

    assert service.poll() is None
    assert_settled_once(live, EVENTS)
    assert live.run("verify").returncode == 0


@pytest.mark.long
def test_without_waiting_a_failover_loses_the_tail_and_what_is_left_is_consistent(servers):
    primary = servers.node()
    replica = servers.replica(primary)
    live = servers.live(f"redis+sentinel://{addresses(servers.sentinels(primary))}/main")
    live.serve(REGIME)
    live.settle(EVENTS[:20])
    eventually(lambda: read_state(replica.redis, live.keys(REGIME)).consumed == 20)
    cut_off(primary, replica)
    live.settle(EVENTS[20:30])

    primary.kill()
    settle_patiently(live, EVENTS[30:])

    assert_settled_once(live, EVENTS[:20] + EVENTS[30:])
    assert live.run("verify").returncode == 0
    live.settle(EVENTS)
    assert_settled_once(live, EVENTS)


@pytest.mark.long
def test_events_that_no_replica_confirms_are_not_acknowledged(servers, monkeypatch):
    primary = servers.node()
    replica = servers.replica(primary)
    monkeypatch.setenv("GRIDSETTLE_WAIT_REPLICAS", "1")
    with Client(primary.url) as patient:
        assert patient.publish([unit()]).taken == 1
    monkeypatch.setenv("GRIDSETTLE_WAIT_SECONDS", "0.2")

    # It is still connected, so a WAIT on a connection that had not written would count it.
    replica.process.send_signal(signal.SIGSTOP)

    with Client(primary.url) as client, pytest.raises(ServerError, match="0 of the 1 replicas"):
        client.publish([unit("U2")])


@pytest.mark.long
def test_a_commit_waits_for_replicas_too(servers, tmp_path):
    live, log = servers.live(servers.node().url), tmp_path / "service.log"
    waiting = {"GRIDSETTLE_WAIT_REPLICAS": "1", "GRIDSETTLE_WAIT_SECONDS": "0.1"}
    with log.open("wb") as output:
        live.serve(REGIME, env=waiting, stderr=output)

    live.settle(EVENTS[:20])

    eventually(lambda: "0 of the 1 replicas" in log.read_text())
    live.settle(EVENTS[20:])
    assert_settled_once(live, EVENTS)


@pytest.mark.long
def test_a_primary_that_the_sentinels_do_not_know_is_named(servers):
    primary = servers.node()
    sentinel = servers.sentinel(primary)
    with Client(f"redis+sentinel://{sentinel.address}/main") as client:
        assert patiently(client.status)

    with (
        Client(f"redis+sentinel://{sentinel.address}/mian") as client,
        pytest.raises(ServerError, match="No master found for 'mian'"),
    ):
        client.status()
