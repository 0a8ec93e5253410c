"""Reading results: a page at a time, live, and the latest restatements."""

import base64
import string
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import islice
from typing import Annotated, TypeAlias
from urllib.parse import quote

import msgspec
from litestar import Response, get
from litestar.params import HeaderParameter
from litestar.response import Stream
from msgspec import Struct

from gridsettle.engine.query import stored_results
from gridsettle.engine.records import StoredResult, decode_result
from gridsettle.engine.revisions import entry_order
from gridsettle.errors import GridsettleError
from gridsettle.history.revisions import last_id_at, results_as_of
from gridsettle.model.results import Result
from gridsettle.regimes import registry
from gridsettle.regimes.translations import ENGLISH, Translator
from gridsettle.streams.keys import DATA
from gridsettle.streams.log import Log
from gridsettle_gateway.backend import Backend, Injected, blocking
from gridsettle_gateway.feed import Feeds
from gridsettle_gateway.routes.parameters import AsOf, Filters, Limit, described

Identity: TypeAlias = tuple[str, str, str, str]

_PLAIN_IN_HEADER = " " + string.punctuation.replace("%", "")
_REVISIONS_SEARCHED = 5000
_REVISIONS_A_READ = 500


class ResultsPage(Struct, frozen=True):
    """Some current results."""

    results: list[Result]
    next: str | None
    """Pass it as `cursor`, with the same filters, for the rest. Null on the last page."""


class Restatement(Struct, frozen=True):
    """A revision that moved a figure published before."""

    id: str
    """Its id on the results stream, which starts with its time in milliseconds."""
    result: Result


class Restatements(Struct, frozen=True):
    """The latest restatements, the newest first."""

    restatements: list[Restatement]


@get("/results", summary="Current results")
@blocking
def results(
    backend: Injected[Backend],
    filters: Injected[Filters],
    cursor: Annotated[str | None, described("The `next` of the page before.")] = None,
    limit: Limit = 1000,
    as_of: AsOf = None,
) -> Response[ResultsPage]:
    """The latest revision of each result, less the withdrawn.

    When a filter matches nothing, the header Gridsettle-Warning says so, percent-encoded.
    """
    after = _identity_in(cursor, filters) if cursor else None
    page = list(islice(selected(backend, filters, after, as_of), limit + 1))
    rest = _cursor_at(page[limit - 1]) if len(page) > limit else None
    headers = {} if page or cursor else warning(backend, filters, as_of)
    return Response(ResultsPage(page[:limit], rest), headers=headers)


def selected(
    backend: Backend, filters: Filters, after: Identity | None = None, as_of: str | None = None
) -> Iterator[Result]:
    """What `Client.results` gives, but from a cursor on."""
    for regime in filters.regimes[filters.regimes.index(after[0]) if after else 0 :]:
        resume = after[1:] if after and after[0] == regime else None
        stored = _stored(backend, regime, filters, resume)
        found: Iterator[Result] = (each.result for each in stored)
        if as_of:
            log = Log(backend.connection, backend.keys(regime).results)
            last = last_id_at(as_of, registry.rulebook(regime).regime.zone)
            found = results_as_of(stored, log, last)
        yield from (each for each in found if each.status != "withdrawn" and filters.takes(each))


def warning(
    backend: Backend, filters: Filters, as_of: str | None, language: str = ENGLISH
) -> dict[str, str]:
    """The header for filters that selected nothing, so that the answer itself stays as it is."""
    regime = filters.regimes[0] if len(filters.regimes) == 1 else None
    said = backend.unmatched(regime=regime, **asdict(filters.selection), as_of=as_of)
    if said is None:
        return {}
    return {"Gridsettle-Warning": quote(Translator(language).text(said), _PLAIN_IN_HEADER)}


def _stored(
    backend: Backend, regime: str, filters: Filters, resume: tuple[str, str, str] | None
) -> Iterator[StoredResult]:
    selections = [filters.selection]
    if filters.summary:  # kind by kind, so that the detail is never read
        selections = [replace(filters.selection, kind=kind) for kind in filters.kinds(regime)]
    store = backend.store(regime)
    for selection in selections:
        yield from stored_results(registry.rulebook(regime), store, selection, resume)


def _cursor_at(last: Result) -> str:
    identity = msgspec.json.encode((last.regime, last.kind, last.subject, last.period))
    return base64.urlsafe_b64encode(identity).decode().rstrip("=")


def _identity_in(cursor: str, filters: Filters) -> Identity:
    try:
        identity = msgspec.json.decode(base64.urlsafe_b64decode(cursor + "=="), type=Identity)
        if identity[0] in filters.regimes and identity[1] in filters.kinds(identity[0]):
            return identity
    except (ValueError, msgspec.DecodeError):
        pass
    raise GridsettleError("cursor: is not the `next` of a page with these filters")


@get("/feed", summary="Live results", media_type="text/event-stream")
async def feed(
    feeds: Injected[Feeds],
    filters: Injected[Filters],
    after: Annotated[
        str | None, described("An `id` to resume at, or `start` for the oldest revision kept.")
    ] = None,
    last_event_id: Annotated[
        str | None, HeaderParameter(name="Last-Event-ID", description="It beats `after`.")
    ] = None,
) -> Stream:
    """Server-sent events. Each message is a `Result`; the event `gap` holds a `Gap`."""
    messages = await feeds.open(filters.regimes, last_event_id or after, filters.takes)
    return Stream(messages, media_type="text/event-stream", headers={"X-Accel-Buffering": "no"})


@get("/restatements", summary="The latest restatements")
@blocking
def restatements(
    backend: Injected[Backend], filters: Injected[Filters], limit: Limit = 50
) -> Restatements:
    """Found among the last 5,000 revisions of each regime."""
    found = [
        each
        for regime in filters.regimes
        for each in islice(_restated(backend, regime, filters), limit)
    ]
    found.sort(key=lambda each: entry_order(each.id), reverse=True)
    return Restatements(found[:limit])


def _restated(backend: Backend, regime: str, filters: Filters) -> Iterator[Restatement]:
    stream, before = backend.keys(regime).results, "+"
    for _ in range(_REVISIONS_SEARCHED // _REVISIONS_A_READ):
        entries = backend.connection.xrevrange(stream, before, count=_REVISIONS_A_READ)
        for entry, fields in entries:
            result = decode_result(fields[DATA])
            if result.revision > 1 and result.delta and filters.takes(result):
                yield Restatement(entry.decode(), result)
        if len(entries) < _REVISIONS_A_READ:
            return
        before = f"({entries[-1][0].decode()}"


ROUTES = [results, feed, restatements]
