"""Connecting to the server that a URL names."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.resources import files
from typing import Any, TypeAlias

import redis
from redis.backoff import NoBackoff
from redis.exceptions import MovedError, RedisClusterException
from redis.retry import Retry

from gridsettle.errors import ServerError
from gridsettle.streams.cluster import Cluster
from gridsettle.streams.options import StreamSettings
from gridsettle.streams.topology import topology_of
from gridsettle.streams.topology import without_secrets as without_secrets

# redis-py types its replies as unions of every protocol's and of sync and async: too wide to use.
Connection: TypeAlias = Any
Entry: TypeAlias = tuple[bytes, dict[bytes, bytes]]


def connect(url: str) -> Connection:
    """A client that never repeats a command by itself: a repeated XADD is a second event."""
    topology = topology_of(url)
    if topology.kind == "cluster":
        return Cluster(topology)
    options = {**topology.options, "retry": Retry(NoBackoff(), 0)}
    if topology.kind == "sentinel":
        sentinels = redis.Sentinel(topology.nodes, sentinel_kwargs=topology.sentinel_options)
        return sentinels.master_for(topology.primary, **options)
    return redis.Redis(**options)


def address_of(connection: Connection, key: str) -> dict[str, Any]:
    """The host and port of the primary that holds a key now; nothing if the URL says it."""
    if isinstance(connection, Cluster):
        node = connection.node_of(key)
        return {"host": node.host, "port": node.port}
    if isinstance(pool := connection.connection_pool, redis.SentinelConnectionPool):
        host, port = pool.sentinel_manager.discover_master(pool.service_name)
        return {"host": host, "port": port}
    return {}


@contextmanager
def server_errors(url: str = "") -> Iterator[None]:
    """Turn whatever redis-py raises into a `ServerError` that says what to do."""
    try:
        yield
    except (redis.RedisError, RedisClusterException) as error:
        raise ServerError(_explained(error, url)) from error


def _explained(error: BaseException, url: str) -> str:
    server = f"the server at {without_secrets(url)}" if url else "the server"
    if isinstance(error, RedisClusterException) and error.__cause__:
        error = error.__cause__  # why the last node that was tried did not answer
    if isinstance(error, redis.AuthenticationError):
        return f"{server} refused the user or password in the URL"
    if isinstance(error, MovedError) and url and "+cluster" not in url.partition(":")[0]:
        return f"{server} is a node of a cluster: start its URL with redis+cluster://"
    if not isinstance(error, redis.ConnectionError | redis.TimeoutError):
        return f"{server} refused: {error}"
    local = url.startswith("redis://")
    advice = " Start one with `gridsettle up`, or name yours with --redis." if local else ""
    return f"no answer from {server}: {str(error).rstrip('.')}.{advice}"


class Script:
    """A Lua script, sent whole each time: no restart or failover can then answer NOSCRIPT."""

    def __init__(self, connection: Connection, source: str, *, replicated: bool = True) -> None:
        settings = StreamSettings.load()
        self._connection = connection
        self._source = source
        self._replicas = settings.wait_replicas if replicated else 0
        self._wait_seconds = settings.wait_seconds

    def __call__(self, keys: Sequence[str], args: Sequence[object] = ()) -> Any:
        node = self._connection
        if not self._replicas:
            return node.eval(self._source, len(keys), *keys, *args)
        if isinstance(node, Cluster):
            node = node.get_redis_connection(node.node_of(keys[0]))
        # WAIT speaks only for the connection that wrote, and a pipeline keeps to one connection.
        with node.pipeline(transaction=False) as pipeline:
            pipeline.eval(self._source, len(keys), *keys, *args)
            pipeline.wait(self._replicas, int(self._wait_seconds * 1000))
            reply, confirmed = replies = pipeline.execute(raise_on_error=False)
        for each in replies:
            if isinstance(each, Exception):
                raise each
        if confirmed < self._replicas:
            raise ServerError(
                f"{confirmed} of the {self._replicas} replicas that GRIDSETTLE_WAIT_REPLICAS asks "
                f"for confirmed a write in {self._wait_seconds:g} s. The primary holds it, but a "
                "failover could lose it."
            )
        return reply


def script(connection: Connection, name: str, *, replicated: bool = True) -> Script:
    """One of this package's Lua scripts, as a function of `keys` and `args`."""
    source = (files(__package__) / f"{name}.lua").read_text()
    return Script(connection, source, replicated=replicated)


def stream_info(connection: Connection, stream: str) -> dict[str, Any]:
    """XINFO STREAM; a stream that does not exist yet is an empty one."""
    if connection.exists(stream):
        return dict(connection.xinfo_stream(stream))
    return {"length": 0, "entries-added": 0, "last-generated-id": b"0-0"}


def last_id(connection: Connection, stream: str) -> str:
    return str(stream_info(connection, stream)["last-generated-id"].decode())


def read_after(
    connection: Connection, positions: Mapping[str, str], count: int, block_ms: int
) -> list[tuple[str, list[Entry]]]:
    """The entries after a position in each of some streams, waiting a while if there are none."""
    reply = connection.xread(dict(positions), count=count, block=block_ms)
    return [(stream.decode(), entries) for stream, entries in reply or ()]


def durability_warnings(connection: Connection) -> list[str]:
    """The ways in which this server's settings can lose what it has acknowledged."""
    nodes = connection.primaries() if isinstance(connection, Cluster) else [connection]
    return list(dict.fromkeys(warning for node in nodes for warning in _weaknesses(node)))


def _weaknesses(node: Connection) -> list[str]:
    wanted = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
    try:
        found = {name: node.config_get(name).get(name) for name in wanted}
    except (redis.ConnectionError, redis.TimeoutError):
        return []  # another shard's outage is no reason not to start
    except redis.ResponseError:
        settings = ", ".join(f"{name} {value}" for name, value in wanted.items())
        return [f"the server does not show its settings: check that it runs with {settings}"]
    return [
        f"the server runs with {name} {found[name]}, which can lose data: set it to {value}"
        for name, value in wanted.items()
        if found[name] != value
    ]
