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
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from gridsettle.errors import ServerError
from gridsettle.service.writer import Writer
from gridsettle.streams.batches import Delivery
from gridsettle.streams.connection import address_of, connect, server_errors
from gridsettle.streams.topology import topology_of

# Small enough that even entries at the size limit fit in memory; the writer joins reads up.
READ_ENTRIES = 2_000


class _Reads:
    """What FastStream reads through: for each subscription, the node that holds its stream.

    Left alone, FastStream sleeps 5 s after a lost connection and then reads on from a position that
    a failover may have taken back, and it repeats a refused read or a failed PING without a pause.
    Its cluster client also needs every shard to answer. Here a failed read ends the subscription.
    """

    def __init__(self, url: str) -> None:
        self._options = {**topology_of(url).options, "retry": Retry(NoBackoff(), 0)}
        self._connection = connect(url)
        self._open: dict[str, tuple[Any, Callable[[ServerError], None]]] = {}

    @asynccontextmanager
    async def of(self, stream: str, fail: Callable[[ServerError], None]) -> AsyncIterator[None]:
        with server_errors():
            address = await asyncio.to_thread(address_of, self._connection, stream)
        client = redis.asyncio.Redis(**self._options, **address)
        self._open[stream] = client, fail
        try:
            yield
        finally:
            del self._open[stream]
            await client.aclose()

    async def xread(self, streams: dict[str, str], **options: Any) -> Any:
        ((client, fail),) = (self._open[stream] for stream in streams)
        try:
            with server_errors():
                return await client.xread(streams, **options)
        except ServerError as error:
            fail(error)
        return await asyncio.Future()  # until the subscriber is stopped

    async def ping(self) -> bool:
        """FastStream asks before the first read, which is the better test."""
        return True

    async def aclose(self) -> None:
        self._connection.close()


class _State(ConnectionState[Any]):
    def __init__(self, reads: _Reads) -> None:
        super().__init__()
        self._reads = reads

    async def connect(self) -> _Reads:
        self._client, self._connected = self._reads, True
        return self._reads


class Broker(RedisBroker):
    """A FastStream broker for `subscribed`, on any URL that `connect` takes."""

    def __init__(self, url: str) -> None:
        self.reads = _Reads(url)
        quiet = logging.getLogger("gridsettle.faststream")
        quiet.setLevel(logging.WARNING)
        super().__init__(logger=quiet, apply_types=False, graceful_timeout=1)

    def _make_connection_state(self, *_: object, **__: object) -> _State:
        return _State(self.reads)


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
        has_room = writer.offer(delivery)
        if len(delivery.ids) < READ_ENTRIES:
            # Caught up. Reading each event as it came would only take time from the writer.
            await asyncio.to_thread(writer.await_idle)
        elif not has_room:
            await asyncio.to_thread(writer.await_room)

    failures: list[ServerError] = []

    def fail(error: ServerError) -> None:
        failures.append(error)
        writer.stop()

    async with broker.reads.of(stream, fail):
        try:
            await subscriber.start()
            yield
        finally:
            writer.stop()
            await subscriber.stop()
    if failures:
        raise failures[0]
