"""The inputs: the facts that stand, the imports that gave them, and undoing one."""

import base64
import tempfile
from itertools import islice
from typing import IO, Annotated, Any

from litestar import Request, Response, get, post
from litestar.params import PathParameter, QueryParameter
from litestar.response import Stream
from msgspec import Struct

from gridsettle.cli.file_options import parse_pairs
from gridsettle.errors import GridsettleError
from gridsettle.model.imports import Import, Preview, SheetFormat, StandingFact, for_json
from gridsettle.model.messages import message
from gridsettle.publishing.facts import FactQuery
from gridsettle.regimes import registry
from gridsettle.regimes.translations import ENGLISH
from gridsettle_gateway.backend import Backend, Injected, blocking
from gridsettle_gateway.guard import checked_query
from gridsettle_gateway.problems import ConcurrencyLimit
from gridsettle_gateway.routes.exports import MEDIA_TYPES, file_chunks
from gridsettle_gateway.routes.parameters import AnyRegime, Language, Limit, described

_BAD_CURSOR = message("bad-facts-cursor", "cursor: is not the `next` of a page of these facts")


class FactsPage(Struct, frozen=True):
    """Some of the facts that stand, in the order of their keys."""

    facts: list[StandingFact]
    next: str | None
    """Pass it as `cursor`, with the same filters, for the rest. Null on the last page."""


class ImportsPage(Struct, frozen=True):
    """Some imports, the newest first."""

    imports: list[Import]
    next: int | None
    """Pass it as `cursor` for the rest. Null on the last page."""


class UndoAnswer(Struct, frozen=True, omit_defaults=True):
    """What became of an order to undo."""

    imports: list[Import] = []
    """The one import, as it now stands. With `wait`, its `undone` says what was done."""
    last_ids: dict[str, str] = {}
    """By regime: the stream id of the order. Absent if nothing was left to undo."""
    preview: Preview | None = None
    """With `preview`, and then alone: what it would do."""


@get("/facts", summary="The facts that stand")
async def facts(
    backend: Injected[Backend],
    exports: Injected[ConcurrencyLimit],
    event_type: Annotated[
        str, QueryParameter(name="type", description="Such as ar-generation.reading.")
    ],
    where: Annotated[list[str] | None, described("FIELD=TEXT, as --where of `facts`.")] = None,
    cursor: Annotated[str | None, described("The `next` of the page before.")] = None,
    limit: Limit = 1000,
    file_format: Annotated[
        SheetFormat | None,
        QueryParameter(name="format", description="All of them, as a file to edit and post."),
    ] = None,
    language: Language = ENGLISH,
) -> Response[FactsPage]:
    """Each with its version and origin, and with no personal field."""
    wanted = parse_pairs("where=FIELD=TEXT", where or [])
    query = await backend.run(lambda: FactQuery(event_type, wanted))
    if file_format is None:
        return Response(await backend.run(lambda: _page(backend, query, cursor, limit)))
    if cursor:
        raise GridsettleError(message("file-has-no-pages", "cursor: a file has no pages"))

    def written() -> IO[bytes]:
        # Whole before the first byte is sent, so that a failure is a status and not a short file.
        file = tempfile.TemporaryFile()  # noqa: SIM115
        backend.export_facts(event_type, file, file_format, where=wanted, language=language)
        return file

    with exports.hold():
        file = await backend.run(written)
    headers = {
        "Content-Disposition": f'attachment; filename="{query.table.event_type}.{file_format}"',
        "Content-Length": str(file.seek(0, 2)),
    }
    return Stream(file_chunks(file), media_type=MEDIA_TYPES[file_format], headers=headers)  # type: ignore[return-value]


def _page(backend: Backend, query: FactQuery, cursor: str | None, limit: int) -> FactsPage:
    own = f"{query.table.event_type} "
    try:
        position = base64.urlsafe_b64decode(cursor).decode() if cursor else own
    except ValueError:
        position = ""
    if not position.startswith(own):
        raise GridsettleError(_BAD_CURSOR)
    page = list(islice(backend.placed_facts(query, position.removeprefix(own)), limit + 1))
    rest = None
    if len(page) > limit:
        rest = base64.urlsafe_b64encode((own + page[limit - 1][0]).encode()).decode()
    return FactsPage([for_json(fact) for _, fact in page[:limit]], rest)


@get("/imports", summary="The files that were published")
@blocking
def imports(
    backend: Injected[Backend],
    cursor: Annotated[
        int | None, QueryParameter(description="The `next` of the page before.", ge=1)
    ] = None,
    limit: Annotated[int, QueryParameter(description="At most so many.", ge=1, le=1000)] = 100,
    regime: AnyRegime = None,
    search: Annotated[
        str, QueryParameter(description="Words in the file's name or the sender.", max_length=200)
    ] = "",
) -> ImportsPage:
    """The newest first, each with what it did."""
    register = backend.register
    if regime or search:
        registry.regime_names(regime)
        numbers = [each for each in register.matching(regime, search) if each <= (cursor or each)]
    else:
        last = register.last_number()
        newest = min(cursor or last, last)
        numbers = list(range(max(newest - limit, 1), newest + 1))
    found = register.read(set(numbers[-limit:])) if numbers else []
    return ImportsPage(found[::-1], numbers[-limit - 1] if len(numbers) > limit else None)


@post("/imports/{number:int}/undo", status_code=200, summary="Take an import back")
async def undo(
    request: Request[Any, Any, Any],
    backend: Injected[Backend],
    exports: Injected[ConcurrencyLimit],
    number: Annotated[int, PathParameter(description="As /imports lists it.")],
    preview: Annotated[bool, described("Only say what would change: store nothing.")] = False,
    wait: Annotated[bool, described("Answer once it is settled.")] = False,
) -> UndoAnswer:
    """Puts back each fact whose origin is still that import. A second undo changes nothing."""
    # The guard knows only fixed paths, and a misspelt `preview` must not pass for an order.
    checked_query(request.scope["query_string"], {"preview": False, "wait": False})
    if preview:
        with exports.hold():
            return UndoAnswer(preview=await backend.run(lambda: backend.preview_undo(number)))
    receipt = await backend.run(lambda: backend.undo(number))
    if wait:
        receipt = await backend.settled(receipt)
    return UndoAnswer(receipt.imports, receipt.last_ids)


ROUTES = [facts, imports, undo]
