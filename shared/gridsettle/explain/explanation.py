"""Explaining a result: run its rule again, check the outcome, and lay out how it came about."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from decimal import localcontext
from functools import partial

from msgspec import structs

from gridsettle.engine.outputs import format_values
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META, Run, is_dispute, results_key
from gridsettle.engine.store import Store
from gridsettle.errors import GridsettleError, UnknownFigureError
from gridsettle.explain import input_nodes
from gridsettle.explain.answers import Explanation, Link, Node
from gridsettle.explain.numbers import term_of
from gridsettle.explain.sums import Sums
from gridsettle.explain.terms import ColumnSum, Operation, Rounding, Stepped, Term
from gridsettle.explain.tracing import Trace, TracedOutput, Tracing
from gridsettle.explain.tree import EVERYTHING, NodeFactory, Tree
from gridsettle.history import lookup
from gridsettle.model.amounts import EXACT, Amount, Missing, plain
from gridsettle.model.events import suggestion
from gridsettle.model.fields import shown
from gridsettle.model.results import Kind, Result, missing_of
from gridsettle.model.rulebook import Rulebook

_RESTATING = "a restatement is under way, and this figure is about to be revised"
RESTATEMENT_PATIENCE_SECONDS = 3


def once_settled(attempt: Callable[[], Explanation]) -> Explanation:
    """Between the commits of a restatement, facts are ahead of results: give it a moment."""
    deadline = time.monotonic() + RESTATEMENT_PATIENCE_SECONDS
    while _RESTATING in (found := attempt()).discrepancies and time.monotonic() < deadline:
        time.sleep(0.2)
    return found


def explain(
    rulebook: Rulebook,
    figure: Link,
    store: Store,
    *,
    value: str | None = None,
    opened: Collection[str] = (),
) -> Explanation:
    pages = Pages(rulebook, store)
    current = lookup.latest(rulebook, pages, figure.kind, figure.subject, figure.period)
    result, regulation = current.result, rulebook.regime.regulation
    if value is not None and value not in result.values:
        raise UnknownFigureError(
            f"this {result.kind} has no value {shown(value)}; {suggestion(value, result.values)}"
        )
    if result.status == "withdrawn":
        return Explanation(result, regulation, "", "", [], [], [])

    kind = rulebook.kinds[result.kind]
    names = [value] if value else sorted(result.values, key=lambda name: name != kind.headline)
    unknown = [Node("value", name, name, awaits=missing_of(result)) for name in names]
    if is_dispute(current.run):  # no one rule gives it, and what it awaits names those that try
        restating = [_RESTATING] if pages.get(META).due else []
        return Explanation(result, regulation, "", "", unknown, [], restating)

    tracing = Tracing(rulebook, pages)
    run: Run = pages.get(current.run)
    place = results_key(result.kind, result.subject, result.period), result.period
    parts = frozenset(part for part in run.parts if place in run.output(part).results)
    trace = tracing.trace(current.run, parts)
    link = Link(result.kind, result.subject, result.period)
    given = None if run.fault else trace.figures.get(link)
    tree = Tree(tracing, [opened] if isinstance(opened, str) else opened, Sums(trace.context).node)
    with localcontext(EXACT):
        if given:
            tree.discrepancies += _disagreements(kind, result, given)
            values, read = _values(tree, kind, given.amounts, names), _read(tree, trace, given)
        else:
            values, read = unknown, []
            if not run.fault:
                outcome = f"fails with {trace.fault}" if trace.fault else "gives no such result"
                tree.discrepancies.append(f"the rule now {outcome}")
    if tree.discrepancies and pages.get(META).due:
        tree.discrepancies.append(_RESTATING)
    _check_paths(tree.opened, [*values, *read])
    about = trace.rule.about
    return Explanation(
        result, regulation, about.article, about.text, values, read, tree.discrepancies
    )


def _disagreements(kind: Kind, result: Result, given: TracedOutput) -> Iterator[str]:
    amounts = {
        name: each if each is None else term_of(each).value for name, each in given.amounts.items()
    }
    values, missing = format_values(kind, amounts, given.awaits)
    for name in result.values | values:
        if (published := result.values.get(name)) != (again := values.get(name)):
            yield f"{name} is {published or 'null'}, but the rule gives {again or 'null'}"
    if bool(missing) != bool(result.missing):
        yield f"it was published as {result.status}, which the rule no longer makes it"


def _values(
    tree: Tree, kind: Kind, amounts: Mapping[str, Amount | None], names: list[str]
) -> list[Node]:
    """Each value has a tree of its own, which the formulas of the others refer to by name."""
    terms = {name: term_of(amount) for name, amount in amounts.items() if amount is not None}
    for name, term in terms.items():
        if isinstance(term, Operation | Rounding | Stepped | ColumnSum) and term not in tree.names:
            tree.names[term] = name
            if name in names:
                tree.places[term] = name
    nodes: dict[str, Node] = {}
    waiting = names[::-1]
    while waiting:  # so that a value is followed by those that it is made of
        if (name := waiting.pop()) not in nodes:
            nodes[name] = node = _value(tree, kind, name, terms.get(name))
            waiting += (each.same_as for each in node.children[::-1] if each.same_as in names)
    return list(nodes.values())


def _value(tree: Tree, kind: Kind, name: str, term: Term | None) -> Node:
    declared = kind.values[name]
    if term is None:
        text = "not known, and nothing waits for it"
        return Node("value", name, name, unit=declared.unit, text=text)
    if (other := tree.names.get(term, name)) != name:
        node = input_nodes.valued("value", name, name, term.value, formula=other)
        node = structs.replace(node, children=(tree.node(term, f"{name}.1"),))
    else:
        node = tree.calculation(term, name, name)
    if type(term) is Term and not isinstance(term.value, Missing):
        text = "counted or set by the rule" if term.value else "nothing applies"
        node = structs.replace(node, text=text)
    if declared.places is not None and not isinstance(term.value, Missing):
        unrounded = node.unrounded or plain(term.value)
        node = structs.replace(node, value=plain(term.value, declared.places), unrounded=unrounded)
    return structs.replace(node, type="value", unit=declared.unit)


def _read(tree: Tree, trace: Trace, given: TracedOutput) -> list[Node]:
    facts = [*([given.turn] if given.turn else ()), *trace.context.values()]
    factories: list[NodeFactory] = [
        partial(input_nodes.whole_fact, tree.tracing, each) for each in facts
    ]
    return list(tree.children("read", factories + tree.tests(given.tests)))


def _check_paths(opened: Iterable[str], nodes: list[Node]) -> None:
    unknown = set(opened) - {EVERYTHING}
    while unknown and nodes:
        unknown -= {node.path for node in nodes}
        nodes = [child for node in nodes for child in node.children]
    if unknown:
        raise GridsettleError(
            f"open: this explanation has no node {shown(min(unknown))}; "
            f"give a path that it shows, or {EVERYTHING}"
        )
