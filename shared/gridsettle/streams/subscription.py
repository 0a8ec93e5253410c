"""Reading a regime's events through FastStream, without the defaults that lose data.

The subscriber reads from the committed cursor and not through a consumer group. So the first start
begins at the first event, a restart begins at the first uncommitted one, and there is no pending
list to reclaim and no group to lose. Entries reach the writer as bytes, to be decoded one by one.
"""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from faststream import StreamMessage
from faststream.redis import RedisBroker, StreamSub

from gridsettle.streams.batches import Delivery
from gridsettle.streams.connection import OPTIONS
from gridsettle.streams.writer import Writer

# Small enough that even entries at the size limit fit in memory; the writer joins reads up.
READ_ENTRIES = 2_000


def broker_for(url: str) -> RedisBroker:
    options = {name: value for name, value in OPTIONS.items() if name != "protocol"}
    quiet = logging.getLogger("gridsettle.faststream")
    quiet.setLevel(logging.WARNING)
    return RedisBroker(url, logger=quiet, apply_types=False, graceful_timeout=1, **options)


async def _parse(raw: Any) -> StreamMessage[Any]:
    return StreamMessage(raw_message=raw, body=b"")


async def _decode(message: StreamMessage[Any]) -> Any:
    return Delivery(message.raw_message["message_ids"], message.raw_message["data"])


@asynccontextmanager
async def subscribed(broker: RedisBroker, stream: str, writer: Writer) -> AsyncIterator[None]:
    """Feed the writer with everything after its cursor, until the block ends."""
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

    try:
        await subscriber.start()
        yield
    finally:
        writer.stop()
        await subscriber.stop()
