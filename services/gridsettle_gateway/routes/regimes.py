"""What the regimes are, and how each is getting on."""

from datetime import UTC, date, timedelta
from typing import Annotated

from litestar import get
from msgspec import Struct

from gridsettle.engine.records import BY_PERIOD, BY_SUBJECT
from gridsettle.engine.unmatched import first_parts
from gridsettle.errors import GridsettleError
from gridsettle.history.answers import Origin
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.periods import Period
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry
from gridsettle.regimes.dashboards import Dashboard, load_dashboard
from gridsettle.regimes.statement_files import load_statement_file
from gridsettle.streams.alerts import Alert, open_alerts
from gridsettle.streams.entries import Rejected
from gridsettle.streams.status import RegimeStatus
from gridsettle_gateway.backend import Backend, Injected, blocking
from gridsettle_gateway.routes.parameters import AnyRegime, Kind, Limit, Regime, described


class ValueInfo(Struct, frozen=True):
    """One figure of a kind of result."""

    label: str
    unit: str


class KindInfo(Struct, frozen=True):
    """A kind of result."""

    name: str
    title: str
    headline: str
    """The value to show when there is room for only one."""
    summary: bool
    """False for detail, such as hours."""
    values: dict[str, ValueInfo]
    minutes: int | None
    """How long its periods are, if it declares them to be hours or shorter."""
    party: int | None
    """Which part of a subject, from 1, names whose copy of a statement a line is in. 0 if it is
    nobody's, and null if the whole subject does."""


class RegimeInfo(Struct, frozen=True):
    """An installed regime."""

    name: str
    title: str
    regulation: str
    zone: str
    kinds: list[KindInfo]
    event_types: list[str]
    parameters: dict[str, ValueInfo]
    """By name, in which a `*` stands for any text."""
    dashboard: Dashboard
    """What its dashboard.toml declares."""
    dashboard_error: str | None
    """Why that file could not be used. It then declares nothing."""


class Regimes(Struct, frozen=True):
    """The installed regimes."""

    namespace: str
    regimes: list[RegimeInfo]


class Statuses(Struct, frozen=True):
    """How far each regime has come."""

    status: list[RegimeStatus]


class Facets(Struct, frozen=True):
    """What a kind has had results for, withdrawn ones included."""

    subjects: list[str]
    """The first 5,000."""
    periods: list[str]
    """The first 5,000, in order. Hours are listed by their day."""


class Parameters(Struct, frozen=True):
    """A regime's parameters, with their citations."""

    parameters: list[ParameterEntry]
    """Each with the value that it was given, before any step."""
    steps: list[Origin]
    """The steps that move those values, such as an indexation of prices, oldest first."""


class Rejects(Struct, frozen=True):
    """The latest entries that a regime's service refused, the newest first."""

    rejects: list[Rejected]


class Alerts(Struct, frozen=True):
    """The alerts that are firing."""

    alerts: list[Alert]


@get("/regimes", summary="The installed regimes")
async def regimes(backend: Injected[Backend]) -> Regimes:
    """Their kinds of result, with labels and units, and their charts. It needs no server."""
    rulebooks = map(registry.rulebook, registry.regime_names())
    return Regimes(backend.namespace, [_info(rulebook) for rulebook in rulebooks])


def _info(rulebook: Rulebook) -> RegimeInfo:
    regime = rulebook.regime
    parties = _parties(rulebook)
    kinds = [
        KindInfo(
            kind.name,
            kind.title,
            kind.headline,
            kind.summary,
            {name: ValueInfo(value.label, value.unit) for name, value in kind.values.items()},
            _minutes(kind.period),
            parties.get(kind.name),
        )
        for kind in regime.kinds
    ]
    return RegimeInfo(
        regime.name,
        regime.title,
        regime.regulation,
        str(regime.zone),
        kinds,
        [table.event_type for table in rulebook.facts.values()],
        {
            name: ValueInfo(definition.description, definition.unit)
            for name, definition in rulebook.catalogue.definitions.items()
        },
        *_dashboard(rulebook),
    )


def _minutes(period: type[Period] | None) -> int | None:
    example = period.parse("2000-01-01T00:00+00:00") if period else None
    return (example.end(UTC) - example.start(UTC)) // timedelta(minutes=1) if example else None


def _parties(rulebook: Rulebook) -> dict[str, int | None]:
    try:
        declared = load_statement_file(rulebook)
    except GridsettleError:  # asking for a copy says why
        return {}
    return {name: declared.section(name).party for name in rulebook.kinds}


def _dashboard(rulebook: Rulebook) -> tuple[Dashboard, str | None]:
    try:
        return load_dashboard(rulebook), None
    except GridsettleError as error:
        return Dashboard(), str(error)


@get("/status", summary="Lag, rejects and waiting facts")
@blocking
def status(backend: Injected[Backend], regime: AnyRegime = None) -> Statuses:
    """What `gridsettle status` shows."""
    return Statuses(backend.status(regime))


@get("/facets", summary="A kind's subjects and periods")
@blocking
def facets(backend: Injected[Backend], regime: Regime, kind: Kind) -> Facets:
    """The values that are worth filtering results by."""
    registry.regimes_with(regime, kind)
    store = backend.store(regime)
    subjects, periods = (first_parts(store, index + kind) for index in (BY_SUBJECT, BY_PERIOD))
    return Facets(subjects, periods)


@get("/parameters", summary="Parameters")
@blocking
def parameters(
    backend: Injected[Backend],
    regime: Regime,
    on: Annotated[date | None, described("Only the entries in force on this day.")] = None,
) -> Parameters:
    """Those that ship with the regime, and those that events have set."""
    steps = [each.origin for each in backend.parameter_steps(regime, on=on)]
    return Parameters(backend.parameters(regime, on=on), steps)


@get("/rejects", summary="Rejected entries")
@blocking
def rejects(backend: Injected[Backend], regime: Regime, limit: Limit = 100) -> Rejects:
    """What this gateway refuses never reaches the stream: it is in the answer to the post."""
    return Rejects(backend.rejects(regime, limit=limit))


@get("/alerts", summary="Open alerts")
@blocking
def alerts(backend: Injected[Backend], regime: AnyRegime = None) -> Alerts:
    """By regime, and within each the most severe first."""
    keys = map(backend.keys, registry.regime_names(regime))
    return Alerts([alert for each in keys for alert in open_alerts(backend.connection, each)])


ROUTES = [regimes, status, facets, parameters, rejects, alerts]
