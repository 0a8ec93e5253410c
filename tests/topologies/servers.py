"""Real clusters, replicas and sentinels from Debian's redis-server, all on loopback."""

import signal
import subprocess
from contextlib import ExitStack

import redis

from gridsettle import ServerError, settle
from gridsettle.local.processes import spawn, stop
from gridsettle.streams.connection import connect, server_errors
from tests.support.data import assert_revisions_add_up, figures
from tests.support.live import Live, eventually, free_port, installed

SLOTS = 16384


def patiently(action):
    """Repeat something until the server lets it through and it gives something true."""

    def attempt():
        try:
            with server_errors():
                return action()
        except ServerError:
            return None

    return eventually(attempt, seconds=120)


def settle_patiently(live, events):
    patiently(lambda: live.settle(events))


def assert_settled_once(live, events, regime="ar-generation"):
    expected = figures(settle(events).results(regime=regime))
    assert expected
    assert figures(live.client.results(regime=regime)) == expected
    assert figures(assert_revisions_add_up(live.revisions(regime))) == expected


class Certificates:
    """A self-signed certificate for 127.0.0.1, which servers and clients both show and trust."""

    def __init__(self, folder):
        self.cert, self.key = folder / "cert.pem", folder / "key.pem"
        command = [installed("openssl"), "req", "-x509", "-nodes", "-days", "2", "-newkey", "ec"]
        command += ["-pkeyopt", "ec_paramgen_curve:prime256v1", "-subj", "/CN=gridsettle-test"]
        command += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", self.key]
        subprocess.run([*command, "-out", self.cert], check=True, capture_output=True)
        self.query = f"ssl_ca_certs={self.cert}&ssl_certfile={self.cert}&ssl_keyfile={self.key}"
        self.settings = [
            *(f"tls-cert-file {self.cert}", f"tls-key-file {self.key}"),
            *(f"tls-ca-cert-file {self.cert}", "tls-replication yes", "tls-cluster yes"),
        ]


class Node:
    def __init__(self, folder, settings, tls, flags):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.url = f"rediss://{self.address}?{tls.query}" if tls else f"redis://{self.address}"
        self.redis = connect(self.url)
        folder = folder / str(self.port)
        folder.mkdir()
        ports = ["port 0", f"tls-port {self.port}", *tls.settings] if tls else [f"port {self.port}"]
        lines = ["bind 127.0.0.1", f"dir {folder}", "logfile log", *ports, *settings]
        (folder / "conf").write_text("\n".join(lines) + "\n")
        self.process = spawn([installed("redis-server"), str(folder / "conf"), *flags])

    def cluster(self, *arguments):
        return self.redis.execute_command("CLUSTER", *arguments)

    def is_in_sync(self):
        return self.redis.info("replication").get("master_link_status") == "up"

    def kill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.redis.close()
        self.process.send_signal(signal.SIGCONT)
        self.process.kill()
        stop(self.process)


class Servers(ExitStack):
    """Whatever is started through this ends with it."""

    def __init__(self, folder):
        super().__init__()
        self._folder = folder

    def live(self, url):
        live = Live(url)
        self.callback(live.close)
        return live

    def node(self, *settings, tls=None):
        durable = ("appendonly yes", "appendfsync always", 'save ""', "repl-diskless-sync-delay 0")
        return self._start([*durable, *settings], tls)

    def replica(self, primary):
        replica = self.node(f"replicaof 127.0.0.1 {primary.port}")
        eventually(replica.is_in_sync)
        _await_replicas(primary)
        return replica

    def sentinel(self, primary, tls=None):
        settings = [
            f"sentinel monitor main 127.0.0.1 {primary.port} 2",
            "sentinel down-after-milliseconds main 2000",
            "sentinel failover-timeout main 5000",
        ]
        return self._start(settings, tls, "--sentinel")

    def sentinels(self, primary):
        sentinels = [self.sentinel(primary) for _ in range(3)]
        for sentinel in sentinels:
            eventually(lambda sentinel=sentinel: _knows_everyone(sentinel))
        return sentinels

    def cluster(self, tls=None):
        """Three primaries, each with a third of the slots."""
        nodes = [self._cluster_node(tls) for _ in range(3)]
        for position, node in enumerate(nodes):
            node.cluster("SET-CONFIG-EPOCH", position + 1)
            node.cluster("ADDSLOTSRANGE", SLOTS * position // 3, SLOTS * (position + 1) // 3 - 1)
        for node in nodes[1:]:
            node.cluster("MEET", "127.0.0.1", nodes[0].port, nodes[0].bus_port)
        for node in nodes:
            eventually(lambda node=node: _is_whole(node))
        return nodes

    def cluster_replica(self, primary, nodes):
        replica = self._cluster_node(None)
        replica.cluster("MEET", "127.0.0.1", primary.port, primary.bus_port)
        patiently(lambda: replica.cluster("REPLICATE", primary.cluster("MYID")))
        eventually(replica.is_in_sync)
        _await_replicas(primary)
        for node in nodes:
            eventually(lambda node=node: node.cluster("REPLICAS", primary.cluster("MYID")))
        return replica

    def _cluster_node(self, tls):
        bus_port = free_port()
        node = self.node(
            *("cluster-enabled yes", f"cluster-port {bus_port}", "cluster-node-timeout 3000"),
            "cluster-require-full-coverage no",
            tls=tls,
        )
        node.bus_port = bus_port
        return node

    def _start(self, settings, tls, *flags):
        node = Node(self._folder, settings, tls, flags)
        self.callback(node.close)
        patiently(node.redis.ping)
        return node


def _await_replicas(primary):
    """A new replica is sent writes only some time after it calls itself in sync."""
    with primary.redis.pipeline(transaction=False) as pipeline:
        eventually(lambda: pipeline.publish("sync", "").wait(1, 200).execute()[1])


def _knows_everyone(sentinel):
    state = sentinel.redis.sentinel_master("main")
    return state["num-other-sentinels"] == 2 and state["num-slaves"]


def _is_whole(node):
    info = node.cluster("INFO")
    return b"cluster_state:ok" in info and b"cluster_slots_ok:%d" % SLOTS in info


def addresses(nodes):
    return ",".join(node.address for node in nodes)


def holder(nodes, key):
    """The node that has a key, by asking each."""
    for node in nodes:
        try:
            if node.redis.exists(key):
                return node
        except redis.ResponseError:  # MOVED
            continue
    return None
