"""The history command."""

from collections.abc import Callable, Iterator
from functools import partial

from gridsettle.cli.explain import fields_line, provenance
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import counted, err, grouped, out, print_json, printable
from gridsettle.engine.revisions import MAX_CAUSES
from gridsettle.errors import GridsettleError
from gridsettle.explain.input_nodes import fact_name
from gridsettle.history.answers import History, HistoryEntry, Origin
from gridsettle.history.revisions import MAX_PAGE

_REVISIONS_SHOWN = 50
_EVENTS_SHOWN = 5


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
        raise GridsettleError(f"--limit: {limit} is below 0")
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
        earlier = counted(page.revisions[-1].revision - 1, "earlier revision")
        err.print(f"{earlier}: go on with --start {page.next}, or see all with --limit 0.")
    if page and page.not_kept:
        err.print(f"No longer kept: {counted(page.not_kept, 'earlier revision')}.")


def _pages(fetch: Callable[..., History], start: str | None, limit: int) -> Iterator[History]:
    shown = 0
    while True:
        page = fetch(start=start, limit=min(limit - shown if limit else MAX_PAGE, MAX_PAGE))
        yield page
        start, shown = page.next, shown + len(page.revisions)
        if start is None or shown == limit:
            return


def _print_revision(revision: HistoryEntry) -> None:
    when = revision.published.isoformat(" ", "seconds")
    out.print(
        f"Revision {revision.revision}, {revision.status}, {when}, id {revision.id}", style="bold"
    )
    rows = [
        (name, grouped(revision.values.get(name)), grouped(change, "+"))
        for name, change in revision.delta.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"  {a:<{widths[0]}}  {b:>{widths[1]}}  {c:>{widths[2]}}" for a, b, c in rows]
    lines = lines or ["  No amount moved."]
    lines += (f"  Awaits {reason}" for reason in revision.missing)
    lines += (f"  {note}" for note in revision.notes)
    out.print("\n".join(map(printable, lines)), soft_wrap=True)

    events = revision.events
    latest = f", the latest {len(events)}" if len(events) < revision.event_count else ""
    causes = [f"  Caused by {counted(revision.event_count, 'event')}{latest}:"]
    causes += (line for event in events for line in _event_lines(event))
    if revision.upgrade:
        causes = [f"  Caused by the upgrade to edition {revision.upgrade} of the rules."]
    elif not events:
        causes = ["  No event is on record for it."]
    out.print("\n".join(map(printable, causes)), style="dim", soft_wrap=True, end="\n\n")


def _event_lines(event: Origin) -> Iterator[str]:
    if event.type is None:
        yield f"    event {event.event}, which is no longer kept"
        return
    said = "retracted" if event.retract else fields_line(event)
    yield f"    {fact_name(event)}: {said}".removesuffix(": ")
    yield f"      {provenance(event)}"
