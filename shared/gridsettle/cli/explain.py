"""The explain command, and an explanation as a tree in a terminal."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from textwrap import wrap
from typing import Annotated

from cyclopts import Parameter
from rich.text import Text

from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import err, out, print_json, printable
from gridsettle.explain.answers import Citation, Explanation, Node
from gridsettle.explain.formulas import abridged
from gridsettle.explain.input_nodes import fact_name
from gridsettle.history.answers import Origin

_NARROWEST = 40


def explain(
    regime: str,
    kind: str,
    subject: str,
    period: str,
    /,
    *,
    value: str | None = None,
    opened: Annotated[Sequence[str], Parameter(name="--open")] = (),
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> int:
    """Show why a figure is what it is.

    Args:
        regime: Such as ar-generation.
        kind: The kind of result, such as unit-month.
        subject: Whose it is, as `results` prints it.
        period: Such as 2023-09.
        value: Explain only this value, such as energy.
        opened: Show what is folded at this path, or everywhere with "all".
    """
    with server.client() as client:
        found = client.explain(regime, kind, subject, period, value=value, open=opened)
    if as_json:
        print_json([found])
    else:
        print_explanation(found)
    for discrepancy in found.discrepancies:
        err.print(printable(f"Does not agree with what was published: {discrepancy}."), style="red")
    return 1 if found.discrepancies else 0


def print_explanation(found: Explanation) -> None:
    result = found.result
    title = f"{result.regime} {result.kind} {result.subject} {result.period}"
    lines = [*_wrapped(f"{title}: revision {result.revision}, {result.status}", "bold")]
    if result.status == "withdrawn":
        lines += _wrapped("Its facts are gone. `gridsettle history` shows what it was.")
    else:
        lines += _wrapped(f"{found.regulation}, {found.article}: {found.text}")
    for remark in (*(f"Awaits {reason}" for reason in result.missing), *result.notes):
        lines += _wrapped(remark, "yellow")
    referred_to = {node.same_as for node in _walk([*found.values, *found.read])}
    for node in found.values:
        lines += Text(), *_lines(node, "", "", referred_to)
    if found.read:
        lines += Text(), Text("The rule also went by", "bold")
        lines += _branches(found.read, "", referred_to)
    out.print(Text("\n").join(lines), soft_wrap=True)


def _walk(nodes: Sequence[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from _walk(node.children)


def _branches(
    nodes: Sequence[Node], indent: str, referred_to: set[str], *, more: bool = False
) -> Iterator[Text]:
    for number, node in enumerate(nodes, start=1):
        first, rest = ("└─ ", "   ") if number == len(nodes) and not more else ("├─ ", "│  ")
        yield from _lines(node, indent + first, indent + rest, referred_to)


def _lines(node: Node, first: str, rest: str, referred_to: set[str]) -> Iterator[Text]:
    mark = f"  [{node.path}]" if node.path in referred_to and "." in node.path else ""
    style = "bold" if node.type == "value" else "yellow" if node.awaits else ""
    yield from _wrapped(_headline(node) + mark, style, first, f"{rest}  ")
    margin = rest + ("│ " if node.children or node.folded else "  ")
    for detail, detail_style in _details(node):
        yield from _wrapped(detail, detail_style, margin, f"{margin}  ")
    yield from _branches(node.children, rest, referred_to, more=bool(node.folded))
    if node.folded:
        what = "one by one" if node.type == "group" else f"{node.folded:,} more"
        yield from _wrapped(f"{what}: --open {node.path}", "cyan", f"{rest}└─ ", f"{rest}   ")


def _headline(node: Node) -> str:
    if node.type == "test":
        return f"because {node.formula}: {node.operands}"
    if node.value is None and not node.awaits:
        return node.label
    amount = "missing" if node.value is None else f"{abridged(node.value)} {node.unit}".rstrip()
    line = f"{node.label} = {amount}"
    if node.type == "repeat":
        return f"{line}, see {f'[{node.same_as}]' if '.' in node.same_as else 'its own tree'}"
    if node.type == "result" and node.result:
        return f"{line}, from {node.result.kind} {node.result.subject} {node.result.period}"
    return line


def _details(node: Node) -> Iterator[tuple[str, str]]:
    if node.awaits and not any(child.awaits == node.awaits for child in node.children):
        yield f"awaits {'; '.join(node.awaits)}", "yellow"
    if node.text:
        yield f"{node.article}: {node.text}".removeprefix(": "), "dim"
    # A formula that only names its own line, or the one below, says nothing.
    names = [node.label, *(child.label for child in node.children[:1])]
    just_a_name = any(node.formula in (name, name.partition(" of ")[0]) for name in names)
    if node.formula and node.type != "test" and not just_a_name:
        yield f"= {node.formula}", ""
        if node.operands and node.operands != abridged(node.value or "0"):
            yield f"= {node.operands}", ""
    if node.unrounded and node.value and Decimal(node.unrounded) != Decimal(node.value):
        yield f"= {abridged(node.unrounded)} before rounding", ""
    if node.parameter:
        yield _citation(node.parameter), "dim"
    if node.fact and node.value is None:
        if node.fact.fields:
            yield fields_line(node.fact), ""
        yield provenance(node.fact), "dim"
    elif node.fact:
        yield f"{fact_name(node.fact)}: {provenance(node.fact)}", "dim"


def fields_line(fact: Origin) -> str:
    return ", ".join(f"{name} {text}" for name, text in fact.fields.items())


def provenance(fact: Origin) -> str:
    if not fact.event:
        return f"ships with the regime: {fact.source}"
    source = "no source" if fact.source is None else f'source "{fact.source}"'
    return f"version {fact.version}, {source}, event {fact.event}"


def _citation(entry: Citation) -> str:
    whom = f"for {entry.subject} " if entry.subject else ""
    days = f"from {entry.valid_from}" + (f" to {entry.valid_to}" if entry.valid_to else "")
    event = f" (version {entry.version}, event {entry.event})" if entry.event else ""
    return f"{whom}{days}: {entry.citation or 'no citation'}{event}"


def _wrapped(text: str, style: str = "", first: str = "", rest: str = "  ") -> Iterator[Text]:
    """Lines that stay inside the tree's margin. A number or an id is never broken."""
    width, text = max(_NARROWEST, out.width - len(rest)), printable(text)
    fits = len(text) <= width
    lines = [text] if fits else wrap(text, width, break_long_words=False, break_on_hyphens=False)
    for number, line in enumerate(lines):
        yield Text.assemble((rest if number else first, "dim"), (line, style))
