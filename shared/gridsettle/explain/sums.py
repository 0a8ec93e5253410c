"""The node of a tally's sum: its members one by one, or summed up by price."""

from collections.abc import Container, Sequence
from functools import partial

from msgspec import structs

from gridsettle.explain import input_nodes
from gridsettle.explain.answers import Node
from gridsettle.explain.formulas import number_of
from gridsettle.explain.input_nodes import valued
from gridsettle.explain.members import Group, Member, by_price, members_of, shown_parameters
from gridsettle.explain.numbers import term_of
from gridsettle.explain.terms import (
    ColumnSum,
    FactField,
    Stepped,
    Term,
    Test,
    inputs_of,
    sides_of,
)
from gridsettle.explain.tree import NodeFactory, Tree
from gridsettle.model.amounts import ZERO, Amount, Missing, known, total
from gridsettle.model.periods import SEPARATOR

_GROUP_OVER = 6


class Sums:
    def __init__(self, shown_apart: Container[str]) -> None:
        """`shown_apart` holds the events of the facts that no member need show again."""
        self._shown_apart = shown_apart
        self._members: dict[str, list[Member]] = {}

    def node(self, tree: Tree, term: ColumnSum, path: str) -> Node:
        column = term.column
        if term.page not in self._members:
            self._members[term.page] = members_of(tree.tracing, term.page)
        members = [each for each in self._members[term.page] if column in each.amounts]
        _check(tree, term, members)
        label = f"Σ {column} of {_counted(tree, members) if members else 'nothing'}"

        stored = [each for each in members if each.given is None]
        traced = [each for each in members if each.given is not None]
        factories: list[NodeFactory]
        if len(traced) > _GROUP_OVER:
            groups = by_price(traced, column, partial(tree.formula, inside="×"))
            if len(groups) == 1 and not stored:
                return structs.replace(self._group(tree, groups[0], column, path), label=label)
            factories = [partial(self._group, tree, group, column) for group in groups]
        else:
            factories = [partial(self._member, tree, each, column) for each in traced]
        stored.sort(key=lambda each: _rank(each.amounts[column]))
        factories += (partial(self._member, tree, each, column) for each in stored)
        return tree.listing(valued("sum", path, label, term.value), factories)

    def _member(self, tree: Tree, member: Member, column: str, path: str) -> Node:
        amount, link = member.amounts[column], member.link
        if member.given is None or member.trace is None:
            if link is None:
                return valued("term", path, column, amount)
            return input_nodes.other_result(tree.rulebook, link, column, amount, path)
        turn, about = member.given.turn, member.trace.rule.about
        label = (
            input_nodes.fact_name(input_nodes.origin_of(tree.rulebook, tree.tracing.pages, turn))
            if turn
            else column
        )
        term = term_of(amount)
        # A bare number has no operand to show the fact that it was given for.
        facts = [turn] if turn and not any(inputs_of(term)) else []
        facts += (s for event, s in member.trace.context.items() if event not in self._shown_apart)
        context = [partial(input_nodes.whole_fact, tree.tracing, each) for each in facts]
        node = tree.calculation(term, path, label, member.given.tests, context)
        if node.article or link:
            return structs.replace(node, result=link)
        return structs.replace(node, article=about.article, text=about.text)

    def _group(self, tree: Tree, group: Group, column: str, path: str) -> Node:
        members, first = group.members, group.quantities[0]
        amount = _sum(members, column)
        node = valued("group", path, _counted(tree, members), amount)
        if group.step:
            node = structs.replace(node, article=group.step.article, text=group.step.text)
        if not isinstance(amount, Missing) and (type(first) is not Term or group.price):
            formula = f"Σ {tree.formula(first, inside='×')}"
            operands = number_of(Term(total(each.value for each in group.quantities)))
            if group.price:
                formula += f" × {tree.formula(group.price, inside='×')}"
                operands += f" × {tree.formulas.write(group.price, number_of, inside='×')}"
            node = structs.replace(node, formula=formula, operands=operands)
        elif not (group.step or amount):
            node = structs.replace(node, text="nothing applies")

        factories: list[NodeFactory] = [
            partial(tree.node, each) for each in shown_parameters(group)
        ]
        factories += tree.tests(_shared_tests(members, column), group.parameters)
        if is_open := tree.is_open(path):
            factories += (partial(self._member, tree, each, column) for each in members)
        children = tree.children(path, factories)
        return structs.replace(node, children=children, folded=0 if is_open else len(members))


def _shared_tests(members: Sequence[Member], column: str) -> list[Test]:
    """The comparisons that no member's own fact entered into, such as a unit's size class."""
    shared = []
    for member in members:
        term = term_of(member.amounts[column])
        for test in term.tests if isinstance(term, Stepped) else ():
            inputs = (each for side in sides_of(test) for each in inputs_of(side))
            facts = (each.table.fact for each in inputs if isinstance(each, FactField))
            if all("valid_from" in fact.key for fact in facts):
                shared.append(test)
    return shared


def _sum(members: Sequence[Member], column: str) -> Amount:
    return total(term_of(each.amounts[column]).value for each in members)


def _rank(amount: Amount) -> tuple[bool, Amount]:
    """The missing first, as they need attention, and then the largest."""
    return (False, ZERO) if isinstance(amount, Missing) else (True, -abs(amount))


def _counted(tree: Tree, members: Sequence[Member]) -> str:
    first = members[0]
    if first.link:
        noun = f"{first.link.kind} result"
    elif first.given and first.given.turn:
        noun = f"{tree.rulebook.facts[type(first.given.turn.fact)].name} fact"  # type: ignore[index]
    else:
        noun = "amount"
    return f"{len(members):,} {noun}{'' if len(members) == 1 else 's'}"


def _check(tree: Tree, term: ColumnSum, members: Sequence[Member]) -> None:
    again = _sum(members, term.column) if members else Missing(())
    if known(again) != known(term.value):
        tree.discrepancies.append(
            f"{term.column} of {term.page.replace(SEPARATOR, ' ')} holds {number_of(term)}, "
            f"but its members give {number_of(Term(again))}"
        )
