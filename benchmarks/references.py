"""The two references, each a FastStream service: python -m benchmarks.references NAME URL REGIME.

Both use the namespace of GRIDSETTLE_NAMESPACE, and give one result for each event.
"""

import gc
import logging
import os
import sys
from datetime import datetime
from decimal import Decimal
from typing import Any

import msgspec
import uvloop
from faststream import AckPolicy, FastStream, StreamMessage
from faststream.redis import RedisBroker, StreamSub
from pydantic import BaseModel
from redis.asyncio import Redis

from gridsettle.streams.keys import DATA, GROUP, Keys

_QUIET = logging.getLogger("reference")  # a line of log for each message would be unfair to them


class Reading(BaseModel):
    unit: str
    start: datetime | None = None
    energy_mwh: Decimal = Decimal(0)
    spinning_mw: Decimal = Decimal(0)


def plain(url: str, keys: Keys) -> FastStream:
    """FastStream as its tutorial uses it, doing only the hourly formula."""
    broker = RedisBroker(url, logger=_QUIET)

    @broker.subscriber(stream=StreamSub(keys.events, group=GROUP, consumer="plain"))
    @broker.publisher(stream=keys.results)
    async def settle(reading: Reading) -> dict[str, str]:
        energy = reading.energy_mwh * 1151
        operated = (reading.energy_mwh + reading.spinning_mw) * 401
        peak = energy if reading.start and 18 <= reading.start.hour < 23 else 0
        return {"subject": reading.unit, "total": str(energy + operated + peak)}

    return FastStream(broker, logger=None)


_COMMIT = """
for i = 2, #ARGV, 4 do
  redis.call('HSET', KEYS[1], ARGV[i + 1], ARGV[i + 2])
  redis.call('XADD', KEYS[2], '*', '__data__', ARGV[i + 3])
  redis.call('XACK', KEYS[3], ARGV[1], ARGV[i])
end
"""


class Event(msgspec.Struct):
    type: str
    unit: str = ""
    branch: str = ""
    bus: str = ""
    start: str = ""
    day: str = ""
    period: int = 0
    energy_mwh: Decimal | None = None
    spinning_mw: Decimal | None = None
    available_mw: Decimal | None = None
    loss_mw: Decimal | None = None
    demand_mw: Decimal | None = None


def ceiling(url: str, keys: Keys) -> FastStream:
    """A batched read, then decode, one write, one result and the acknowledgement. No rules."""
    broker = RedisBroker(url, logger=_QUIET, apply_types=False)
    commit = Redis.from_url(url).register_script(_COMMIT)
    decode, encode = msgspec.json.Decoder(Event).decode, msgspec.json.Encoder().encode

    async def parse(raw: Any) -> StreamMessage[Any]:
        return StreamMessage(raw_message=raw, body=b"")

    async def unwrap(message: StreamMessage[Any]) -> Any:
        return message.raw_message

    events = StreamSub(keys.events, group=GROUP, consumer="ceiling", batch=True, max_records=2000)

    @broker.subscriber(stream=events, parser=parse, decoder=unwrap, ack_policy=AckPolicy.MANUAL)
    async def move(batch: Any) -> None:
        arguments: list[Any] = [GROUP]
        for entry_id, entry in zip(batch["message_ids"], batch["data"], strict=True):
            event = decode(entry[DATA])
            subject = event.unit or event.branch or event.bus
            period = event.start or f"{event.day} {event.period}"
            value = event.energy_mwh or event.loss_mw or event.demand_mw
            result = {"subject": subject, "period": period, "values": {"value": value}}
            result["cause"] = entry_id.decode()
            arguments += entry_id, f"{subject}/{period}", entry[DATA], encode(result)
        await commit(keys=[keys.pages, keys.results, keys.events], args=arguments)

    return FastStream(broker, logger=None)


if __name__ == "__main__":
    name, url, regime = sys.argv[1:]
    app = {"plain": plain, "ceiling": ceiling}[name](
        url, Keys(os.environ["GRIDSETTLE_NAMESPACE"], regime)
    )
    if name == "ceiling":  # the same tuning of the collector as the services have
        gc.freeze()
        gc.set_threshold(200_000)
    uvloop.run(app.run())
