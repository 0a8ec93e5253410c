"""The commands about closed periods: close and statements."""

from collections.abc import Sequence
from typing import Annotated

from cyclopts import Parameter

from gridsettle.cli.changes import print_changes
from gridsettle.cli.language import with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import err, out, print_json, say
from gridsettle.cli.tables import print_tables
from gridsettle.engine.unmatched import no_period
from gridsettle.history.revisions import time_of
from gridsettle.history.statements import numbered
from gridsettle.model.doubts import CONFIRMED
from gridsettle.model.gaps import Checklist, Obstacle
from gridsettle.model.messages import Message, message, plural
from gridsettle.model.results import Result, notes_of
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.regimes import registry

_CAUSES_SHOWN = 10
_CONDITIONS = {
    "unsettled": message("cli-check-settled", "Every event is settled"),
    "fault": message("cli-check-faults", "No rule is failing"),
    "waiting": message("cli-check-waiting", "No fact of the period is waiting"),
    "main_result": message("cli-check-main", "No main result is lacking"),
    "provisional": message("cli-check-complete", "No result is provisional"),
}
_SOMETHING_TO_STATE = message("cli-check-lines", "There is something to state")


@with_language
def close(
    regime: str,
    period: str,
    /,
    *,
    check: bool = False,
    force: bool = False,
    source: str | None = None,
    order_id: Annotated[str | None, Parameter(name="--id")] = None,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> int:
    """Issue a period's statement, or a re-settlement.

    Args:
        regime: Such as ar-generation.
        period: Such as 2023-09. The statement takes in the periods within it.
        check: Only print the checklist, and exit 1 if the period is not ready.
        force: Issue it even though the period is not ready. The statement records why it was not.
        source: Who closes it or why, for the audit trail.
        order_id: A name for this order. Running it again then repeats its outcome, and no more.
    """
    with server.client() as client:
        if check:
            return _print_checklist(client.checklist(regime, period), as_json)
        statement = client.close(regime, period, force=force, source=source, id=order_id)
        issued = client.statements(regime, period) if statement.number > 1 and not as_json else []
    if as_json:
        print_json([statement])
    else:
        _print_statement(statement, issued)
    return 0


def _print_checklist(found: Checklist, as_json: bool) -> int:
    if as_json:
        print_json([found])
    else:
        for obstacle_type, condition in _CONDITIONS.items():
            failing = [each for each in found.obstacles if each.type == obstacle_type]
            out.print("[ ]" if failing else "[x]", say(condition), style="red" if failing else "")
            _print_list([_cause(each) for each in failing], most=_CAUSES_SHOWN)
        out.print("[ ]" if found.refusal else "[x]", say(_SOMETHING_TO_STATE))
        _print_list([Message(found.refusal, found.refusal_code)] if found.refusal else [])
        out.print(say(_verdict(found)), style="bold")
    return 0 if found.ready else 1


def _verdict(found: Checklist) -> str:
    if found.ready:
        return plural(
            "cli-ready",
            "{period} is ready: its statement would have {count:,} line.",
            "{period} is ready: its statement would have {count:,} lines.",
            period=found.period,
            count=found.lines,
        )
    if not found.obstacles:
        return message("cli-nothing-to-close", "No statement would be issued.")
    return message(
        "cli-not-ready",
        "{period} is not ready: `gridsettle gaps {regime} {period}` says what to send.",
        regime=found.regime,
        period=found.period,
    )


def _cause(obstacle: Obstacle) -> str:
    return Message(obstacle.summary, obstacle.summary_code)


def _print_list(items: Sequence[str], title: str = "", most: int | None = None) -> None:
    if items and title:
        out.print(say(title), style="bold")
    for each in items[:most]:
        out.print(f"    {say(each)}")
    if more := len(items) - len(items[:most]):
        out.print(f"    {say(message('more-alike', 'and {count:,} more like these', count=more))}")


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
        issued = every = client.statements(regime, period)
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
        _print_statement(issued[0], every)
    else:
        for statement in issued:
            _print_standing(statement, every, since, with_tables=adjustments)


def _title(statement: Statement) -> str:
    zone = registry.rulebook(statement.regime).regime.zone
    issued = time_of(statement.id, zone).isoformat(" ", "seconds")
    remarks = [message("cli-re-settlement", "a re-settlement")] if statement.number > 1 else []
    remarks += (
        plural("cli-lines", "{count:,} line", "{count:,} lines", count=len(statement.lines)),
        message("cli-issued", "issued {when}", when=issued),
    )
    if any(each.type != "provisional" for each in statement.overridden):
        remarks.append(message("cli-forced-unready", "forced though it was not ready"))
    elif statement.forced:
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


def _lines_through(issued: Sequence[Statement], period: str, number: int) -> list[Result]:
    own = (each for each in issued if each.period == period and each.number <= number)
    return [line for each in own for line in each.lines]


def _print_statement(statement: Statement, issued: Sequence[Statement]) -> None:
    out.print(_title(statement), style="bold", end="\n\n")
    if statement.number == 1:
        print_tables(statement.lines)
    else:
        stated = _lines_through(issued, statement.period, statement.number - 1)
        headers = message("cli-stated", "stated"), message("cli-now", "now")
        print_changes(statement.lines, *headers, stated)
    overridden = [_cause(each) for each in statement.overridden]
    _print_list(overridden, message("cli-overridden", "Overridden by force:"))
    notes = (note for line in statement.lines for note in notes_of(line))
    confirmed = [note for note in notes if note.coded and note.coded.code == CONFIRMED]
    _print_list(list(dict.fromkeys(confirmed)), message("cli-confirmations", "Confirmed doubts:"))


def _print_standing(
    statement: Statement,
    issued: Sequence[Statement],
    adjustments: Sequence[Adjustment],
    *,
    with_tables: bool,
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
        stated = _lines_through(issued, statement.period, statement.number)
        print_changes(own, message("cli-before", "before"), message("cli-after", "after"), stated)
