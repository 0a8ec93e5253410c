"""Checking that every value explains itself, to the figure that was published."""

import ast
import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from decimal import Context, Decimal, localcontext
from math import ceil
from typing import Any

from gridsettle.explain.answers import Link, Node
from gridsettle.explain.explanation import explain
from gridsettle.explain.tree import EVERYTHING
from gridsettle.model.amounts import EXACT
from gridsettle.model.regime import Regime
from gridsettle.model.results import Result
from gridsettle.testing.books import Books
from gridsettle.testing.results import CheckError, fail_on
from gridsettle.testing.scenarios import Events, load, settled

_PYTHON = {"…": "", "−": "-", "×": "*", "÷": "/", "^": "**", "div": "//", "mod": "%"}
_PYTHON |= {"≤": "<=", "≥": ">=", " = ": " == ", "≠": "!="}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}


def check_explanations(
    events: Events, *, regime: Regime | None = None, per_kind: int | None = None
) -> None:
    """Check that each value's explanation gives that value, adds up, and cites its sources.

    `per_kind` checks at most so many results of each kind, evenly spread, in place of all.
    """
    books = settled(*load(events, regime))
    results = books.results()
    if not results or (per_kind is not None and per_kind < 1):
        raise CheckError("there is nothing to check: the events give no result, or none is asked")
    published = {Link(each.kind, each.subject, each.period) for each in results}
    chosen: list[Result] = []
    for kind in books.rulebook.kinds:
        latest_first = [each for each in reversed(results) if each.kind == kind]
        stride = ceil(len(latest_first) / per_kind) if per_kind and latest_first else 1
        chosen += latest_first[::stride]
    fail_on(
        (
            f"{result.kind} {result.subject} {result.period}: {problem}"
            for result in chosen
            for problem in _problems(books, result, published)
        ),
        "values are not explained",
    )


def walk(nodes: Iterable[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from walk(node.children)


def _problems(books: Books, result: Result, published: Set[Link]) -> Iterator[str]:
    link = Link(result.kind, result.subject, result.period)
    found = explain(books.rulebook, link, books.store, opened=[EVERYTHING])
    yield from found.discrepancies
    values = {node.label: node.value for node in found.values}
    if values != result.values and not found.discrepancies:
        yield f"the explanation has {values}, not {result.values}"
    nodes = list(walk([*found.values, *found.read]))
    paths = {node.path: node for node in nodes}
    if len(paths) < len(nodes):
        yield "two lines of the explanation have the same path"
    for node in nodes:
        if problem := _wrong_arithmetic(node) or _wrong_reference(node, paths, published):
            yield f"{node.path} ({node.label}) {problem}"


def _wrong_reference(node: Node, paths: Mapping[str, Node], published: Set[Link]) -> str | None:
    if node.type == "repeat" and paths.get(node.same_as, node).type == "repeat":
        return f"refers to {node.same_as}, where it is not spelled out"
    if node.result and node.result not in published:
        return f"refers to {node.result}, which is not published"
    cited = node.parameter and (node.parameter.citation or node.parameter.event)
    if node.type == "parameter" and node.value is not None and not cited:
        return "has no citation"
    if node.type == "step" and not (node.article and node.text):
        return "names no article, or does not say what it does"
    return None


def _wrong_arithmetic(node: Node) -> str | None:
    abridged = "…" in node.operands
    legible = node.operands and not re.search("missing|private", node.operands)
    if node.type == "test":
        holds = not legible or abridged or _calculate(node.operands)
        return None if holds else f"says that {node.operands}"
    if node.value is None:
        return None
    with localcontext(EXACT):
        if legible:
            exact = Decimal(node.unrounded or node.value)
            slack = max(Decimal(1), abs(exact)) * Decimal("1e-7" if abridged else "1e-40")
            if abs(_calculate(node.operands) - exact) > slack:
                return f"is {exact}, which {node.operands} is not"
        if node.type == "sum":
            added = sum(
                Decimal(each.value or 0) * (-1 if each.label.startswith("less ") else 1)
                for each in node.children
            )
            if node.folded or abs(added - Decimal(node.value)) >= Decimal("1e-90"):
                return f"is {node.value}, but the lines under it add up to {added}"
    return None


def _calculate(operands: str) -> Any:
    """What a reader with a calculator would get from a line of operands."""
    operands = re.sub(",(?=[0-9])", "", operands)
    for shown, python in _PYTHON.items():
        operands = operands.replace(shown, python)
    operands = re.sub(r"(?<=[0-9)])\|+", lambda bars: ")" * len(bars[0]), operands)
    operands = re.sub(r"(?<!\w)[0-9.]+", r"'\g<0>'", operands.replace("|", "abs("))
    with localcontext(Context(prec=60)):
        return _value(ast.parse(operands, mode="eval").body)


def _value(expression: ast.expr) -> Any:
    match expression:
        case ast.Constant(str(digits)):
            return Decimal(digits)
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand)
        case ast.Call(ast.Name(name), arguments):
            method = getattr(Decimal, name, None) or getattr(Decimal, f"__{name}__")
            return method(*map(_value, arguments))
        case ast.BinOp(left, symbol, right):
            return _OPERATORS[type(symbol)](_value(left), _value(right))
        case ast.Compare(left, [comparison], [right]):
            return _OPERATORS[type(comparison)](_value(left), _value(right))
    raise CheckError(f"an explanation holds {ast.unparse(expression)}, which is not arithmetic")
