"""The commands about closed periods: close and statements."""

from collections.abc import Sequence

from gridsettle.cli.changes import print_changes
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import counted, err, out, print_json, printable
from gridsettle.cli.tables import print_tables
from gridsettle.errors import GridsettleError, UnknownFigureError
from gridsettle.history.revisions import time_of
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.regimes import registry


def close(
    regime: str,
    period: str,
    /,
    *,
    force: bool = False,
    source: str | None = None,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """Issue a period's statement, or a re-settlement.

    Args:
        regime: Such as ar-generation.
        period: Such as 2023-09. The statement takes in the periods within it.
        force: Issue it even though results are provisional.
        source: Who closes it or why, for the audit trail.
    """
    with server.client() as client:
        statement = client.close(regime, period, force=force, source=source)
    if as_json:
        print_json([statement])
    else:
        _print_statement(statement)


def statements(
    regime: str,
    period: str | None = None,
    /,
    *,
    number: int | None = None,
    adjustments: bool = False,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """List statements and the adjustments since.

    Args:
        regime: Such as ar-generation.
        period: Only this closed period.
        number: Print this statement of the period whole.
        adjustments: Print the adjustments: those against --number, or else all.
    """
    with server.client() as client:
        issued = client.statements(regime, period)
        if number is not None:
            issued = [numbered(issued, regime, period, number)]
        if as_json and not adjustments:
            print_json(issued)
            return
        since = list(client.adjustments(regime, period, statement=number))
    if as_json:
        print_json(since)
    elif not issued:
        err.print(printable(f"{regime} has no statement{f' for {period}' if period else ''}."))
    elif number is not None and not adjustments:
        _print_statement(issued[0])
    else:
        for statement in issued:
            _print_standing(statement, since, with_tables=adjustments)


def numbered(
    issued: Sequence[Statement], regime: str, period: str | None, number: int
) -> Statement:
    if period is None:
        raise GridsettleError("statements are numbered within a period: name the period too")
    if not 1 <= number <= len(issued):
        has = f"its latest is {len(issued)}" if issued else "it was never closed"
        raise UnknownFigureError(f"{regime} {printable(period)} has no statement {number}: {has}")
    return issued[number - 1]


def _title(statement: Statement) -> str:
    zone = registry.rulebook(statement.regime).regime.zone
    remarks = [
        *(["a re-settlement"] if statement.number > 1 else []),
        counted(len(statement.lines), "line"),
        f"issued {time_of(statement.id, zone).isoformat(' ', 'seconds')}",
        *(["forced over provisional results"] if statement.forced else []),
        *([f'source "{statement.source}"'] if statement.source else []),
    ]
    name = f"Statement {statement.number} of {statement.regime} {statement.period}"
    return printable(f"{name}: {', '.join(remarks)}")


def _print_statement(statement: Statement) -> None:
    out.print(_title(statement), style="bold", end="\n\n")
    if statement.number == 1:
        print_tables(statement.lines)
    else:
        print_changes(statement.lines, "stated", "now")


def _print_standing(
    statement: Statement, adjustments: Sequence[Adjustment], *, with_tables: bool
) -> None:
    own = [
        each
        for each in adjustments
        if (each.statement_period, each.statement) == (statement.period, statement.number)
    ]
    out.print(_title(statement), style="bold")
    out.print(f"  {counted(len(own), 'adjustment')} against it", end="\n\n")
    if with_tables:
        kinds = list(registry.rulebook(statement.regime).kinds)
        print_changes(sorted(own, key=lambda each: kinds.index(each.kind)), "before", "after")
