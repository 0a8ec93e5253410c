"""Tables of changes: what each value was, what it is, and the difference."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby

from gridsettle import registry
from gridsettle.cli.output import grouped, out, printable, table
from gridsettle.model.amounts import EXACT
from gridsettle.model.results import Result


def print_changes(results: Iterable[Result], before: str, after: str) -> None:
    """One table a kind, with a row for each value that moved. The two words head its columns."""
    for (regime, name), group in groupby(results, lambda each: (each.regime, each.kind)):
        headline = registry.rulebook(regime).kinds[name].headline
        made = table(
            f"{regime} {name}", ["subject", "period", "status", "value"], [before, after, "delta"]
        )
        for result in group:
            identity = [printable(result.subject), result.period, result.status]
            for value in result.delta or [headline]:
                now, change = result.values.get(value), result.delta.get(value, "0")
                was = format(EXACT.subtract(Decimal(now or 0), Decimal(change)), "f")
                shown = "" if result.status == "withdrawn" else grouped(now)
                # A delta counts null as 0, so it cannot tell which of the two a value was.
                made.add_row(
                    *identity,
                    value,
                    grouped(was) if Decimal(was) else "-",
                    shown,
                    grouped(change, "+"),
                )
                identity = ["", "", ""]
        out.print(made)
