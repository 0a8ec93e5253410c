"""Publishing events."""

from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any

from litestar import Request, post
from msgspec import Struct

from gridsettle.files import ReadOptions
from gridsettle.model.events import Event
from gridsettle.model.messages import Coded
from gridsettle_gateway.backend import Backend, Injected
from gridsettle_gateway.bodies import Bodies, Body, Refused
from gridsettle_gateway.metrics import Metrics
from gridsettle_gateway.routes.parameters import described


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


@post("/events", status_code=200, summary="Publish events")
async def publish(
    request: Request[Any, Any, Any],
    backend: Injected[Backend],
    bodies: Injected[Bodies],
    metrics: Injected[Metrics],
    options: Injected[ReadOptions],
    check: Annotated[bool, described("Only check them: store nothing.")] = False,
) -> Intake:
    """Takes a JSON array, JSON Lines or files, and answers once the good events are stored."""
    async with bodies.receive(request, options) as body:
        intake = await backend.run(lambda: _take(body, backend, check))
    if not check:
        metrics.events.labels("taken").inc(intake.taken)
        metrics.events.labels("refused").inc(len(intake.refused))
    return intake


def _take(body: Body, backend: Backend, check: bool) -> Intake:
    types: Counter[str] = Counter()

    def counted() -> Iterator[Event]:
        for event in body.events():
            types[event.table.event_type] += 1
            yield event

    if check:
        return Intake(
            sum(1 for _ in counted()), body.refused, types, body.notes, {}, body.note_codes
        )
    receipt = backend.publish(counted())
    return Intake(receipt.taken, body.refused, types, body.notes, receipt.last_ids, body.note_codes)


ROUTES = [publish]
