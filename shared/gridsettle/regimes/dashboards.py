"""The `dashboard.toml` file, in which a regime declares its charts, lead figure and table."""

import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Annotated, Literal, TypeAlias

import msgspec
from msgspec import Meta, Struct

from gridsettle.errors import GridsettleError
from gridsettle.model.events import suggestion
from gridsettle.model.fields import shown
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry

_COLOURS = 8
_Values: TypeAlias = Annotated[list[str], Meta(min_length=1, max_length=_COLOURS)]


class _Chart(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="type"):
    title: str
    kind: str | Annotated[list[str], Meta(min_length=1)]
    """The kind of result to draw, or several for the reader to choose from."""
    subject: str | None = None
    """What to call the choice of subject. Charts that call it the same share it."""
    period: Literal["year", "month", "day"] | None = None
    """The reader chooses one of these, and the chart shows what lies within it."""
    wide: bool = False
    empty: str | None = None
    """What to say when there is nothing to draw."""

    def value_names(self) -> list[str | None]:
        return self.on_one_axis()

    def on_one_axis(self) -> list[str | None]:
        raise NotImplementedError

    def texts(self) -> list[str | None]:
        return [self.title, self.subject, self.empty]

    def check(self, rulebook: Rulebook) -> None:
        for kind in [self.kind] if isinstance(self.kind, str) else self.kind:
            _check_kind(rulebook, kind, *self.value_names())
            units = {rulebook.kinds[kind].values[name].unit for name in self.on_one_axis() if name}
            if len(units) > 1:
                raise ValueError(f"its values share an axis, but are in {sorted(units)}")


class LinesChart(_Chart, frozen=True, kw_only=True, tag="lines"):
    """A line over time for each value, or with `compare` for each subject."""

    values: _Values
    legend: list[str] = []
    """A name for each value, in place of its label."""
    compare: bool = False
    zero: bool = False
    """Whether the axis always reaches 0."""

    def on_one_axis(self) -> list[str | None]:
        return [*self.values]

    def texts(self) -> list[str | None]:
        return [*super().texts(), *self.legend]

    def check(self, rulebook: Rulebook) -> None:
        super().check(rulebook)
        if self.legend and len(self.legend) != len(self.values):
            raise ValueError("legend: give one name for each of the values")
        if self.compare and len(self.values) > 1:
            raise ValueError("compare: draws a line for each subject, so give one value")


class _Parts(_Chart, frozen=True, kw_only=True):
    values: _Values
    total: str | None = None
    """The value that the others add up to."""

    def on_one_axis(self) -> list[str | None]:
        return [*self.values, self.total]


class ColumnsChart(_Parts, frozen=True, kw_only=True, tag="columns"):
    """A column for each period, with the values stacked."""


class BarsChart(_Parts, frozen=True, kw_only=True, tag="bars"):
    """A bar for each value of one result."""


class WaterfallSteps(Struct, frozen=True, forbid_unknown_fields=True):
    """A value of the results that lie within a waterfall's period."""

    kind: str
    value: str
    subject: str = "{subject}"
    """Theirs, in which {subject} and {kind} stand for the chart's."""


class WaterfallChart(_Parts, frozen=True, kw_only=True, tag="waterfall"):
    """How the steps, and then the values, of one result lead to its total."""

    total: str
    steps: WaterfallSteps | None = None

    def check(self, rulebook: Rulebook) -> None:
        super().check(rulebook)
        if self.steps:
            _check_kind(rulebook, self.steps.kind, self.steps.value)
            if "{" in self.steps.subject.replace("{subject}", "").replace("{kind}", ""):
                raise ValueError("steps: its subject may hold only {subject} and {kind}")


class RampChart(_Chart, frozen=True, kw_only=True, tag="ramp"):
    """Where one result's value falls on a payment that rises from nothing to the whole."""

    value: str
    start: str
    """The parameter at which the share paid starts to rise."""
    end: str
    """The parameter at which it is whole."""
    threshold: str | None = None
    """The value that must be exceeded for anything to be paid."""
    total: str
    """The value that is paid."""
    axis: str = "%"
    """What to call the share paid."""

    def value_names(self) -> list[str | None]:
        return [*self.on_one_axis(), self.total]

    def on_one_axis(self) -> list[str | None]:
        return [self.value, self.threshold]

    def texts(self) -> list[str | None]:
        return [*super().texts(), self.axis]

    def check(self, rulebook: Rulebook) -> None:
        super().check(rulebook)
        for name in (self.start, self.end):
            if not rulebook.catalogue.find(name):
                raise _unknown(name, "a parameter", rulebook.catalogue.definitions)


Chart: TypeAlias = LinesChart | ColumnsChart | BarsChart | WaterfallChart | RampChart


class Lead(Struct, frozen=True, forbid_unknown_fields=True):
    """The kind that stands for a regime on the overview, and the values under its headline."""

    kind: str
    values: list[str] = []


class Dashboard(Struct, frozen=True, forbid_unknown_fields=True):
    """What a regime declares of its page. With no chart, it gets one of each kind's headline."""

    lead: Lead | None = None
    table: str | None = None
    """The kind that the table of results opens on."""
    subject: str | None = None
    """The `subject` of the charts that give none."""
    chart: list[Chart] = []


def load_dashboard(rulebook: Rulebook) -> Dashboard:
    """A regime's file, once every kind, value and parameter that it names is found."""
    package = rulebook.regime.package
    path = files(package) / "dashboard.toml"
    if not path.is_file():
        return Dashboard()
    try:
        dashboard = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), Dashboard)
        _check(dashboard, rulebook)
    except (ValueError, OSError) as error:
        raise GridsettleError(f"{package}/dashboard.toml: {error}") from None
    return dashboard


def labels(regime: str) -> list[str]:
    """The English texts of a regime's file, each once, for its catalogues to translate."""
    dashboard = load_dashboard(registry.rulebook(regime))
    texts = [dashboard.subject, *(text for chart in dashboard.chart for text in chart.texts())]
    return list(dict.fromkeys(filter(None, texts)))


def _check(dashboard: Dashboard, rulebook: Rulebook) -> None:
    if dashboard.lead:
        with _at("lead"):
            _check_kind(rulebook, dashboard.lead.kind, *dashboard.lead.values)
    if dashboard.table is not None:
        with _at("table"):
            _check_kind(rulebook, dashboard.table)
    for chart in dashboard.chart:
        with _at(f"chart {shown(chart.title)}"):
            chart.check(rulebook)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def _check_kind(rulebook: Rulebook, kind: str, *values: str | None) -> None:
    if kind not in rulebook.kinds:
        raise _unknown(kind, "a kind of result", rulebook.kinds)
    known = rulebook.kinds[kind].values
    for name in values:
        if name is not None and name not in known:
            raise _unknown(name, f"a value of {kind}", known)


def _unknown(name: str, what: str, known: Collection[str]) -> ValueError:
    return ValueError(f"{shown(name)} is not {what}; {suggestion(name, known)}")
