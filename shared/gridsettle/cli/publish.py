"""The publish command."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING

from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, Files
from gridsettle.cli.language import with_language
from gridsettle.cli.options import DEFAULT_SERVER, Server
from gridsettle.cli.output import err, out, print_refusals, progress_bar, say, with_progress
from gridsettle.cli.tables import print_waiting
from gridsettle.model.events import Event
from gridsettle.model.facts import FactTable
from gridsettle.model.messages import message, plural
from gridsettle.model.outcomes import Counts
from gridsettle.model.results import Refusal

if TYPE_CHECKING:
    from gridsettle.client import Client, Receipt

_SETTLING = message("cli-settling", "Settling")


@with_language
def publish(
    files: Files,
    /,
    *,
    wait: bool = False,
    check: bool = False,
    server: Server = DEFAULT_SERVER,
    reading: FileOptions = NO_FILE_OPTIONS,
) -> int:
    """Send the events in some files.

    Args:
        files: CSV, workbook or JSON files, folders of them, or - for standard input.
        wait: Return only when they are settled, and count what they did.
        check: Only check the files: send nothing, and need no server.
    """
    events = reading.read(files)
    if check:
        return _check(events)
    with server.client() as client:
        receipt = client.publish(with_progress(events, message("cli-publishing", "Publishing")))
        print_refusals(receipt.refused)
        if wait:
            receipt = settled(client, receipt)
        failing = wait and report_standing(client, receipt)
    done = (
        plural(
            "cli-settled",
            "Settled {count:,} event",
            "Settled {count:,} events",
            count=receipt.taken,
        )
        if wait
        else plural(
            "cli-published",
            "Published {count:,} event",
            "Published {count:,} events",
            count=receipt.taken,
        )
    )
    if receipt.refused:
        done = plural(
            "cli-and-refused",
            "{done}; refused {count:,}",
            "{done}; refused {count:,}",
            count=len(receipt.refused),
            done=done,
        )
    out.print(f"{say(done)}.")
    if receipt.counts and receipt.taken:
        out.print(f"{say(counted(receipt.counts))}.")
    return 1 if receipt.refused or failing else 0


def _check(events: Iterable[Event | Refusal]) -> int:
    """Refusals are named as they come, so that memory stays flat however many there are."""
    taken: Counter[FactTable] = Counter()
    refused = 0
    for each in with_progress(events, message("cli-checking", "Checking")):
        if isinstance(each, Event):
            taken[each.table] += 1
        else:
            refused += 1
            print_refusals([each])
    for table, count in taken.items():
        out.print(f"{table.event_type}: {count:,}")
    verdict = plural(
        "cli-would-publish",
        "Would publish {count:,} event",
        "Would publish {count:,} events",
        count=taken.total(),
    )
    if refused:
        verdict = plural(
            "cli-would-refuse",
            "{verdict}; would refuse {count:,}",
            "{verdict}; would refuse {count:,}",
            count=refused,
            verdict=verdict,
        )
    out.print(say(message("cli-nothing-sent", "{verdict}. Nothing was sent.", verdict=verdict)))
    return 1 if refused else 0


def counted(counts: Counts) -> str:
    """Such as "2 new, 1 ignored as an older version". What no event did is left out."""
    parts = {
        "new": message("cli-count-new", "{count:,} new", count=counts.new),
        "changed": message("cli-count-changed", "{count:,} changed", count=counts.changed),
        "unchanged": message("cli-count-unchanged", "{count:,} unchanged", count=counts.unchanged),
        "older": message(
            "cli-count-older", "{count:,} ignored as an older version", count=counts.older
        ),
        "kept": message(
            "cli-count-kept", "{count:,} ignored to keep a later change", count=counts.kept
        ),
        "refused": message("cli-count-refused", "{count:,} refused", count=counts.refused),
    }
    text = ", ".join(say(part) for name, part in parts.items() if getattr(counts, name))
    if not counts.waiting:
        return text
    return message(
        "cli-count-waiting",
        "{counts}; of these, {count:,} waiting",
        counts=text,
        count=counts.waiting,
    )


def settled(client: "Client", receipt: "Receipt") -> "Receipt":
    with progress_bar() as bar:
        task = bar.add_task(say(_SETTLING), total=receipt.taken)
        return client.wait(
            receipt, progress=lambda left: bar.update(task, completed=max(0, receipt.taken - left))
        )


def report_standing(client: "Client", receipt: "Receipt") -> bool:
    """Say what does not count yet. Returns whether any rule is failing."""
    statuses = [client.status(regime)[0] for regime in receipt.last_ids]
    for status in statuses:
        print_waiting(status.regime, status.waiting_for, status.waiting_codes)
        if status.faults:
            failing = message("cli-rule-failing", "a rule is failing; see `gridsettle status`.")
            err.print(f"{status.regime}: {say(failing)}")
    return any(status.faults for status in statuses)
