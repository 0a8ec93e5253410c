"""From the terms that rules left behind to the nodes of an explanation."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeAlias

from msgspec import structs

from gridsettle.explain import input_nodes
from gridsettle.explain.answers import Link, Node
from gridsettle.explain.formulas import Formulas, number_of
from gridsettle.explain.input_nodes import valued
from gridsettle.explain.numbers import term_of
from gridsettle.explain.terms import (
    ColumnSum,
    Comparison,
    Departure,
    FactField,
    Operation,
    ParameterValue,
    Rounding,
    RowField,
    Stepped,
    Term,
    Test,
    inputs_of,
)
from gridsettle.explain.tracing import Trace, TracedOutput, Tracing, term_at
from gridsettle.model.amounts import Missing, plain
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.steps import Step

NodeFactory: TypeAlias = Callable[[str], Node]
"""Makes a node at a path. Nothing is worked out for one that stays folded."""

EVERYTHING = "all"
_FOLD_OVER = 24
_SHOWN_OF_FOLDED = 5
_COMPARED = "compared with others of the same name"


def _citing(node: Node, step: Step | None) -> Node:
    return structs.replace(node, article=step.article, text=step.text) if step else node


class _Upstream(NamedTuple):
    term: Term
    trace: Trace
    post: TracedOutput
    published: tuple[Link, str] | None
    """The result and the value that the same run published it as."""


class Tree:
    """Builds nodes. A term is spelled out once, and referred to after that."""

    def __init__(
        self,
        tracing: Tracing,
        opened: Collection[str],
        sum_node: "Callable[[Tree, ColumnSum, str], Node]",
    ) -> None:
        self.tracing = tracing
        self.rulebook = tracing.rulebook
        self.discrepancies: list[str] = []
        self.names: dict[Term, str] = {}
        """The terms that are values of the result."""
        self.places: dict[Term, str] = {}
        self.formulas = Formulas(self.names)
        self.opened = opened
        self._sum_node = sum_node
        self._list_name = cache(self._name_list)
        self._upstreams: dict[RowField, _Upstream | None] = {}

    def is_open(self, path: str) -> bool:
        return any(
            each in (EVERYTHING, path) or each.startswith(f"{path}.") for each in self.opened
        )

    def children(self, path: str, factories: Iterable[NodeFactory]) -> tuple[Node, ...]:
        return tuple(make(f"{path}.{number}") for number, make in enumerate(factories, start=1))

    def listing(self, node: Node, factories: Sequence[NodeFactory]) -> Node:
        """A node over a list that may be too long to show unasked."""
        whole = len(factories) <= _FOLD_OVER or self.is_open(node.path)
        shown = factories if whole else factories[:_SHOWN_OF_FOLDED]
        children = self.children(node.path, shown)
        return structs.replace(node, children=children, folded=len(factories) - len(shown))

    def name(self, term: Term) -> str:
        """What a formula calls one of its atoms."""
        return self.names.get(term) or self._own_name(term)

    def _own_name(self, term: Term) -> str:
        match term:
            case FactField() | ParameterValue():
                return term.name
            case Stepped():
                return term.step.name
            case Rounding():
                return ("" if isinstance(term.of, Stepped) else "rounded ") + self.name(term.of)
            case ColumnSum():
                return f"Σ {term.column}"
            case RowField():
                return self._row_name(term)
            case Operation() if self.formulas.is_list(term):
                return self._list_name(term)
            case Operation():
                return "amount"
        return number_of(term)

    def _name_list(self, term: Term) -> str:
        addends = self.formulas.addends(term)
        if all(sign == "+" and not isinstance(each, Operation) for sign, each in addends):
            first, *others = {self.name(each) for _, each in addends}
            if not others:
                return f"Σ {first}"
        return f"sum of {len(addends):,} terms"

    def formula(self, term: Term, *, inside: str = "") -> str:
        return self.formulas.write(term, self.name, inside=inside)

    def node(self, term: Term, path: str) -> Node:
        if isinstance(term, FactField):
            return input_nodes.fact_field(self.tracing, term, path)
        if isinstance(term, ParameterValue):
            return input_nodes.parameter(self.tracing, term, path)
        if isinstance(term, RowField):
            return self._row(term, path)
        if (place := self.places.setdefault(term, path)) != path:
            return valued("repeat", path, self.name(term), term, same_as=place)
        if isinstance(term, ColumnSum):
            return self._sum_node(self, term, path)
        if self.formulas.is_list(term):
            addends = [partial(self._addend, *each) for each in self.formulas.addends(term)]
            return self.listing(valued("sum", path, self._own_name(term), term.value), addends)
        return self.calculation(term, path, self.name(term))

    def calculation(
        self,
        term: Term,
        path: str,
        label: str,
        tests: Sequence[Test] = (),
        more: Sequence[NodeFactory] = (),
    ) -> Node:
        """One node for a formula, the step that it is the whole of, and its rounding."""
        inner, stepped, rounding = term, None, None
        while inner is term or inner not in self.names:
            if isinstance(inner, Stepped) and stepped is None:
                stepped, inner = inner, inner.of
            elif isinstance(inner, Rounding) and rounding is None:
                rounding, inner = inner, inner.of
            else:
                break
        if stepped:
            self.places.setdefault(stepped, path)
        node = valued("step" if stepped else "term", path, label, term)
        if stepped:
            node = structs.replace(node, article=stepped.step.article, text=stepped.step.text)
        if rounding and not isinstance(rounding.of.value, Missing):
            node = structs.replace(node, unrounded=plain(rounding.of.value))

        top = inner is term or inner not in self.names
        atoms = self.formulas.atoms(inner, top=top)
        if type(inner) is not Term:
            name = self._own_name if atoms == [term] else self.name
            write = partial(self.formulas.write, inner, inside="" if top else "+")
            node = structs.replace(node, formula=write(name), operands=write(number_of))
        factories: list[NodeFactory] = [partial(self._atom, atom, path) for atom in atoms]
        factories += self.tests([*(stepped.tests if stepped else ()), *tests], atoms)
        return structs.replace(node, children=self.children(path, [*factories, *more]))

    def _atom(self, atom: Term, parent: str, path: str) -> Node:
        if self.places.get(atom) == parent:  # a value that is itself a sum
            self.places[atom] = path
        return self.node(atom, path)

    def tests(self, tests: Iterable[Test], shown: Collection[Term] = ()) -> list[NodeFactory]:
        """Comparisons of like with like only put things in order, so just the things are listed."""
        distinct: dict[tuple[str, str], Comparison] = {}
        departed: dict[tuple[str, Step | None], dict[Term, None]] = {}
        for test in tests:
            if isinstance(test, Departure):
                departed.setdefault((test.how, test.step), {}).update(dict.fromkeys(test.terms))
                continue
            if test.symbol == "≠" and test.left in shown and not test.right.value:
                continue  # that an operand is not zero goes without saying
            sides = test.left, test.right
            left, right = (self.formula(side, inside="+") for side in sides)
            if left != right:
                numbers = (self.formulas.write(side, number_of, inside="+") for side in sides)
                between = f" {test.symbol} "
                distinct.setdefault((left + between + right, between.join(numbers)), test)
            elif test.left is not test.right:
                others = dict.fromkeys(side for side in sides if side not in shown)
                departed.setdefault((_COMPARED, test.step), {}).update(others)
        factories: list[NodeFactory] = [
            partial(self._test, test, *texts, shown) for texts, test in distinct.items()
        ]
        for (how, step), terms in departed.items():
            if traced := [each for each in terms if type(each) is not Term]:
                factories.append(partial(self._departure, how, step, traced))
        return factories

    def _test(
        self, test: Comparison, formula: str, operands: str, shown: Collection[Term], path: str
    ) -> Node:
        sides = (self.formulas.atoms(side, top=False) for side in (test.left, test.right))
        atoms = dict.fromkeys(atom for side in sides for atom in side if atom not in shown)
        children = self.children(path, (partial(self.node, atom) for atom in atoms))
        node = Node("test", path, "because", formula=formula, operands=operands, children=children)
        return _citing(node, test.step)

    def _departure(self, how: str, step: Step | None, terms: list[Term], path: str) -> Node:
        node = _citing(Node("term", path, how), step)
        return self.listing(node, [partial(self.node, each) for each in terms])

    def _addend(self, sign: str, term: Term, path: str) -> Node:
        if isinstance(term, Operation) and term not in self.names:
            first = next((each for each in inputs_of(term) if isinstance(each, FactField)), None)
            fact = first and input_nodes.origin_of(
                self.rulebook, self.tracing.pages, first.standing
            )
            node = self.calculation(term, path, input_nodes.fact_name(fact) if fact else "term")
        else:
            node = self.node(term, path)
        return node if sign == "+" else structs.replace(node, label=f"less {node.label}")

    # Rows that earlier rules posted

    def _row_name(self, term: RowField) -> str:
        upstream = self._upstream(term)
        if upstream and upstream.published:
            return upstream.published[1]
        return ".".join(map(str, term.route)) or term.page.partition(SEPARATOR)[0].partition(".")[2]

    def _row(self, term: RowField, path: str) -> Node:
        upstream, label = self._upstream(term), self._row_name(term)
        if upstream is None:
            return valued("term", path, label, term.value)
        if upstream.published:
            return input_nodes.other_result(self.rulebook, *upstream.published, term.value, path)
        source, tests = upstream.term, upstream.post.tests
        if isinstance(source, RowField) and not tests:
            return structs.replace(self._row(source, path), label=label)
        shown = term if isinstance(source, RowField) else source
        if (place := self.places.setdefault(shown, path)) != path:
            return valued("repeat", path, label, term.value, same_as=place)
        # A bare number has no operand to show the fact that it was given for.
        turn = None if any(inputs_of(source)) else upstream.post.turn
        facts = [partial(input_nodes.whole_fact, self.tracing, turn)] if turn else []
        node, about = self.calculation(source, path, label, tests, facts), upstream.trace.rule.about
        if node.article:
            return node
        return structs.replace(node, type="step", article=about.article, text=about.text)

    def _upstream(self, term: RowField) -> _Upstream | None:
        if term not in self._upstreams:
            self._upstreams[term] = found = self._follow(term)
            if found is None or found.term.value != term.value:
                row = f"{term.page} {term.row}".replace(SEPARATOR, " ").strip()
                again = number_of(found.term) if found else "no such row"
                self.discrepancies.append(
                    f"{row} holds {number_of(term)}, but its rule gives {again}"
                )
        return self._upstreams[term]

    def _follow(self, term: RowField) -> _Upstream | None:
        trace = self.tracing.trace(term.run)
        post = trace.posts.get((term.page, term.row))
        if post is None:
            return None
        source = term_at(post.amounts, term.route)
        published = (
            (link, name)
            for link, figure in trace.figures.items()
            for name, amount in figure.amounts.items()
            if amount is not None and term_of(amount) is source
        )
        return _Upstream(source, trace, post, next(published, None))
