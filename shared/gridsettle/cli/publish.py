"""The publish command."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gridsettle.cli.check import check_files
from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, Files, print_remark
from gridsettle.cli.import_reports import (
    counted,
    print_preview,
    print_reverted,
    warn,
    warn_of_repeat,
)
from gridsettle.cli.language import with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import (
    err,
    out,
    print_json,
    print_refusals,
    progress_bar,
    say,
    with_progress,
)
from gridsettle.cli.tables import print_waiting
from gridsettle.errors import GridsettleError, ServerError
from gridsettle.files import read_events
from gridsettle.model.messages import message, plural

if TYPE_CHECKING:
    from gridsettle.client import Client, Receipt

_SETTLING = message("cli-settling", "Settling")
_MAY_REVERT = message(
    "cli-may-revert",
    "it may undo later corrections: once it is settled, `gridsettle imports --json` names them.",
)
_REPEAT_SECONDS = 10


@with_language
def publish(
    files: Files,
    /,
    *,
    wait: bool = False,
    check: bool = False,
    save_mapping: Path | None = None,
    preview: bool = False,
    keep_later: bool = False,
    merge: bool = False,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
    reading: FileOptions = NO_FILE_OPTIONS,
) -> int:
    """Send the events in some files.

    Args:
        files: CSV, workbook or JSON files, folders of them, or - for standard input.
        wait: Return only when they are settled, and count what they did.
        check: Only show how the files are read: send nothing, and need no server.
        save_mapping: With --check: write the choices to this file, for --mapping.
        preview: Only show the facts and results that would change: store nothing.
        keep_later: Leave each fact that was changed since these bytes were first imported.
        merge: Change only the fields that a row gives. An empty cell leaves its field.
        as_json: With --check or --preview: print it as one JSON object.
    """
    if as_json and not (check or preview):
        raise GridsettleError(
            message("cli-json-needs-check", "--json goes with --check or --preview")
        )
    if save_mapping and not check:
        raise GridsettleError(message("cli-save-needs-check", "--save-mapping goes with --check"))
    options = reading.read_options()
    if check:
        return check_files(files, options, merge=merge, as_json=as_json, save_to=save_mapping)
    events = read_events(*files, options=options, notify=print_remark, partial=merge)
    with server.client() as client:
        if preview:
            events = with_progress(events, message("cli-reading", "Reading"))
            tried = client.preview(events, keep_later=keep_later, merge=merge)
            if as_json:
                print_json([tried])
            else:
                print_preview(tried)
            return 1 if tried.refused else 0
        events = with_progress(events, message("cli-publishing", "Publishing"))
        receipt = client.publish(events, keep_later=keep_later, merge=merge)
        print_refusals(receipt.refused)
        if wait:
            named, receipt = len(receipt.refused), settled(client, receipt)
            print_refusals(receipt.refused[named:])
        failing = wait and report_standing(client, receipt)
        _report_sending(receipt, wait)
        _report_imports(client, receipt, keep_later=keep_later)
    return 1 if receipt.refused or failing else 0


def _report_sending(receipt: "Receipt", wait: bool) -> None:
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


def _report_imports(client: "Client", receipt: "Receipt", *, keep_later: bool) -> None:
    for warning in receipt.warnings:
        warn(warning)
    imports = receipt.imports
    if not keep_later and any(each.repeats and each.status == "pending" for each in imports):
        imports = _once_settled(client, receipt).imports
    for each in imports:
        line = message(
            "cli-imported", "Import {number}: {file}", number=each.number, file=each.file
        )
        out.print(say(line))
        if each.repeats:
            warn_of_repeat(each.file, each.repeats)
            print_reverted(each.number, each.reverted)
            if each.status == "pending" and not keep_later:
                warn(_MAY_REVERT)


def _once_settled(client: "Client", receipt: "Receipt") -> "Receipt":
    """Only the service can say which corrections a file undid, so a running one gets a moment."""
    with suppress(ServerError):
        if all(client.status(regime)[0].writer for regime in receipt.last_ids):
            return client.wait(receipt, timeout=_REPEAT_SECONDS)
    return receipt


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
