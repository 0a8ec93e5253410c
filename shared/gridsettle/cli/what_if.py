"""The what-if command."""

from dataclasses import asdict

from gridsettle.cli.changes import print_changes
from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, Files
from gridsettle.cli.language import with_language
from gridsettle.cli.options import DEFAULT_SERVER, NO_FILTERS, Filters, Json, Server
from gridsettle.cli.output import err, out, print_json, print_refusals, say, with_progress
from gridsettle.cli.tables import warn
from gridsettle.model.messages import message, plural
from gridsettle.model.periods import group_of
from gridsettle.regimes import registry
from gridsettle.regimes.kinds import kind_of


@with_language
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
    events = with_progress(reading.read(files), message("cli-reading", "Reading"))
    with server.client() as client:
        found = client.what_if(
            events, kind=filters.kind, subject=filters.subject, period=filters.period
        )
        results = [each for each in found.results if each.regime in regimes]
        if not results:
            warn(client.unmatched(**asdict(filters)))
        shown = [each for each in results if filters.kind or kind_of([each]).summary]
        places = {(each.regime, each.kind, group_of(each.period)) for each in shown if not as_json}
        today = [
            each
            for regime, kind, period in places
            for each in client.results(
                regime=regime, kind=kind, subject=filters.subject, period=period
            )
            if each.status == "provisional"
        ]
    if as_json:
        print_json(results)
    else:
        print_changes(
            shown, message("cli-today", "today"), message("cli-would-be", "would be"), today
        )
        out.print(say(_verdict(len(results), len(results) - len(shown))))
    if found.ignored:
        ignored = plural(
            "cli-ignored",
            "Repeats or older versions, which change no fact: {count:,} event.",
            "Repeats or older versions, which change no fact: {count:,} events.",
            count=found.ignored,
        )
        err.print(say(ignored))
    print_refusals(found.refused)
    return 1 if found.refused else 0


def _verdict(changed: int, hidden: int) -> str:
    verdict = plural(
        "cli-would-change",
        "{count:,} result would change",
        "{count:,} results would change",
        count=changed,
    )
    if hidden:
        verdict = message(
            "cli-hidden-detail",
            "{verdict}; --kind or --json shows the {count:,} of detail",
            verdict=verdict,
            count=hidden,
        )
    return message("cli-nothing-written", "{verdict}. Nothing was written.", verdict=verdict)
