"""The demo command."""

import os
import signal
import sys
import tempfile
import threading
import time
from contextlib import nullcontext, suppress
from pathlib import Path

from gridsettle.cli.language import translator, with_language
from gridsettle.cli.output import out, printable, say
from gridsettle.cli.run import GatewayPort, RedisPort, addresses, interrupt_on_termination
from gridsettle.cli.tables import print_tables, revision_line
from gridsettle.client import Client
from gridsettle.config.address import announced, running_url
from gridsettle.config.settings import Settings
from gridsettle.errors import GridsettleError
from gridsettle.files import read_events
from gridsettle.inputs import Input
from gridsettle.local.stack import Stack
from gridsettle.model.events import Event
from gridsettle.model.messages import message, plural
from gridsettle.model.results import Result
from gridsettle.regimes import registry
from gridsettle.regimes.examples import change_files, example_files

_ROWS_A_KIND = 5
_REVISIONS_A_KIND = 3


@with_language
def demo(*, redis_port: RedisPort = None, port: GatewayPort = None) -> None:
    """Start everything with the examples, and watch the past change.

    Its data is thrown away. In a terminal it stays up until Ctrl-C; otherwise it ends by itself.
    """
    interrupt_on_termination()
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()
    with suppress(KeyboardInterrupt), tempfile.TemporaryDirectory(prefix="gridsettle-") as data:
        settings = Settings.load(data=Path(data), redis_port=redis_port, port=port)
        out.print(say(message("cli-demo-starting", "Starting the server and the services...")))
        stack = Stack(settings)
        # A real `up` keeps the commands that name no server: what is sent here is thrown away.
        found = nullcontext() if running_url() else announced(stack.url)
        with stack.server(), found, stack.services(), Client(stack.url) as client:
            regimes = [name for name in registry.regime_names() if example_files(name)]
            for regime in regimes:
                _show_example(client, regime)
            _heading(
                message(
                    "cli-demo-changes",
                    "Now the past changes. "
                    "Only what each change reaches is restated, with a delta.",
                )
            )
            for regime in regimes:
                for path in change_files(regime):
                    _show_change(client, regime, path)
            out.print(addresses(stack))
            if not sys.stdout.isatty():
                out.print(say(message("cli-demo-done", "Done. In a terminal, the demo stays up.")))
                return
            command = f"{sys.argv[0]} status --redis {stack.url}"
            out.print(
                say(message("cli-demo-try", "In another terminal, try: {command}", command=command))
            )
            out.print(say(message("cli-demo-stop", "Ctrl-C stops everything.")))
            stack.supervise(out.print)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os.kill(os.getpid(), signal.SIGTERM)


def _heading(text: str) -> None:
    out.print(f"\n{say(text)}\n", style="bold cyan")


def _settle(client: Client, events: list[Input]) -> None:
    receipt = client.publish(events)
    if receipt.refused:
        raise GridsettleError(f"an example was refused: {receipt.refused[0]}")
    client.wait(receipt)


def _show_example(client: Client, name: str) -> None:
    regime = registry.rulebook(name).regime
    events: list[Input] = list(read_events(*example_files(name)))
    _settle(client, events)
    title = translator().label(regime.title, name)
    _heading(message("cli-demo-regime", "{title}, under {law}", title=title, law=regime.regulation))
    settled = plural(
        "cli-demo-settled",
        "{count:,} event settled; the latest results:",
        "{count:,} events settled; the latest results:",
        count=len(events),
    )
    out.print(f"{translator().label(regime.example, name)} {say(settled)}\n")
    for kind in regime.kinds:
        if kind.summary:
            results = sorted(client.results(regime=name, kind=kind.name), key=lambda r: r.period)
            print_tables(results[-_ROWS_A_KIND:])


def _show_change(client: Client, regime: str, path: Path) -> None:
    events: list[Input] = list(read_events(path))
    first = events[0]
    out.print(printable((isinstance(first, Event) and first.source) or path.stem), style="bold")
    revisions = client.follow(regime=regime, idle_seconds=0)
    _settle(client, events)
    by_kind: dict[str, list[Result]] = {}
    for revision in revisions:
        by_kind.setdefault(revision.kind, []).append(revision)
    for kind, restated in by_kind.items():
        restated.sort(key=lambda each: (not each.delta, each.period, each.subject))
        for revision in restated[:_REVISIONS_A_KIND]:
            out.print(" ", revision_line(revision), soft_wrap=True)
        if len(restated) > _REVISIONS_A_KIND:
            count = len(restated) - _REVISIONS_A_KIND
            more = message(
                "cli-demo-more", "... and {count:,} more of {kind}", count=count, kind=kind
            )
            out.print(f"  {say(more)}", style="dim")
    out.print()
