"""The commands imports and undo."""

from gridsettle.cli.import_reports import counted, print_exceptions, print_preview
from gridsettle.cli.language import HEADERS, with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import out, print_json, printable, say, table
from gridsettle.cli.publish import report_standing, settled
from gridsettle.model.imports import Import
from gridsettle.model.messages import message

_STATUSES = {
    "pending": message("cli-import-pending", "pending"),
    "settled": message("cli-import-settled", "settled"),
    "undoing": message("cli-import-undoing", "partly undone"),
    "undone": message("cli-import-undone", "undone"),
}


@with_language
def imports(*, as_json: Json = False, server: Server = DEFAULT_SERVER) -> None:
    """List the files that were published, the newest first."""
    with server.client() as client:
        found = client.imports()
    if as_json:
        print_json(found)
    elif not found:
        out.print(say(message("cli-no-imports", "No file has been imported.")))
    else:
        headers = [
            message("cli-import", "import"),
            message("cli-import-file", "file"),
            message("cli-import-time", "sent"),
            message("cli-import-sender", "by"),
            HEADERS["status"],
            message("cli-import-facts", "facts"),
        ]
        made = table(None, headers)
        for each in found:
            time = each.time.astimezone().isoformat(" ", "seconds")
            file, sender = printable(each.file), printable(each.sender)
            made.add_row(str(each.number), file, time, sender, _status(each), counted(each.counts))
        out.print(made)


def _status(found: Import) -> str:
    parts = [_STATUSES[found.status]]
    if found.cut_short:
        parts.append(message("cli-import-cut-short", "cut short, or still being sent"))
    if found.repeats:
        parts.append(message("cli-import-repeats", "same bytes as {number}", number=found.repeats))
    return "; ".join(map(say, parts))


@with_language
def undo(
    number: int,
    /,
    *,
    preview: bool = False,
    wait: bool = False,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
) -> int:
    """Take an import back.

    Args:
        number: The import, as `gridsettle imports` lists it.
        preview: Only show what would change: store nothing.
        wait: Return only when it is settled, and say what was done.
    """
    with server.client() as client:
        if preview:
            tried = client.preview_undo(number)
            if as_json:
                print_json([tried])
            else:
                print_preview(tried)
            return 1 if tried.refused else 0
        receipt = client.undo(number)
        if wait:
            receipt = settled(client, receipt)
        failing = wait and report_standing(client, receipt)
    (found,) = receipt.imports
    if as_json:
        print_json([found])
    elif not receipt.last_ids:
        nothing = message(
            "cli-nothing-to-undo", "Import {number} has nothing left to undo.", number=number
        )
        out.print(say(nothing))
    elif wait and found.undone:
        print_exceptions(found.undone)
        done = message(
            "cli-undone",
            "Undid import {number}, {file}. Facts put back: {restored:,}; left: {left:,}.",
            number=number,
            file=found.file,
            restored=found.undone.restored,
            left=found.undone.left.count,
        )
        out.print(say(done))
    else:
        ordered = message(
            "cli-undo-ordered",
            "Ordered the undo of import {number}, {file}.",
            number=number,
            file=found.file,
        )
        out.print(say(ordered))
    return 1 if failing else 0
