"""Closing a period, and which periods there are to close."""

from typing import Annotated, Literal, TypeAlias

from litestar import get, post
from litestar.params import QueryParameter
from msgspec import Struct

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import BY_PERIOD, META, Meta
from gridsettle.engine.unmatched import first_parts
from gridsettle.errors import GridsettleError
from gridsettle.model.messages import message
from gridsettle.model.periods import Bimester, CalendarYear, Day, Month, Period, YearSpan
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import NextStatement, Statement
from gridsettle.regimes import registry
from gridsettle_gateway.backend import Backend, Injected, blocking
from gridsettle_gateway.routes.parameters import Regime, described

PeriodType: TypeAlias = Literal["month", "year", "years", "bimester", "day"]

_TYPES: dict[type[Period], PeriodType] = {
    Month: "month",
    CalendarYear: "year",
    YearSpan: "years",
    Bimester: "bimester",
    Day: "day",
}
_WAIT_SECONDS = 120


class Periods(Struct, frozen=True):
    """What a regime has to close."""

    types: list[PeriodType]
    """The types of period of its summary results, the usual one first. A year can always be
    closed, and takes in the periods within it."""
    periods: list[str]
    """Those that have had summary results or were closed, in order: up to 5,000 of each kind."""
    closed: dict[str, int]
    """By period: how many statements it has."""


@get("/periods", summary="The periods that can be closed")
@blocking
def periods(backend: Injected[Backend], regime: Regime) -> Periods:
    """A period that is not listed has no results yet."""
    rulebook, store = registry.rulebook(regime), backend.store(regime)
    meta: Meta = Pages(rulebook, store).get(META)
    kinds = [name for name, kind in rulebook.kinds.items() if kind.summary]
    found = {period for kind in kinds for period in first_parts(store, BY_PERIOD + kind)}
    return Periods(_types(rulebook), sorted({*found, *meta.closed}), meta.closed)


def _types(rulebook: Rulebook) -> list[PeriodType]:
    declared = [kind.period for kind in rulebook.kinds.values() if kind.summary and kind.period]
    main = rulebook.regime.main_results
    usual = [each for kind in main.kinds if (each := main.per or kind.period)] if main else []
    names = [
        name
        for among in (usual, declared or [Month], [CalendarYear])
        for base, name in _TYPES.items()
        if any(issubclass(each, base) for each in among)
    ]
    return list(dict.fromkeys(names))


@get("/statements/next", summary="What a closing would issue")
@blocking
def next_statement(
    backend: Injected[Backend],
    regime: Regime,
    period: Annotated[str, described("The period, such as 2023-09.")],
) -> NextStatement:
    """It changes nothing. Give its `digest` to /close, to issue this or nothing."""
    return backend.next_statement(regime, period)


@post("/close", status_code=200, summary="Close a period")
async def close(
    backend: Injected[Backend],
    *,
    regime: Regime,
    period: Annotated[str, described("The period, such as 2023-09.")],
    order: Annotated[
        str, QueryParameter(name="id", description="Any new name for this order.", max_length=100)
    ],
    force: Annotated[bool, described("Close it even though it is not ready.")] = False,
    source: Annotated[str | None, described("Who closes it, or why. Forcing needs it.")] = None,
    digest: Annotated[
        str | None,
        QueryParameter(
            description="From /statements/next. It is refused if the statement would now differ.",
            pattern="^[0-9a-f]{64}$",
        ),
    ] = None,
) -> Statement:
    """Answers with the statement or re-settlement, once it is issued. It takes no body.

    A repeat with the same `id` gives the first outcome, a refusal too, and issues
    nothing more. After a 503 the order may still stand, so send the same again.
    """
    source = (source or "").strip() or None
    if force and source is None:
        raise GridsettleError(
            message("forcing-needs-reason", "a forced closing needs a reason: give it as `source`")
        )
    return await backend.run(
        lambda: backend.close(
            regime,
            period,
            force=force,
            source=source,
            timeout=_WAIT_SECONDS,
            id=order,
            digest=digest,
        ),
        backend.waiters,
    )


ROUTES = [periods, next_statement, close]
