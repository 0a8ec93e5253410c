"""The nodes at which an explanation ends: facts, parameters and other results."""

from decimal import Decimal
from typing import Any

from msgspec import structs

from gridsettle.engine.fact_changes import place_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import StoredFact
from gridsettle.explain.answers import Citation, Link, Node, NodeType
from gridsettle.explain.formulas import text_of
from gridsettle.explain.terms import FactField, ParameterValue, Term
from gridsettle.explain.tracing import Tracing
from gridsettle.history.answers import Origin
from gridsettle.history.origins import origin
from gridsettle.model.amounts import Amount, Missing, plain
from gridsettle.model.parameters import ParameterFact
from gridsettle.model.rulebook import Rulebook


def valued(node_type: NodeType, path: str, label: str, of: Term | Amount, **fields: Any) -> Node:
    term = of if isinstance(of, Term) else Term(of)
    awaits = term.value.reasons if isinstance(term.value, Missing) else ()
    return Node(node_type, path, label, text_of(term), awaits=awaits, **fields)


def origin_of(rulebook: Rulebook, pages: Pages, standing: StoredFact[Any]) -> Origin:
    fields = structs.asdict(standing.fact)  # type: ignore[arg-type]
    table = rulebook.facts[type(standing.fact)]  # type: ignore[index]
    place = place_of(pages, standing.origin)
    return origin(table, fields, standing.event, standing.version, standing.source, place)


def fact_name(fact: Origin) -> str:
    """Such as "reading U1 2023-09-01T18:00-03:00"."""
    return " ".join([str(fact.type).rpartition(".")[2], *fact.key.values()])


def whole_fact(tracing: Tracing, standing: StoredFact[Any], path: str) -> Node:
    fact = origin_of(tracing.rulebook, tracing.pages, standing)
    return Node("fact", path, fact_name(fact), fact=fact)


def fact_field(tracing: Tracing, term: FactField, path: str) -> Node:
    fact = origin_of(tracing.rulebook, tracing.pages, term.standing)
    if term.private:
        return Node("fact", path, term.name, text="personal, so it is not shown", fact=fact)
    # Free text says what the number rests on, as the resolution behind a step in prices does.
    fields = term.table.fields
    texts = [f"{name}: {text}" for name, text in fact.fields.items() if fields[name].kind == "text"]
    return valued("fact", path, term.name, term.value, text="; ".join(texts), fact=fact)


def parameter(tracing: Tracing, term: ParameterValue, path: str) -> Node:
    entry = term.entry
    if entry is None:
        return valued("parameter", path, term.name, term.value)
    page = tracing.pages.get(tracing.rulebook.facts[ParameterFact].prefix + entry.name)
    stored = next((each.origin for each in page.values() if each.event == entry.event), None)
    citation = Citation(
        entry.name,
        entry.subject,
        str(entry.valid_from),
        str(entry.valid_to) if entry.valid_to else None,
        entry.citation,
        entry.event,
        entry.version,
        place_of(tracing.pages, stored),
    )
    return valued("parameter", path, term.name, term.value, unit=entry.unit, parameter=citation)


def other_result(rulebook: Rulebook, link: Link, name: str, amount: Amount, path: str) -> Node:
    declared = rulebook.kinds[link.kind].values.get(name)
    node = valued("result", path, name, amount, unit=declared.unit if declared else "", result=link)
    if declared and declared.places is not None and not isinstance(amount, Missing):
        published = plain(amount, declared.places)
        if Decimal(published) == amount:  # else it is used unrounded, and shown so
            return structs.replace(node, value=published)
    return node
