"""Defending a figure: explanations, histories, what-ifs and statements."""

import re
import threading
from functools import partial
from itertools import islice
from typing import Annotated, Any, TypeAlias

from litestar import Request, get, post
from litestar.exceptions import TooManyRequestsException
from litestar.params import QueryParameter
from msgspec import Struct

from gridsettle.engine.sorting import Arrangement
from gridsettle.errors import GridsettleError
from gridsettle.explain.answers import Explanation
from gridsettle.files import ReadOptions
from gridsettle.history.answers import History
from gridsettle.model.messages import Coded, message
from gridsettle.model.results import Result
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.regimes import registry
from gridsettle_gateway.backend import Backend, Injected, blocking
from gridsettle_gateway.bodies import Bodies, Body, Refused
from gridsettle_gateway.routes.parameters import (
    Filters,
    Kind,
    Limit,
    OfStatus,
    Regime,
    Search,
    Sort,
    described,
)
from gridsettle_gateway.tables import Allowance, page_of, wrong_cursor

Subject: TypeAlias = Annotated[str, described("The result's subject.")]
Period: TypeAlias = Annotated[str, described("The result's period.")]
Closed: TypeAlias = Annotated[str | None, described("Only this closed period.")]
Number: TypeAlias = Annotated[
    int | None, QueryParameter(description="The number of a statement within its period.", ge=1)
]

_MAX_TRIED = 100_000
"""A what-if holds its events, and all that they change, in memory."""
_MAX_LOOKING_BACK = 2
"""Each reads the log, and holds what it settles again in memory."""
_looking_back = threading.BoundedSemaphore(_MAX_LOOKING_BACK)


class Trial(Struct, frozen=True):
    """What some events would do."""

    results: list[Result]
    """The first `limit` that would change, each with `delta` against today's."""
    changed: int
    """How many would change in all."""
    refused: list[Refused]
    """The events that would not be taken, and the rules that would fail."""
    ignored: int
    """How many events would change no fact, being repeats or older versions."""
    notes: list[str]
    """What the file reader assumed or left out."""
    note_codes: list[Coded]
    """For each of `notes`, its code and arguments."""


class Statements(Struct, frozen=True):
    """The statements of closed periods, by period and number."""

    statements: list[Statement]


class AdjustmentsPage(Struct, frozen=True, omit_defaults=True):
    """Some of the changes since periods were closed, the oldest first."""

    adjustments: list[Adjustment]
    next: str | None
    """Pass it as `cursor`, with the same filters, for the rest. Null on the last page."""
    total: int | None = None
    """How many there are on all pages. Only with `sort`, `search` or `status`."""


@get("/explain", summary="Why a figure is what it is")
@blocking
def explain(
    backend: Injected[Backend],
    regime: Regime,
    kind: Kind,
    subject: Subject,
    period: Period,
    value: Annotated[str | None, described("Only this one of its values.")] = None,
    opened: Annotated[
        list[str] | None,
        QueryParameter(name="open", description="The path of a folded node to show, or `all`."),
    ] = None,
    as_of: Annotated[
        str | None, described("As it stood at a time, a revision number or a statement's id.")
    ] = None,
    since: Annotated[
        str | None, described("Add what has moved it since then. It takes the same as `as_of`.")
    ] = None,
) -> Explanation:
    """A tree from the figure down to its inputs, found by running its rules again."""
    explained = partial(
        backend.explain, regime, kind, subject, period, value=value, open=opened or ()
    )
    if as_of is None and since is None:
        return explained()
    if not _looking_back.acquire(blocking=False):
        raise TooManyRequestsException(
            message(
                "too-many-looking-back",
                "{count} explanations of the past are under way: try again shortly",
                count=_MAX_LOOKING_BACK,
            )
        )
    try:
        return explained(as_of=as_of, since=since)
    finally:
        _looking_back.release()


@get("/history", summary="A figure's revisions")
@blocking
def history(
    backend: Injected[Backend],
    regime: Regime,
    kind: Kind,
    subject: Subject,
    period: Period,
    start: Annotated[str | None, described("The `next` of the page before.")] = None,
    limit: Annotated[int, QueryParameter(description="At most so many.", ge=1, le=1000)] = 50,
) -> History:
    """The newest first, each with its delta and the events that caused it."""
    return backend.history(regime, kind, subject, period, limit=limit, start=start)


@post("/what-if", status_code=200, summary="Try events")
async def what_if(
    request: Request[Any, Any, Any],
    backend: Injected[Backend],
    bodies: Injected[Bodies],
    filters: Injected[Filters],
    options: Injected[ReadOptions],
    limit: Limit = 1000,
) -> Trial:
    """Takes the same bodies as /events, and writes nothing. The filters select the results."""
    async with bodies.receive(request, options) as body:
        return await backend.run(lambda: _tried(backend, body, filters, limit))


def _tried(backend: Backend, body: Body, filters: Filters, limit: int) -> Trial:
    events = list(islice(body.events(), _MAX_TRIED + 1))
    if len(events) > _MAX_TRIED:
        raise GridsettleError(
            message(
                "what-if-too-large",
                "a what-if here takes {most:,} events: use `gridsettle what-if` for more",
                most=_MAX_TRIED,
            )
        )
    only = filters.selection
    answer = backend.what_if(events, kind=only.kind, subject=only.subject, period=only.period)
    changed = list(filter(filters.takes, answer.results))
    refused = body.refused + [
        Refused(None, each.where, each.reason, each.reason_code) for each in answer.refused
    ]
    return Trial(
        changed[:limit], len(changed), refused, answer.ignored, body.notes, body.note_codes
    )


@get("/statements", summary="Statements")
@blocking
def statements(backend: Injected[Backend], regime: Regime, period: Closed = None) -> Statements:
    """To issue one, publish the event REGIME.close."""
    return Statements(backend.statements(regime, period))


@get("/adjustments", summary="Changes since closing")
@blocking
def adjustments(
    backend: Injected[Backend],
    regime: Regime,
    period: Closed = None,
    statement: Number = None,
    cursor: Annotated[str | None, described("The `next` of the page before.")] = None,
    limit: Limit = 1000,
    sort: Sort = None,
    search: Search = None,
    status: OfStatus = None,
) -> AdjustmentsPage:
    """A statement plus its adjustments equals the current figure."""
    found = backend.adjustments(regime, period, statement=statement)
    if wanted := Arrangement(sort, search, status):
        wanted.check(registry.rulebook(regime).kinds.values())
        rows = Allowance().counted(found)
        return AdjustmentsPage(*page_of(rows, wanted, cursor, limit, latest=False))
    if cursor and not re.fullmatch("[0-9]{1,12}", cursor):
        raise wrong_cursor()
    start = int(cursor or 0)  # they are only ever added at the end, so a count is a stable place
    page = list(islice(found, start, start + limit + 1))
    return AdjustmentsPage(page[:limit], str(start + limit) if len(page) > limit else None)


ROUTES = [explain, history, what_if, statements, adjustments]
