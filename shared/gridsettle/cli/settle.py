"""The settle command."""

from itertools import groupby

from gridsettle import settlement
from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, Files
from gridsettle.cli.gap_lines import short_lines
from gridsettle.cli.language import with_language
from gridsettle.cli.options import NO_FILTERS, Filters, Json
from gridsettle.cli.output import err, print_refusals, say, with_progress
from gridsettle.cli.tables import show_results
from gridsettle.model.gaps import Gap
from gridsettle.model.messages import message

_SETTLING = message("cli-settling", "Settling")
_GAPS_SHOWN = 8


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
    print_refusals(settled.refused)
    _print_gaps(settled.gaps())
    return 1 if settled.refused else 0


def _print_gaps(gaps: list[Gap]) -> None:
    """Failing rules are among the refusals, and the tables say when there is no result."""
    listed = (gap for gap in gaps if gap.type not in ("fault", "empty"))
    for regime, own in groupby(listed, lambda gap: gap.regime):
        for sentences in short_lines(list(own), _GAPS_SHOWN):
            err.print(f"{regime}:", *map(say, sentences), soft_wrap=True)
