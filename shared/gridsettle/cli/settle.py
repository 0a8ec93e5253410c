"""The settle command."""

from gridsettle import settlement
from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, Files
from gridsettle.cli.language import with_language
from gridsettle.cli.options import NO_FILTERS, Filters, Json
from gridsettle.cli.output import print_refusals, with_progress
from gridsettle.cli.tables import print_waiting, show_results
from gridsettle.model.messages import message

_SETTLING = message("cli-settling", "Settling")


@with_language
def settle(
    files: Files,
    /,
    *,
    filters: Filters = NO_FILTERS,
    as_json: Json = False,
    reading: FileOptions = NO_FILE_OPTIONS,
) -> int:
    """Print the results of some files, with no server.

    Args:
        files: CSV, workbook or JSON files, folders of them, or - for standard input.
    """
    settled = settlement.settle(with_progress(reading.read(files), _SETTLING))
    show_results(settled, filters, as_json)
    for regime, waiting in settled.waiting.items():
        print_waiting(regime, waiting, settled.waiting_codes[regime])
    print_refusals(settled.refused)
    return 1 if settled.refused else 0
