"""The commands about closed periods: close and statements."""

from collections.abc import Sequence

from gridsettle.cli.changes import print_changes
from gridsettle.cli.language import with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import err, out, print_json, printable, say
from gridsettle.cli.tables import print_tables
from gridsettle.engine.unmatched import no_period
from gridsettle.errors import GridsettleError, UnknownFigureError
from gridsettle.history.revisions import time_of
from gridsettle.model.messages import message, plural
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.regimes import registry


@with_language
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


@with_language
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
        if period and not issued:
            err.print(say(no_period(period, {each.period for each in client.statements(regime)})))
        if as_json and not adjustments:
            print_json(issued)
            return
        since = list(client.adjustments(regime, period, statement=number))
    if as_json:
        print_json(since)
    elif not issued:
        none = (
            message(
                "cli-no-statement-for",
                "{regime} has no statement for {period}.",
                regime=regime,
                period=period,
            )
            if period
            else message("cli-no-statement", "{regime} has no statement.", regime=regime)
        )
        err.print(say(none))
    elif number is not None and not adjustments:
        _print_statement(issued[0])
    else:
        for statement in issued:
            _print_standing(statement, since, with_tables=adjustments)


def numbered(
    issued: Sequence[Statement], regime: str, period: str | None, number: int
) -> Statement:
    if period is None:
        raise GridsettleError(
            message(
                "cli-number-needs-period",
                "statements are numbered within a period: name the period too",
            )
        )
    if not 1 <= number <= len(issued):
        why = (
            message("cli-latest-statement", "its latest is {number}", number=len(issued))
            if issued
            else message("cli-never-closed", "it was never closed")
        )
        raise UnknownFigureError(
            message(
                "cli-no-such-statement",
                "{regime} {period} has no statement {number}: {why}",
                regime=regime,
                period=printable(period),
                number=number,
                why=why,
            )
        )
    return issued[number - 1]


def _title(statement: Statement) -> str:
    zone = registry.rulebook(statement.regime).regime.zone
    issued = time_of(statement.id, zone).isoformat(" ", "seconds")
    remarks = [message("cli-re-settlement", "a re-settlement")] if statement.number > 1 else []
    remarks += (
        plural("cli-lines", "{count:,} line", "{count:,} lines", count=len(statement.lines)),
        message("cli-issued", "issued {when}", when=issued),
    )
    if statement.forced:
        remarks.append(message("cli-forced", "forced over provisional results"))
    if statement.source:
        remarks.append(message("cli-source", 'source "{source}"', source=statement.source))
    return say(
        message(
            "cli-statement",
            "Statement {number} of {regime} {period}: {remarks}",
            number=statement.number,
            regime=statement.regime,
            period=statement.period,
            remarks=remarks,
        )
    )


def _print_statement(statement: Statement) -> None:
    out.print(_title(statement), style="bold", end="\n\n")
    if statement.number == 1:
        print_tables(statement.lines)
    else:
        print_changes(statement.lines, message("cli-stated", "stated"), message("cli-now", "now"))


def _print_standing(
    statement: Statement, adjustments: Sequence[Adjustment], *, with_tables: bool
) -> None:
    own = [
        each
        for each in adjustments
        if (each.statement_period, each.statement) == (statement.period, statement.number)
    ]
    out.print(_title(statement), style="bold")
    against = plural(
        "cli-adjustments-against",
        "{count:,} adjustment against it",
        "{count:,} adjustments against it",
        count=len(own),
    )
    out.print(f"  {say(against)}", end="\n\n")
    if with_tables:
        kinds = [*registry.rulebook(statement.regime).kinds, *sorted({each.kind for each in own})]
        own.sort(key=lambda each: kinds.index(each.kind))
        print_changes(own, message("cli-before", "before"), message("cli-after", "after"))
