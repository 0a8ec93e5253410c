"""Redis Cluster, behind the same calls as one server."""

import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.cluster import ClusterNode, RedisCluster
from redis.crc import key_slot
from redis.retry import Retry

from gridsettle.streams.topology import Topology

_POLL_SECONDS = 0.02


class _Client(RedisCluster):
    """redis-py puts two questions to one fixed node, whose outage would then stop every regime."""

    def command(self: Any, **_: Any) -> Any:
        *others, last = self.get_nodes()
        for node in others:
            with suppress(redis.ConnectionError, redis.TimeoutError):
                return self.execute_command("COMMAND", target_nodes=node)
        return self.execute_command("COMMAND", target_nodes=last)

    def determine_slot(self, *args: Any) -> int | None:
        if args[0] == "XREAD":
            return key_slot(args[args.index(b"STREAMS") + 1].encode())
        return super().determine_slot(*args)


class Cluster:
    """A `RedisCluster` that connects on first use, so that a service can start before its server.

    It follows MOVED and ASK, after which nothing has run, and repeats a command for no other cause.
    """

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._client: Any = None
        self._connecting = threading.Lock()

    def __getattr__(self, name: str) -> Any:
        with self._connecting:
            if self._client is None:
                self._client = _Client(
                    startup_nodes=[ClusterNode(*node) for node in self._topology.nodes],  # type: ignore[no-untyped-call]
                    retry=Retry(NoBackoff(), 0),
                    # One shard's outage must not stop the regimes on the others.
                    require_full_coverage=False,
                    # The URL's names outlive the addresses that nodes announce.
                    dynamic_startup_nodes=False,
                    **self._topology.options,
                )
        return getattr(self._client, name)

    def __enter__(self) -> "Cluster":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._client is not None:
            self._client.close()

    def node_of(self, key: str) -> Any:
        """The primary that holds a key."""
        self.exists(key)  # brings the map of slots up to date after a move or a failover
        return self.get_node_from_key(key)

    def primaries(self) -> list[Any]:
        return [self.get_redis_connection(node) for node in self.get_primaries()]

    def xread(
        self, streams: Mapping[str, str], count: int | None = None, block: int | None = None
    ) -> Any:
        """One XREAD cannot span slots, so streams of several regimes are polled instead."""
        if len({key_slot(stream.encode()) for stream in streams}) == 1:
            return self.__getattr__("xread")(streams, count=count, block=block)
        deadline = time.monotonic() + (float("inf") if block == 0 else (block or 0) / 1000)
        while True:
            with self.pipeline(transaction=False) as pipeline:
                for stream, position in streams.items():
                    pipeline.xrange(stream, f"({position}", count=count)
                replies = zip(streams, pipeline.execute(), strict=True)
            found = [(stream.encode(), entries) for stream, entries in replies if entries]
            if found or time.monotonic() >= deadline:
                return found
            time.sleep(_POLL_SECONDS)
