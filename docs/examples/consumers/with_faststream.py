"""Print each unit's monthly total as it changes."""

import asyncio
import os
from decimal import Decimal

from faststream import FastStream
from faststream.redis import RedisBroker, StreamSub
from pydantic import BaseModel

URL = os.environ.get("GRIDSETTLE_REDIS_URL", "redis://127.0.0.1:7379")
NAMESPACE = os.environ.get("GRIDSETTLE_NAMESPACE", "gridsettle")

broker = RedisBroker(URL, logger=None)


class Result(BaseModel):
    kind: str
    subject: str
    period: str
    revision: int
    values: dict[str, Decimal | None]


# From the oldest entry kept. With "$" it would read only what is new.
@broker.subscriber(stream=StreamSub(f"{{{NAMESPACE}:ar-generation}}:results", last_id="0"))
async def show(result: Result) -> None:
    if result.kind == "unit-month":
        print(result.subject, result.period, result.revision, result.values["total"], flush=True)


if __name__ == "__main__":
    asyncio.run(FastStream(broker, logger=None).run())
