"""A real cluster of three nodes."""

import pytest

from gridsettle import Client, ServerError, read_events
from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from gridsettle.streams.connection import durability_warnings
from gridsettle.streams.keys import Keys
from tests.support.data import figures
from tests.support.events import REGIME, month_of, reading, unit
from tests.support.live import free_port
from tests.topologies.servers import (
    addresses,
    assert_settled_once,
    holder,
    patiently,
    settle_patiently,
)


@pytest.fixture
def nodes(servers):
    return servers.cluster()


def live_on(servers, nodes):
    return servers.live(f"redis+cluster://{addresses(nodes)}")


@pytest.mark.long
def test_every_regime_settles_and_is_followed_verified_and_archived(servers, nodes, tmp_path):
    live, regimes = live_on(servers, nodes), registry.regime_names()
    events = list(read_events(*(path for name in regimes for path in example_files(name))))
    following = live.client.follow(idle_seconds=0.2)
    for name in regimes:
        live.serve(name)

    live.settle(events)

    for name in regimes:
        assert_settled_once(live, events, name)
    assert figures({(r.regime, r.kind, r.subject, r.period): r for r in following}.values()) == (
        figures(live.client.results())
    )
    for command in (["archive", "--older-than=0", "--to", tmp_path], ["rebuild"], ["verify"]):
        done = live.run(*command)
        assert done.returncode == 0, done.stderr
    assert done.stdout.count("no difference") == len(regimes)


@pytest.mark.long
def test_regimes_and_namespaces_spread_over_the_nodes(servers, nodes):
    url = f"redis+cluster://127.0.0.1:{nodes[0].port}"
    for namespace in "abcdef":
        with Client(url, namespace=namespace) as client:
            client.publish([unit()])
    redis = live_on(servers, nodes).redis
    regimes = [Keys("gridsettle", name).events for name in registry.regime_names()]
    for stream in regimes:
        redis.xadd(stream, {"n": 1})

    assert {holder(nodes, Keys(each, REGIME).events) for each in "abcdef"} == set(nodes)
    assert len({holder(nodes, stream) for stream in regimes}) > 1


@pytest.mark.long
def test_a_regime_follows_its_slot_to_another_node(servers, nodes):
    live, events = live_on(servers, nodes), month_of(2, hours=20)
    live.serve(REGIME)
    live.settle(events[:20])
    source = holder(nodes, live.keys(REGIME).events)
    target = next(node for node in nodes if node is not source)
    slot = source.cluster("KEYSLOT", live.keys(REGIME).events)

    target.cluster("SETSLOT", slot, "IMPORTING", source.cluster("MYID"))
    source.cluster("SETSLOT", slot, "MIGRATING", target.cluster("MYID"))
    for key in source.cluster("GETKEYSINSLOT", slot, 100):
        source.redis.migrate("127.0.0.1", target.port, [key], 0, 10_000)
        live.client.publish(events[20:30])  # with the regime's keys split between the two
    for node in (target, source):
        node.cluster("SETSLOT", slot, "NODE", target.cluster("MYID"))
    live.settle(events[30:])

    assert holder(nodes, live.keys(REGIME).events) is target
    assert_settled_once(live, events)


@pytest.mark.long
def test_a_shards_failover_loses_nothing_that_its_replica_confirmed(servers, nodes, monkeypatch):
    monkeypatch.setenv("GRIDSETTLE_WAIT_REPLICAS", "1")
    live, events = live_on(servers, nodes), month_of(2, hours=20)
    live.redis.set(live.keys(REGIME).prefix + "probe", 1)
    primary = holder(nodes, live.keys(REGIME).prefix + "probe")
    replica = servers.cluster_replica(primary, nodes)
    live.serve(REGIME)
    live.settle(events[:20])
    live.client.publish(events[20:30])

    primary.kill()
    patiently(lambda: replica.redis.info("replication")["role"] == "master")
    servers.cluster_replica(replica, [])
    settle_patiently(live, events[30:])

    assert_settled_once(live, events)


@pytest.mark.long
def test_another_shards_outage_does_not_stop_a_regime(servers, nodes):
    # The first node is the one that redis-py would ask for what is not about a key.
    while nodes[0].cluster("KEYSLOT", (live := live_on(servers, nodes)).keys(REGIME).events) < 6000:
        pass
    live.client.publish([unit()])
    nodes[0].kill()

    live.serve(REGIME)
    live.settle([reading()])

    assert_settled_once(live, [unit(), reading()])


@pytest.mark.long
def test_one_weak_node_is_warned_of(servers, nodes):
    redis = live_on(servers, nodes).redis
    assert durability_warnings(redis) == []

    nodes[2].redis.config_set("appendfsync", "no")

    assert ["appendfsync no" in each for each in durability_warnings(redis)] == [True]


@pytest.mark.long
def test_a_cluster_that_does_not_answer_is_an_error_without_the_password():
    with (
        Client(f"redis+cluster://:secret@127.0.0.1:{free_port()}") as client,
        pytest.raises(ServerError, match="no answer from the server") as refusal,
    ):
        client.status()
    assert "secret" not in str(refusal.value)


@pytest.mark.long
def test_a_plain_url_to_a_cluster_says_which_to_use(nodes):
    with Client(nodes[0].url) as client, pytest.raises(ServerError, match=r"redis\+cluster://"):
        client.status()
