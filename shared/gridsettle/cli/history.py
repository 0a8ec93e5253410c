"""The history command."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from gridsettle.cli.language import STATUSES, value_label, with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.origins import fields_line, provenance
from gridsettle.cli.output import err, grouped, out, print_json, say
from gridsettle.cli.tables import remarks
from gridsettle.engine.revisions import MAX_CAUSES
from gridsettle.errors import GridsettleError
from gridsettle.explain.input_nodes import fact_name
from gridsettle.history.answers import History, HistoryEntry, Origin
from gridsettle.history.revisions import MAX_PAGE
from gridsettle.model.messages import message, plural
from gridsettle.regimes.kinds import kind_of

_REVISIONS_SHOWN = 50
_EVENTS_SHOWN = 5


@with_language
def history(
    regime: str,
    kind: str,
    subject: str,
    period: str,
    /,
    *,
    limit: int | None = None,
    start: str | None = None,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> None:
    """Show every revision of a figure, and its causes. The newest comes first.

    Args:
        regime: Such as ar-generation.
        kind: The kind of result, such as unit-month.
        subject: Whose it is, as `results` prints it.
        period: Such as 2023-09.
        limit: How many revisions; 0 for all. Default: 50, or all with --json.
        start: The id of the revision to go back from. Default: the latest.
    """
    if limit is None:
        limit = 0 if as_json else _REVISIONS_SHOWN
    if limit < 0:
        raise GridsettleError(
            message("cli-negative-limit", "--limit: {limit} is below 0", limit=limit)
        )
    with server.client() as client:
        causes = MAX_CAUSES if as_json else _EVENTS_SHOWN
        fetch = partial(client.history, regime, kind, subject, period, causes=causes)
        page = None
        for page in _pages(fetch, start, limit):
            if as_json:
                print_json(page.revisions)
            else:
                for revision in page.revisions:
                    _print_revision(revision)
    if page and page.next:
        earlier = plural(
            "cli-earlier-revisions",
            "{count:,} earlier revision: go on with --start {id}, or see all with --limit 0.",
            "{count:,} earlier revisions: go on with --start {id}, or see all with --limit 0.",
            count=page.revisions[-1].revision - 1,
            id=page.next,
        )
        err.print(say(earlier))
    if page and page.not_kept:
        gone = plural(
            "cli-revisions-not-kept",
            "No longer kept: {count:,} earlier revision.",
            "No longer kept: {count:,} earlier revisions.",
            count=page.not_kept,
        )
        err.print(say(gone))


def _pages(fetch: Callable[..., History], start: str | None, limit: int) -> Iterator[History]:
    shown = 0
    while True:
        page = fetch(start=start, limit=min(limit - shown if limit else MAX_PAGE, MAX_PAGE))
        yield page
        start, shown = page.next, shown + len(page.revisions)
        if start is None or shown == limit:
            return


def _print_revision(revision: HistoryEntry) -> None:
    title = message(
        "cli-revision",
        "Revision {revision}, {status}, {when}, id {id}",
        revision=revision.revision,
        status=STATUSES[revision.status],
        when=revision.published.isoformat(" ", "seconds"),
        id=revision.id,
    )
    out.print(say(title), style="bold")
    label = partial(value_label, revision.regime, kind_of([revision]))
    rows = [
        (label(name), grouped(revision.values.get(name)), grouped(change, "+"))
        for name, change in revision.delta.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"{a:<{widths[0]}}  {b:>{widths[1]}}  {c:>{widths[2]}}" for a, b, c in rows]
    lines = lines or [message("cli-nothing-moved", "No amount moved.")]
    out.print(_indented([*lines, *remarks(revision)]), soft_wrap=True)
    out.print(_indented(_causes(revision)), style="dim", soft_wrap=True, end="\n\n")


def _indented(lines: Iterable[str]) -> str:
    return "\n".join(f"  {say(line)}" for line in lines)


def _causes(revision: HistoryEntry) -> Iterator[str]:
    events, count = revision.events, revision.event_count
    if revision.upgrade:
        yield message(
            "cli-caused-by-upgrade",
            "Caused by the upgrade to edition {edition} of the rules.",
            edition=revision.upgrade,
        )
        return
    if not events:
        yield message("cli-no-cause", "No event is on record for it.")
    elif len(events) < count:
        yield message(
            "cli-caused-by-latest",
            "Caused by {count:,} events, the latest {shown}:",
            count=count,
            shown=len(events),
        )
    else:
        yield plural(
            "cli-caused-by",
            "Caused by {count:,} event:",
            "Caused by {count:,} events:",
            count=count,
        )
    yield from (f"  {say(line)}" for event in events for line in _event_lines(event))


def _event_lines(event: Origin) -> Iterator[str]:
    if event.type is None:
        yield message(
            "cli-event-not-kept", "event {event}, which is no longer kept", event=event.event
        )
        return
    said = say(message("cli-retracted", "retracted")) if event.retract else fields_line(event)
    yield f"{fact_name(event)}: {said}".removesuffix(": ")
    yield f"  {provenance(event)}"
