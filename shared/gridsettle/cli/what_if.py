"""The what-if command."""

from gridsettle.cli.changes import print_changes
from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, Files
from gridsettle.cli.options import DEFAULT_SERVER, NO_FILTERS, Filters, Json, Server
from gridsettle.cli.output import counted, err, out, print_json, print_refusals, with_progress
from gridsettle.regimes import registry


def what_if(
    files: Files,
    /,
    *,
    filters: Filters = NO_FILTERS,
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
    reading: FileOptions = NO_FILE_OPTIONS,
) -> int:
    """Show what some events would change, writing nothing.

    Args:
        files: CSV, workbook or JSON files, folders of them, or - for standard input.
    """
    regimes = registry.regimes_with(filters.regime, filters.kind)
    events = with_progress(reading.read(files), "Reading")
    with server.client() as client:
        found = client.what_if(
            events, kind=filters.kind, subject=filters.subject, period=filters.period
        )
    results = [each for each in found.results if each.regime in regimes]
    if as_json:
        print_json(results)
    else:
        shown = [
            each
            for each in results
            if filters.kind or registry.rulebook(each.regime).kinds[each.kind].summary
        ]
        print_changes(shown, "today", "would be")
        hidden = len(results) - len(shown)
        detail = f"; --kind or --json shows the {hidden:,} of detail" if hidden else ""
        out.print(f"{counted(len(results), 'result')} would change{detail}. Nothing was written.")
    if found.ignored:
        err.print(
            f"Repeats or older versions, which change no fact: {counted(found.ignored, 'event')}."
        )
    print_refusals(found.refused)
    return 1 if found.refused else 0
