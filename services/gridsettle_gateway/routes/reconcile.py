"""Comparing an operator's statement with the results."""

from typing import Annotated, Any

from litestar import Request, post
from msgspec import structs

from gridsettle.compare.answers import Reconciliation
from gridsettle.errors import GridsettleError
from gridsettle.files import ReadOptions
from gridsettle.model.messages import Coded, message
from gridsettle_gateway.backend import Backend, Injected
from gridsettle_gateway.bodies import Bodies, Body
from gridsettle_gateway.isolation import isolated
from gridsettle_gateway.routes.parameters import described

_MOST_COMPARED = 50_000
"""Both sides are held in memory, and every difference is in the one answer."""


class Comparison(Reconciliation, frozen=True, kw_only=True):
    """An operator's statement against the current results."""

    notes: list[str]
    """What the file reader assumed or left out."""
    note_codes: list[Coded]
    """For each of `notes`, its code and arguments."""


@post("/reconcile", status_code=200, summary="Compare an operator's statement")
async def reconcile(
    request: Request[Any, Any, Any],
    backend: Injected[Backend],
    bodies: Injected[Bodies],
    options: Injected[ReadOptions],
    tolerance: Annotated[
        str, described("The largest difference to let pass, in each value's own unit.")
    ] = "0",
) -> Comparison:
    """Takes one file, of up to 50,000 values against 50,000 results, and writes nothing.

    `set` gives the regime, kind or period of a file that has no column for it, and `map` says
    which column is the subject or a value.
    """
    async with bodies.receive(request, options) as body:
        return await backend.run(lambda: _compared(backend, body, tolerance))


def _compared(backend: Backend, body: Body, tolerance: str) -> Comparison:
    if len(body.files) > 1:
        raise GridsettleError(message("one-statement", "send one statement at a time"))
    found = backend.reconcile(
        body.files[0],
        tolerance=tolerance,
        options=body.options,
        notify=body.note,
        limit=_MOST_COMPARED,
        isolate=isolated,
    )
    return Comparison(**structs.asdict(found), notes=body.notes, note_codes=body.note_codes)


ROUTES = [reconcile]
