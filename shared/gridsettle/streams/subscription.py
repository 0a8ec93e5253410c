"""Reading a regime's events through FastStream, without the defaults that lose data.

The subscriber reads from the committed cursor and not through a consumer group. So the first start
begins at the first event, a restart begins at the first uncommitted one, and there is no pending
list to reclaim and no group to lose. Entries reach the writer as bytes, to be decoded one by one.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

import redis.asyncio
from faststream import StreamMessage
from faststream.redis import RedisBroker, StreamSub
from faststream.redis.configs import ConnectionState
from redis.asyncio.cluster import ClusterNode
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from gridsettle.errors import ServerError
from gridsettle.streams.batches import Delivery
from gridsettle.streams.cluster import CLUSTER_OPTIONS
from gridsettle.streams.connection import server_errors
from gridsettle.streams.topology import Topology, topology_of
from gridsettle.streams.writer import Writer

# Small enough that even entries at the size limit fit in memory; the writer joins reads up.
READ_ENTRIES = 2_000


def _async_client(topology: Topology) -> Any:
    options = {**topology.options, "retry": Retry(NoBackoff(), 0)}
    if topology.kind == "cluster":
        nodes = [ClusterNode(*node) for node in topology.nodes]
        return redis.asyncio.RedisCluster(startup_nodes=nodes, **CLUSTER_OPTIONS, **options)
    if topology.kind == "sentinel":
        sentinels = redis.asyncio.Sentinel(
            topology.nodes, sentinel_kwargs=topology.sentinel_options
        )
        return sentinels.master_for(topology.primary, **options)
    return redis.asyncio.Redis(**options)


class _WatchedClient:
    """The client that FastStream reads with.

    Left alone, FastStream sleeps 5 s after a lost connection and then reads on from a position that
    a failover may have taken back, and it repeats a refused read or a failed PING without a pause.
    """

    def __init__(self, topology: Topology) -> None:
        self._client = _async_client(topology)
        self.watchers: dict[str, Callable[[ServerError], None]] = {}
        """By stream: whom to tell that a read has failed."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._client, name)

    async def ping(self) -> bool:
        try:
            with server_errors():
                return bool(await asyncio.wait_for(self._client.ping(), 1))
        except (ServerError, TimeoutError):
            return False

    async def xread(self, streams: dict[str, str], **options: Any) -> Any:
        watcher = self.watchers.get(next(iter(streams)))
        try:
            with server_errors():
                return await self._client.xread(streams, **options)
        except ServerError as error:
            if watcher is None:
                raise
            watcher(error)
        return await asyncio.Future()  # until the subscriber is stopped


class _State(ConnectionState[Any]):
    def __init__(self, client: _WatchedClient) -> None:
        super().__init__()
        self._watched = client

    async def connect(self) -> Any:
        self._client, self._connected = self._watched, True
        return self._watched


class Broker(RedisBroker):
    """A FastStream broker for any URL that `connect` takes."""

    def __init__(self, url: str) -> None:
        self.client = _WatchedClient(topology_of(url))
        quiet = logging.getLogger("gridsettle.faststream")
        quiet.setLevel(logging.WARNING)
        super().__init__(logger=quiet, apply_types=False, graceful_timeout=1)

    def _make_connection_state(self, *_: object, **__: object) -> _State:
        return _State(self.client)


def broker_for(url: str) -> Broker:
    return Broker(url)


async def _parse(raw: Any) -> StreamMessage[Any]:
    return StreamMessage(raw_message=raw, body=b"")


async def _decode(message: StreamMessage[Any]) -> Any:
    return Delivery(message.raw_message["message_ids"], message.raw_message["data"])


@asynccontextmanager
async def subscribed(broker: Broker, stream: str, writer: Writer) -> AsyncIterator[None]:
    """Feed the writer with everything after its cursor, until the block ends.

    A failed read stops the writer, and is raised as a `ServerError` when the block ends.
    """
    events = StreamSub(
        stream,
        batch=True,
        max_records=READ_ENTRIES,
        last_id=writer.start.cursor,
        polling_interval=1000,
    )

    subscriber = broker.subscriber(
        stream=events, parser=_parse, decoder=_decode, no_reply=True, persistent=False
    )

    @subscriber
    async def receive(delivery: Delivery) -> None:
        if not writer.offer(delivery):
            await asyncio.to_thread(writer.await_room)

    failures: list[ServerError] = []

    def fail(error: ServerError) -> None:
        failures.append(error)
        writer.stop()

    broker.client.watchers[stream] = fail
    try:
        await subscriber.start()
        yield
    finally:
        writer.stop()
        await subscriber.stop()
        del broker.client.watchers[stream]
    if failures:
        raise failures[0]
