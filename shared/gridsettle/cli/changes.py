"""Tables of changes: what each value was, what it is, and the difference."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from itertools import groupby

from rich.table import Table

from gridsettle.cli.language import HEADERS, STATUSES, kind_title, value_label
from gridsettle.cli.output import grouped, out, printable, say, table
from gridsettle.cli.tables import explain_mark, marked
from gridsettle.model.amounts import EXACT
from gridsettle.model.messages import message
from gridsettle.model.results import Result
from gridsettle.regimes.kinds import kind_of


def comparison_table(title: str, texts: Sequence[str], numbers: Sequence[str]) -> Table:
    """A table that gives up its padding, and then folds its text, before it breaks a number."""
    made = table(title, texts, numbers)
    made.collapse_padding, made.pad_edge = True, False
    for column in made.columns[len(texts) :]:
        column.no_wrap = True
    return made


def print_changes(
    results: Iterable[Result], before: str, after: str, earlier: Collection[Result] = ()
) -> None:
    """One table a kind, with a row for each value that moved. The two words head its columns.

    `earlier` holds what the results were, the latest last, which tells if that was provisional.
    """
    was = {_identity(each): each.status for each in earlier}
    texts = [HEADERS[name] for name in ("subject", "period", "value")]
    numbers = [before, after, message("cli-delta", "delta")]
    for (regime, _), group in groupby(results, lambda each: (each.regime, each.kind)):
        rows = list(group)
        kind = kind_of(rows)
        made = comparison_table(kind_title(regime, kind), texts, numbers)
        unsure = []
        for each in rows:  # a result may move more than once
            unsure.append((was.get(_identity(each)) == "provisional", each.status == "provisional"))
            was[_identity(each)] = each.status
        if with_marks := any(map(any, unsure)):
            explain_mark(made)
        for result, (then, now) in zip(rows, unsure, strict=True):
            status = "" if result.status == "complete" else f" ({say(STATUSES[result.status])})"
            identity = [printable(result.subject) + status, result.period]
            for value in result.delta or [kind.headline]:
                figures: Iterable[str] = _movement(result, value)
                if with_marks:
                    figures = map(marked, figures, (then, now, then or now))
                made.add_row(*identity, value_label(regime, kind, value), *figures)
                identity = ["", ""]
        out.print(made)


def _identity(result: Result) -> tuple[str, str, str, str]:
    return result.regime, result.kind, result.subject, result.period


def _movement(result: Result, value: str) -> tuple[str, str, str]:
    now, change = result.values.get(value), result.delta.get(value, "0")
    was = EXACT.subtract(Decimal(now or 0), Decimal(change))
    return (
        f"{was:,f}" if was else "-",  # a delta counts null as 0, so it cannot tell which it was
        "-" if result.status == "withdrawn" else grouped(now),
        grouped(change, "+"),
    )
