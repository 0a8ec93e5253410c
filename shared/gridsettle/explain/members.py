"""What went into a tally's sum, and which of those members share a formula and a price."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gridsettle.engine.records import Run, StoredOutput, tally_runs
from gridsettle.explain.answers import Link
from gridsettle.explain.numbers import term_of
from gridsettle.explain.terms import (
    FactField,
    Operation,
    ParameterValue,
    Rounding,
    Stepped,
    Term,
    inputs_of,
)
from gridsettle.explain.tracing import Trace, TracedOutput, Tracing
from gridsettle.model.amounts import Amount, Missing
from gridsettle.model.parameter_steps import ParameterStep
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.steps import Step


class Member(NamedTuple):
    """One addition to a tally's book. One that is not traced is taken as it was stored."""

    amounts: Mapping[str, Amount]
    link: Link | None
    given: TracedOutput | None = None
    trace: Trace | None = None


def members_of(tracing: Tracing, page: str) -> list[Member]:
    """Those that are summary results have explanations of their own, so only the rest run again."""
    pages = tracing.pages
    members: list[Member] = []
    runs = tally_runs(pages.get(page))
    pages.load(runs)
    to_trace: dict[str, set[str]] = {}
    for key in runs:
        run: Run = pages.get(key)
        for part in run.parts:
            output = run.output(part)
            if not (added := [each.amounts for each in output.addends if each.page == page]):
                continue
            link = _summary_of(tracing, output)
            if link or run.fault:
                members += (Member(amounts, link) for amounts in added)
            else:
                to_trace.setdefault(key, set()).add(part)
    tracing.prepare(to_trace)
    for key, parts in to_trace.items():
        trace = tracing.trace(key, frozenset(parts))
        found = [
            Member(each.amounts, each.link, each, trace) for each in trace.addends.get(page, ())
        ]
        members += sorted(found, key=lambda each: each.link.period if each.link else "")
    return members


def _summary_of(tracing: Tracing, output: StoredOutput) -> Link | None:
    if len(output.results) != 1:
        return None
    ((page, period),) = output.results
    _, kind, subject, _ = page.split(SEPARATOR)
    return Link(kind, subject, period) if tracing.rulebook.kinds[kind].summary else None


@dataclass(slots=True)
class Group:
    """Members that are each some quantity times one price, or that just share a formula."""

    step: Step | None
    price: Term | None
    parameters: tuple[Term, ...]
    members: list[Member] = field(default_factory=list)
    quantities: list[Term] = field(default_factory=list)


def by_price(members: list[Member], column: str, formula: Callable[[Term], str]) -> list[Group]:
    groups: dict[object, Group] = {}
    for member in members:
        quantity, step, price = term_of(member.amounts[column]), None, None
        while isinstance(quantity, Stepped):
            step = quantity.step
            quantity = quantity.of
        parameters = _parameters(quantity)
        key: object
        if isinstance(quantity.value, Missing):
            key, parameters = (step, quantity.value), ()
        else:
            if isinstance(quantity, Operation) and quantity.symbol == "×" and parameters:
                left, right = quantity.operands
                quantity, price = (left, right) if _parameters(right) else (right, left)
            key = step, parameters, formula(quantity), price and (formula(price), price.value)
        if (group := groups.get(key)) is None:
            group = groups[key] = Group(step, price, parameters)
        group.members.append(member)
        group.quantities.append(quantity)
    return list(groups.values())


def shown_parameters(group: Group) -> list[Term]:
    """A group's parameters, each under the steps that made it the price paid, if any did."""
    waiting, stepped = [group.price] if group.price else [], {}
    while waiting:
        term = waiting.pop()
        if isinstance(term, Stepped) and len(own := _parameters(term)) == 1 and _is_stepped(term):
            stepped[own[0]] = term
        elif isinstance(term, Operation):
            waiting += term.operands
        elif isinstance(term, Stepped | Rounding):
            waiting.append(term.of)
    return [stepped.get(each, each) for each in group.parameters]


def _is_stepped(term: Term) -> bool:
    facts = [each.table.fact for each in inputs_of(term) if isinstance(each, FactField)]
    return bool(facts) and all(issubclass(fact, ParameterStep) for fact in facts)


def _parameters(term: Term) -> tuple[Term, ...]:
    return tuple(each for each in inputs_of(term) if isinstance(each, ParameterValue))
