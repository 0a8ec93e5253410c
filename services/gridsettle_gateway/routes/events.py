"""Publishing events."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any

from litestar import Request, post
from msgspec import Struct, structs

from gridsettle.client import Receipt
from gridsettle.files import ReadOptions
from gridsettle.model.events import Event
from gridsettle.model.messages import Coded
from gridsettle.model.outcomes import Counts
from gridsettle.model.results import Refusal
from gridsettle_gateway.backend import Backend, Injected
from gridsettle_gateway.bodies import Bodies, Body, Refused
from gridsettle_gateway.metrics import Metrics
from gridsettle_gateway.routes.parameters import described

_WAIT_SECONDS = 300


class Intake(Struct, frozen=True, omit_defaults=True):
    """What became of the events in a request."""

    taken: int
    """How many the server has stored; with `check`, how many it would store."""
    refused: list[Refused]
    types: dict[str, int]
    """Those taken, by type."""
    notes: list[str]
    """What the file reader assumed or left out."""
    last_ids: dict[str, str]
    """By regime: the stream id of the last one stored."""
    note_codes: list[Coded] = []
    """For each of `notes`, its code and arguments. Absent with no notes."""
    counts: Counts | None = None
    """With `wait`: what they did. Absent too if the service does not say."""


@post("/events", status_code=200, summary="Publish events")
async def publish(
    request: Request[Any, Any, Any],
    backend: Injected[Backend],
    bodies: Injected[Bodies],
    metrics: Injected[Metrics],
    options: Injected[ReadOptions],
    check: Annotated[bool, described("Only check them: store nothing.")] = False,
    wait: Annotated[bool, described("Answer once they are settled, with counts.")] = False,
) -> Intake:
    """Takes a JSON array, JSON Lines or files, and answers once the good events are stored."""
    sender = f"gateway, for {request.client.host}" if request.client else "gateway"
    async with bodies.receive(request, options) as body:
        intake, receipt = await backend.run(lambda: _take(body, backend, check, sender))
    if not check:
        metrics.events.labels("taken").inc(intake.taken)
        metrics.events.labels("refused").inc(len(intake.refused))
    if wait and receipt:
        settled = await backend.run(
            lambda: backend.wait(receipt, timeout=_WAIT_SECONDS), backend.waiters
        )
        return structs.replace(intake, counts=settled.counts)
    return intake


def _take(body: Body, backend: Backend, check: bool, sender: str) -> tuple[Intake, Receipt | None]:
    types: Counter[str] = Counter()

    def counted() -> Iterator[Event | Refusal]:
        for each in body.with_refusals():
            if isinstance(each, Event):
                types[each.table.event_type] += 1
            yield each

    receipt = None if check else backend.publish(counted(), sender=sender)
    taken, last_ids = (
        (receipt.taken, receipt.last_ids)
        if receipt
        else (sum(isinstance(each, Event) for each in counted()), {})
    )
    for warning in receipt.warnings if receipt else ():
        body.note(warning)
    return Intake(taken, body.refused, types, body.notes, last_ids, body.note_codes), receipt


ROUTES = [publish]
