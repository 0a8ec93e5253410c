"""The reconcile command."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from gridsettle.cli.changes import comparison_table
from gridsettle.cli.file_options import NO_FILE_OPTIONS, FileOptions, print_remark
from gridsettle.cli.options import DEFAULT_SERVER, Json, Server
from gridsettle.cli.output import (
    counted,
    grouped,
    out,
    print_json,
    print_refusals,
    printable,
)
from gridsettle.compare.answers import Difference

_TITLES = {
    "differs": "Differences",
    "only_in_file": "Only in the file",
    "only_in_results": "Only in the results",
}
_COLUMNS = {
    "differs": ["expected", "actual", "difference"],
    "only_in_file": ["expected"],
    "only_in_results": ["actual"],
}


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
        differing = sum(each.type == "differs" for each in found.differences)
        verdicts = [
            f"{differing:,} differ{'s' if differing == 1 else ''}" if differing else "none differs"
        ]
        if one_sided := len(found.differences) - differing:
            verdicts.append(f"{counted(one_sided, 'row')} on one side only")
        if found.refused:
            verdicts.append(f"{len(found.refused):,} refused")
        out.print(f"Compared {counted(found.compared, 'value')}: {'; '.join(verdicts)}.")
    print_refusals(found.refused)
    return 1 if found.differences or found.refused else 0


def _print_table(side: str, rows: Sequence[Difference]) -> None:
    if not rows:
        return
    regimes = {each.regime for each in rows}
    names = ["regime"] * (len(regimes) > 1) + ["kind", "subject", "period", "value"]
    made = comparison_table(_TITLES[side], names, _COLUMNS[side])
    for each in rows:
        numbers = {
            "expected": grouped(each.expected),
            "actual": grouped(each.actual),
            "difference": grouped(each.difference, "+") if each.difference else "",
        }
        texts = (printable(getattr(each, name)) for name in names)
        made.add_row(*texts, *(numbers[name] for name in _COLUMNS[side]))
    out.print(made)
