"""The commands that take files of events: settle and publish."""

from pathlib import Path
from typing import TYPE_CHECKING

from gridsettle import settlement
from gridsettle.cli.options import DEFAULT_SERVER, NO_FILTERS, Filters, Json, Server
from gridsettle.cli.output import counted, err, out, print_refusals, progress_bar, with_progress
from gridsettle.cli.tables import print_waiting, show_results
from gridsettle.files import read_events

if TYPE_CHECKING:
    from gridsettle.client import Client, Receipt


def settle(files: list[Path], /, *, filters: Filters = NO_FILTERS, as_json: Json = False) -> int:
    """Print the results of some files, with no server.

    Args:
        files: Files of events.
    """
    settled = settlement.settle(with_progress(read_events(*files), "Settling"))
    show_results(settled.results, filters, as_json)
    for regime, waiting in settled.waiting.items():
        print_waiting(regime, waiting)
    print_refusals(settled.refused)
    return 1 if settled.refused else 0


def publish(files: list[Path], /, *, wait: bool = False, server: Server = DEFAULT_SERVER) -> int:
    """Send the events in some files.

    Args:
        files: Files of events.
        wait: Return only when they are settled.
    """
    with server.client() as client:
        receipt = client.publish(with_progress(read_events(*files), "Publishing"))
        print_refusals(receipt.refused)
        failing = wait and _await_settlement(client, receipt)
    refused = f"; refused {len(receipt.refused):,}" if receipt.refused else ""
    out.print(f"{'Settled' if wait else 'Published'} {counted(receipt.taken, 'event')}{refused}.")
    return 1 if receipt.refused or failing else 0


def _await_settlement(client: "Client", receipt: "Receipt") -> bool:
    """Wait, then say what does not count yet. Returns whether any rule is failing."""
    with progress_bar() as bar:
        task = bar.add_task("Settling", total=receipt.taken)
        client.wait(
            receipt, progress=lambda left: bar.update(task, completed=max(0, receipt.taken - left))
        )
    statuses = [client.status(regime)[0] for regime in receipt.last_ids]
    for status in statuses:
        print_waiting(status.regime, status.waiting_for)
        if status.faults:
            err.print(f"{status.regime}: a rule is failing; see `gridsettle status`.")
    return any(status.faults for status in statuses)
