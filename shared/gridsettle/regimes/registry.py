"""Finding the installed regimes and loading their parameter files."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from gridsettle.errors import GridsettleError
from gridsettle.model.events import (
    Event,
    EventParser,
    check_size,
    decode_json,
    regime_of,
    suggestion,
)
from gridsettle.model.fields import shown
from gridsettle.model.messages import message
from gridsettle.model.origins import Origin
from gridsettle.model.regime import Regime
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes.parameter_files import load_catalogue
from gridsettle.regimes.shipped_facts import load_shipped_facts


@cache
def _installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="gridsettle.regimes")}


def other_services() -> dict[str, EntryPoint]:
    """The services that are not regimes. Each loads as a function of the URL and the settings."""
    return {point.name: point for point in entry_points(group="gridsettle.services")}


def regime_names(only: str | None = None) -> list[str]:
    """The installed regimes in order of name; or just `only`, if it is one of them."""
    if only is None:
        return sorted(_installed())
    if only not in _installed():
        raise GridsettleError(
            message(
                "unknown-regime",
                "{value} is not an installed regime; {advice}",
                value=shown(only),
                advice=suggestion(only, regime_names()),
            )
        )
    return [only]


def regimes_with(regime: str | None, kind: str | None) -> list[str]:
    """The regimes that a filter on regime and kind of result selects."""
    names = regime_names(regime)
    if kind is None:
        return names
    if having := [name for name in names if kind in rulebook(name).kinds]:
        return having
    kinds = [each for name in names for each in rulebook(name).kinds]
    raise GridsettleError(
        message(
            "unknown-kind",
            "{value} is not a kind of result; {advice}",
            value=shown(kind),
            advice=suggestion(kind, kinds),
        )
    )


@cache
def rulebook(name: str) -> Rulebook:
    regime_names(name)
    try:
        regime = _installed()[name].load()
        if not isinstance(regime, Regime):
            raise TypeError("its entry point must name a Regime")
        if regime.name != name:
            raise GridsettleError(f"the entry point {name} gives a regime named {regime.name}")
        made = Rulebook(regime, load_catalogue(regime))
    except GridsettleError:
        raise
    except Exception as error:  # importing a regime runs its author's code
        cause = error if isinstance(error, TypeError) else f"{type(error).__name__}: {error}"
        raise GridsettleError(f"the regime {name} cannot be loaded: {cause}") from error
    load_shipped_facts(made)
    return made


@cache
def parser(name: str) -> EventParser:
    return EventParser(rulebook(name))


def parse_event(event: Mapping[str, Any] | bytes) -> Event:
    """Check an event of any installed regime, given as its fields or as JSON."""
    fields = decode_json(event) if isinstance(event, bytes) else event
    return parse_fields(fields)


def parse_fields(
    fields: Mapping[str, Any], origin: Origin | None = None, partial: bool = False
) -> Event:
    parsed = parser(regime_of(fields, _installed())).parse(fields, origin, partial)
    if parsed.source or parsed.table.has_text:  # nothing else can be long
        check_size(len(parsed.to_json()))
    return parsed
