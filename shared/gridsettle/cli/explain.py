"""The explain command, and an explanation as a tree in a terminal."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from textwrap import wrap
from typing import Annotated, NamedTuple

from cyclopts import Parameter
from rich.text import Text

from gridsettle.cli.language import (
    MISSING,
    STATUSES,
    kind_title,
    translator,
    value_label,
    with_language,
)
from gridsettle.cli.movements import print_movement, remarks_on_past
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.origins import fields_line, provenance, with_origin
from gridsettle.cli.output import err, out, print_json, say
from gridsettle.cli.tables import remarks
from gridsettle.explain.answers import Citation, Explanation, Node
from gridsettle.explain.formulas import abridged
from gridsettle.explain.input_nodes import fact_name
from gridsettle.model.messages import joined, message
from gridsettle.model.results import Kind
from gridsettle.regimes.kinds import kind_of

_NARROWEST = 40


class _Tree(NamedTuple):
    regime: str
    kind: Kind
    referred_to: set[str]
    """The paths of the nodes that others repeat."""


@with_language
def explain(
    regime: str,
    kind: str,
    subject: str,
    period: str,
    /,
    *,
    value: str | None = None,
    opened: Annotated[Sequence[str], Parameter(name="--open")] = (),
    as_of: str | None = None,
    since: str | None = None,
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
        as_of: Explain it as it stood at a time, a revision number or a statement's id.
        since: Show what has moved it since a time, a revision number or a statement's id.
    """
    with server.client() as client:
        found = client.explain(
            regime, kind, subject, period, value=value, open=opened, as_of=as_of, since=since
        )
    if as_json:
        print_json([found])
    elif found.since:
        print_movement(found.result, found.since, value)
    else:
        print_explanation(found)
    for discrepancy in found.discrepancies:
        said = message(
            "cli-discrepancy", "Does not agree with what was published: {how}.", how=discrepancy
        )
        err.print(say(said), style="red")
    return 1 if found.discrepancies else 0


def print_explanation(found: Explanation) -> None:
    result = found.result
    referred_to = {node.same_as for node in _walk([*found.values, *found.read])}
    tree = _Tree(result.regime, kind_of([result]), referred_to)
    title = message(
        "cli-explained",
        "{figure}: revision {revision}, {status}",
        figure=f"{kind_title(tree.regime, tree.kind)} {result.subject} {result.period}",
        revision=result.revision,
        status=STATUSES[result.status],
    )
    lines = [*_wrapped(title, "bold")]
    for remark in remarks_on_past(found.as_of) if found.as_of else ():
        lines += _wrapped(remark, "yellow")
    if result.status == "withdrawn":
        lines += _wrapped(
            message("cli-facts-gone", "Its facts are gone. `gridsettle history` shows what it was.")
        )
    else:
        lines += _wrapped(f"{found.regulation}, {found.article}: {found.text}")
    for remark in remarks(result):
        lines += _wrapped(remark, "yellow")
    for node in found.values:
        lines += Text(), *_lines(node, "", "", tree)
    if found.read:
        lines += Text(), Text(say(message("cli-also-read", "The rule also went by")), "bold")
        lines += _branches(found.read, "", tree)
    out.print(Text("\n").join(lines), soft_wrap=True)


def _walk(nodes: Sequence[Node]) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from _walk(node.children)


def _branches(
    nodes: Sequence[Node], indent: str, tree: _Tree, *, more: bool = False
) -> Iterator[Text]:
    for number, node in enumerate(nodes, start=1):
        first, rest = ("└─ ", "   ") if number == len(nodes) and not more else ("├─ ", "│  ")
        yield from _lines(node, indent + first, indent + rest, tree)


def _lines(node: Node, first: str, rest: str, tree: _Tree) -> Iterator[Text]:
    mark = f"  [{node.path}]" if node.path in tree.referred_to and "." in node.path else ""
    style = "bold" if node.type == "value" else "yellow" if node.awaits else ""
    yield from _wrapped(say(_headline(node, tree)) + mark, style, first, f"{rest}  ")
    margin = rest + ("│ " if node.children or node.folded else "  ")
    for detail, detail_style in _details(node):
        yield from _wrapped(detail, detail_style, margin, f"{margin}  ")
    yield from _branches(node.children, rest, tree, more=bool(node.folded))
    if node.folded:
        what = (
            message("cli-open-group", "one by one: --open {path}", path=node.path)
            if node.type == "group"
            else message(
                "cli-open-more", "{count:,} more: --open {path}", count=node.folded, path=node.path
            )
        )
        yield from _wrapped(what, "cyan", f"{rest}└─ ", f"{rest}   ")


def _headline(node: Node, tree: _Tree) -> str:
    if node.type == "test":
        return message("cli-because", "because {test}", test=f"{node.formula}: {node.operands}")
    name = node.label
    if node.type == "value" and (label := value_label(tree.regime, tree.kind, name)) != name:
        name = f"{label} ({name})"  # formulas go by the name
    if node.value is None and not node.awaits:
        return name
    unit = translator().label(node.unit, tree.regime)
    amount = say(MISSING) if node.value is None else f"{abridged(node.value)} {unit}".rstrip()
    line = f"{name} = {amount}"
    if node.type == "repeat" and "." in node.same_as:
        return message("cli-see-path", "{line}, see [{path}]", line=line, path=node.same_as)
    if node.type == "repeat":
        return message("cli-see-tree", "{line}, see its own tree", line=line)
    if node.type == "result" and node.result:
        figure = f"{node.result.kind} {node.result.subject} {node.result.period}"
        return message("cli-from-result", "{line}, from {figure}", line=line, figure=figure)
    return line


def _details(node: Node) -> Iterator[tuple[str, str]]:
    if node.awaits and not any(child.awaits == node.awaits for child in node.children):
        awaited = "; ".join(map(say, joined(node.awaits, node.awaits_codes)))
        yield message("cli-node-awaits", "awaits {what}", what=awaited), "yellow"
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
        yield (
            message("cli-unrounded", "= {number} before rounding", number=abridged(node.unrounded)),
            "",
        )
    if node.parameter:
        yield _citation(node.parameter), "dim"
    if node.fact and node.value is None:
        if node.fact.fields:
            yield fields_line(node.fact), ""
        yield provenance(node.fact), "dim"
    elif node.fact:
        yield f"{fact_name(node.fact)}: {provenance(node.fact)}", "dim"


def _citation(entry: Citation) -> str:
    valid = (
        message(
            "cli-from-to", "from {first} to {last}", first=entry.valid_from, last=entry.valid_to
        )
        if entry.valid_to
        else message("cli-from", "from {first}", first=entry.valid_from)
    )
    if entry.subject:
        valid = message(
            "cli-for-subject", "for {subject} {days}", subject=entry.subject, days=valid
        )
    citation = entry.citation or message("cli-no-citation", "no citation")
    if entry.event:
        citation = message(
            "cli-set-by-event",
            "{citation} (version {version}, event {event})",
            citation=citation,
            version=entry.version,
            event=entry.event,
        )
    return with_origin(f"{say(valid)}: {say(citation)}", entry.origin)


def _wrapped(text: str, style: str = "", first: str = "", rest: str = "  ") -> Iterator[Text]:
    """Lines that stay inside the tree's margin. A number or an id is never broken."""
    width, text = max(_NARROWEST, out.width - len(rest)), say(text)
    fits = len(text) <= width
    lines = [text] if fits else wrap(text, width, break_long_words=False, break_on_hyphens=False)
    for number, line in enumerate(lines):
        yield Text.assemble((rest if number else first, "dim"), (line, style))
