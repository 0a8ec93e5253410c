"""Reading results: a page at a time, live, and the latest restatements."""

import string
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from itertools import islice
from operator import attrgetter
from typing import Annotated, TypeAlias
from urllib.parse import quote

from litestar import Response, get
from litestar.params import HeaderParameter
from litestar.response import Stream
from msgspec import Struct

from gridsettle.engine.query import stored_results
from gridsettle.engine.records import StoredResult
from gridsettle.engine.revisions import entry_order
from gridsettle.engine.sorting import Arrangement
from gridsettle.history.restatements import restatements_among
from gridsettle.history.revisions import Trail, last_id_at, results_as_of
from gridsettle.model.results import Result
from gridsettle.regimes import registry
from gridsettle.regimes.translations import ENGLISH, Translator
from gridsettle.streams.log import Log
from gridsettle_gateway.backend import Backend, Injected, blocking
from gridsettle_gateway.feed import Feeds
from gridsettle_gateway.routes.parameters import (
    AsOf,
    Filters,
    Limit,
    OfStatus,
    Search,
    Sort,
    described,
)
from gridsettle_gateway.tables import Allowance, from_cursor, page_of, to_cursor, wrong_cursor

Identity: TypeAlias = tuple[str, str, str, str]

_PLAIN_IN_HEADER = " " + string.punctuation.replace("%", "")
_REVISIONS_SEARCHED = 5000
_identity = attrgetter("regime", "kind", "subject", "period")


class ResultsPage(Struct, frozen=True, omit_defaults=True):
    """Some current results."""

    results: list[Result]
    next: str | None
    """Pass it as `cursor`, with the same filters, for the rest. Null on the last page."""
    total: int | None = None
    """How many there are on all pages. Only with `sort`, `search` or `status`."""


class Restatement(Struct, frozen=True):
    """A revision that moved a figure which was complete."""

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
    sort: Sort = None,
    search: Search = None,
    status: OfStatus = None,
) -> Response[ResultsPage]:
    """The latest revision of each result, less the withdrawn.

    When a filter matches nothing, the header Gridsettle-Warning says so, percent-encoded.
    With `sort`, `search` or `status` at most 30,000 rows are read, and more are refused.
    """
    if wanted := Arrangement(sort, search, status):
        page = _arranged(backend, filters, wanted, cursor, limit, as_of)
    else:
        after = _identity_in(cursor, filters) if cursor else None
        found = list(islice(selected(backend, filters, after, as_of), limit + 1))
        rest = to_cursor(_identity(found[limit - 1])) if len(found) > limit else None
        page = ResultsPage(found[:limit], rest)
    is_explained = page.results or cursor or search or status
    return Response(page, headers={} if is_explained else warning(backend, filters, as_of))


def _arranged(
    backend: Backend,
    filters: Filters,
    wanted: Arrangement,
    cursor: str | None,
    limit: int,
    as_of: str | None,
) -> ResultsPage:
    wanted.check(
        registry.rulebook(regime).kinds[kind]
        for regime in filters.regimes
        for kind in filters.kinds(regime)
    )
    allowance, holds_words = Allowance(), wanted.subject_test()

    def is_sought(subject: str) -> bool:
        if not holds_words(subject):
            allowance.spend()  # its entry in the index was read
        return holds_words(subject)

    rows = allowance.counted(selected(backend, filters, None, as_of, is_sought))
    return ResultsPage(*page_of(rows, wanted, cursor, limit))


def selected(
    backend: Backend,
    filters: Filters,
    after: Identity | None = None,
    as_of: str | None = None,
    is_sought: Callable[[str], bool] | None = None,
) -> Iterator[Result]:
    """What `Client.results` gives, but from a cursor on."""
    for regime in filters.regimes[filters.regimes.index(after[0]) if after else 0 :]:
        resume = after[1:] if after and after[0] == regime else None
        stored = _stored(backend, regime, filters, resume, is_sought)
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
    backend: Backend,
    regime: str,
    filters: Filters,
    resume: tuple[str, str, str] | None,
    is_sought: Callable[[str], bool] | None,
) -> Iterator[StoredResult]:
    selections = [filters.selection]
    if filters.summary:  # kind by kind, so that the detail is never read
        selections = [replace(filters.selection, kind=kind) for kind in filters.kinds(regime)]
    store = backend.store(regime)
    for selection in selections:
        yield from stored_results(registry.rulebook(regime), store, selection, resume, is_sought)


def _identity_in(cursor: str, filters: Filters) -> Identity:
    identity: Identity = from_cursor(cursor, Identity)
    if identity[0] not in filters.regimes or identity[1] not in filters.kinds(identity[0]):
        raise wrong_cursor()
    return identity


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
    """Changes to figures that were complete, among the last 5,000 revisions of each regime.

    A figure that fills up while provisional is not listed, nor a sum that grows by new members.
    """
    found = [each for regime in filters.regimes for each in _restated(backend, regime, filters)]
    found.sort(key=lambda each: entry_order(each.id), reverse=True)
    return Restatements(found[:limit])


def _restated(backend: Backend, regime: str, filters: Filters) -> list[Restatement]:
    stream = backend.keys(regime).results
    entries = backend.connection.xrevrange(stream, count=_REVISIONS_SEARCHED)
    revisions = [Trail.of(entry.decode(), fields) for entry, fields in reversed(entries)]
    found = restatements_among(revisions, Log(backend.connection, stream))
    return [Restatement(each.id, each.result) for each in found if filters.takes(each.result)]


ROUTES = [results, feed, restatements]
