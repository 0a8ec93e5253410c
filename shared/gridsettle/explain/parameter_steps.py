"""The steps that stand, and what they make of a parameter's entry."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal, localcontext
from typing import NamedTuple

from gridsettle.engine.pages import Pages
from gridsettle.engine.shipped import standing_in
from gridsettle.engine.store import Store
from gridsettle.explain.input_nodes import origin_of
from gridsettle.history.answers import Origin
from gridsettle.model.amounts import EXACT
from gridsettle.model.parameter_steps import ParameterStep
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.rulebook import Rulebook


class StandingStep(NamedTuple):
    step: ParameterStep
    origin: Origin


def standing_steps(rulebook: Rulebook, store: Store, on: date | None) -> list[StandingStep]:
    """Those dated up to a day, or all of them, oldest first."""
    pages = Pages(rulebook, store)
    found = [
        StandingStep(each.fact, origin_of(rulebook, pages, each))
        for fact, table in rulebook.facts.items()
        if issubclass(fact, ParameterStep)
        for each in standing_in(rulebook, table.prefix, pages.get(table.prefix))
        if each.fact is not None and each.fact.valid_from <= (on or date.max)
    ]
    return sorted(found, key=lambda each: each.step.valid_from)


def value_after(entry: ParameterEntry, steps: Iterable[StandingStep]) -> Decimal:
    value = entry.value
    with localcontext(EXACT):
        for each in steps:
            value = each.step.apply(entry, value)
    return value
