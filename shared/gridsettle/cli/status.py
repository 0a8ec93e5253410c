"""The status command."""

from collections.abc import Iterator

from rich.text import Text

from gridsettle.cli.language import HEADERS, with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, RegimeFilter, Server
from gridsettle.cli.output import out, print_json, say, table
from gridsettle.cli.tables import waiting_lines
from gridsettle.client import Client
from gridsettle.model.messages import Message, message, plural
from gridsettle.streams.status import RegimeStatus

_LISTED = 5
_COUNTS = (
    message("cli-events-header", "events"),
    message("cli-lag", "lag"),
    message("cli-rejected", "rejected"),
    message("cli-waiting", "waiting"),
    message("cli-provisional-header", "provisional"),
)


@with_language
def status(
    *, regime: RegimeFilter = None, as_json: Json = False, server: Server = DEFAULT_SERVER
) -> None:
    """Show lag, rejected events and waiting facts."""
    with server.client() as client:
        statuses = client.status(regime)
        if as_json:
            print_json(statuses)
            return
        made = table(None, [HEADERS["regime"], message("cli-service", "service")], _COUNTS)
        for each in statuses:
            counts = (each.events, each.lag, each.rejected, each.waiting, each.provisional)
            made.add_row(each.regime, _service(each), *(f"{count:,}" for count in counts))
        out.print(made)
        for each in statuses:
            for line in _details(client, each):
                out.print(f"{each.regime}: {say(line)}")


def _service(status: RegimeStatus) -> Text:
    upgrade = status.upgrade and status.upgrade.state
    if not status.writer and upgrade == "held":
        return Text(say(message("cli-held", "held")), "yellow")
    if not status.writer:
        return Text(say(message("cli-not-running", "not running")), "red")
    if upgrade == "restating":
        return Text(say(message("cli-upgrading", "upgrading")), "yellow")
    return Text(say(message("cli-running", "running")), "green")


def _details(client: Client, status: RegimeStatus) -> Iterator[str]:
    if status.lag:
        yield message(
            "cli-oldest-event",
            "the oldest event not counted is {seconds} s old",
            seconds=f"{status.lag_seconds:,.1f}",
        )
    if status.upgrade:
        yield status.upgrade.summary
    elif status.restating:
        yield plural(
            "cli-restating",
            "restating, with at least {count:,} book to go",
            "restating, with at least {count:,} books to go",
            count=status.restating,
        )
    yield from waiting_lines(status.waiting_for, status.waiting_codes)[:_LISTED]
    yield from status.faults[:_LISTED]
    for each in client.rejects(status.regime, limit=_LISTED):
        reason = Message(each.reason, each.reason_code)
        if not each.data and each.reason.startswith("period:"):
            yield message(
                "cli-closing-refused",
                "refused the closing {id}: {reason}",
                id=each.id,
                reason=reason,
            )
        elif each.data:  # the rest are rules that failed, which are listed while they still do
            yield message("cli-reject", "rejected {id}: {reason}", id=each.id, reason=reason)
