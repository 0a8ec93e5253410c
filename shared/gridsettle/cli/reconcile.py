"""The reconcile command."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from gridsettle.cli.changes import comparison_table
from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, print_remark
from gridsettle.cli.language import HEADERS, value_label, with_language
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import (
    grouped,
    out,
    print_json,
    print_refusals,
    printable,
    say,
)
from gridsettle.cli.tables import explain_mark, marked
from gridsettle.compare.answers import Difference, Reconciliation
from gridsettle.model.messages import message, plural
from gridsettle.regimes import registry

_TITLES = {
    "differs": message("cli-differences-title", "Differences"),
    "only_in_file": message("cli-only-in-file", "Only in the file"),
    "only_in_results": message("cli-only-in-results", "Only in the results"),
}
_NUMBERS = {
    "expected": message("cli-expected", "expected"),
    "actual": message("cli-actual", "actual"),
    "difference": message("cli-difference", "difference"),
}
_COLUMNS = {
    "differs": ["expected", "actual", "difference"],
    "only_in_file": ["expected"],
    "only_in_results": ["actual"],
}


@with_language
def reconcile(
    file: Annotated[Path, Parameter(allow_leading_hyphen=True)],
    /,
    *,
    tolerance: str = "0",
    as_json: Json = False,
    server: Server = DEFAULT_SERVER,
    reading: FileOptions = NO_FILE_OPTIONS,
) -> int:
    """Compare results with an operator's statement. Exits 1 on a difference.

    Args:
        file: A table of regime, kind, subject, period and any values; - for standard input.
        tolerance: The largest difference to let pass, in each value's own unit. Default: 0.
    """
    with server.client() as client:
        found = client.reconcile(
            file, tolerance=tolerance, options=reading.read_options(), notify=print_remark
        )
    if as_json:
        print_json(found.differences)
    else:
        for side in _TITLES:
            _print_table(side, [each for each in found.differences if each.type == side])
        out.print(say(_verdict(found)))
    print_refusals(found.refused)
    return 1 if found.differences or found.refused else 0


def _verdict(found: Reconciliation) -> str:
    differing = sum(each.type == "differs" for each in found.differences)
    verdicts = [
        plural("cli-differ", "{count:,} differs", "{count:,} differ", count=differing)
        if differing
        else message("cli-none-differs", "none differs")
    ]
    if one_sided := len(found.differences) - differing:
        verdicts.append(
            plural(
                "cli-one-sided",
                "{count:,} row on one side only",
                "{count:,} rows on one side only",
                count=one_sided,
            )
        )
    if found.provisional:
        verdicts.append(
            plural(
                "cli-compared-provisional",
                "{count:,} is still provisional",
                "{count:,} are still provisional",
                count=found.provisional,
            )
        )
    if found.refused:
        verdicts.append(
            plural(
                "cli-rows-refused",
                "{count:,} refused",
                "{count:,} refused",
                count=len(found.refused),
            )
        )
    return plural(
        "cli-compared",
        "Compared {count:,} value: {verdicts}.",
        "Compared {count:,} values: {verdicts}.",
        count=found.compared,
        verdicts="; ".join(map(say, verdicts)),
    )


def _print_table(side: str, rows: Sequence[Difference]) -> None:
    if not rows:
        return
    regimes = {each.regime for each in rows}
    names = ["regime"] * (len(regimes) > 1) + ["kind", "subject", "period", "value"]
    made = comparison_table(
        _TITLES[side],
        [HEADERS[name] for name in names],
        [_NUMBERS[name] for name in _COLUMNS[side]],
    )
    if with_marks := any(each.provisional for each in rows):
        explain_mark(made)
    for each in rows:
        numbers = {
            "expected": grouped(each.expected),
            "actual": grouped(each.actual),
            "difference": grouped(each.difference, "+") if each.difference else "",
        }
        for name in ("actual", "difference") if with_marks else ():
            numbers[name] = marked(numbers[name], each.provisional)
        kind = registry.rulebook(each.regime).kinds[each.kind]
        texts = (printable(getattr(each, name)) for name in names[:-1])
        made.add_row(
            *texts,
            value_label(each.regime, kind, each.value),
            *(numbers[name] for name in _COLUMNS[side]),
        )
    out.print(made)
