"""The status command."""

from rich.text import Text

from gridsettle.cli.options import DEFAULT_SERVER, Json, RegimeFilter, Server
from gridsettle.cli.output import counted, out, print_json, printable, table
from gridsettle.client import Client
from gridsettle.streams.status import RegimeStatus

_LISTED = 5


def status(
    *, regime: RegimeFilter = None, as_json: Json = False, server: Server = DEFAULT_SERVER
) -> None:
    """Show lag, rejected events and waiting facts."""
    with server.client() as client:
        statuses = client.status(regime)
        if as_json:
            print_json(statuses)
            return
        made = table(
            None, ["regime", "service"], ["events", "lag", "rejected", "waiting", "provisional"]
        )
        for each in statuses:
            counts = (each.events, each.lag, each.rejected, each.waiting, each.provisional)
            made.add_row(each.regime, _service(each), *(f"{count:,}" for count in counts))
        out.print(made)
        for each in statuses:
            for line in _details(client, each):
                out.print(printable(f"{each.regime}: {line}"))


def _service(status: RegimeStatus) -> Text:
    upgrade = status.upgrade and status.upgrade.state
    if not status.writer:
        return Text("held", "yellow") if upgrade == "held" else Text("not running", "red")
    return Text("upgrading", "yellow") if upgrade == "restating" else Text("running", "green")


def _details(client: Client, status: RegimeStatus) -> list[str]:
    lines = []
    if status.lag:
        lines.append(f"the oldest event not counted is {status.lag_seconds:,.1f} s old")
    if status.upgrade:
        lines.append(status.upgrade.summary)
    elif status.restating:
        lines.append(f"restating, with at least {counted(status.restating, 'book')} to go")
    for reason, facts in list(status.waiting_for.items())[:_LISTED]:
        lines.append(f"{counted(facts, 'fact')} waiting for {reason}")
    lines += status.faults[:_LISTED]
    rejects = client.rejects(status.regime, limit=_LISTED)
    return lines + [f"rejected {each.id}: {each.reason}" for each in rejects if each.data]
