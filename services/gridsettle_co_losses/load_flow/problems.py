"""The two ways to fail: a fault in a file stops the day, and an unsolved flow costs its period."""

from collections.abc import Iterable, Sequence

from gridsettle.cli.output import printable
from gridsettle.errors import GridsettleError

_PROBLEMS_SHOWN = 100
_NAMES_SHOWN = 10


class UnsolvedError(Exception):
    """Why a period gives no events."""


def refuse(problems: Sequence[str]) -> None:
    """Raise one error for all of these, if there are any."""
    if problems:
        lines = ["no load flow was run:", *map(printable, problems[:_PROBLEMS_SHOWN])]
        if problems[_PROBLEMS_SHOWN:]:
            lines.append(f"... and {len(problems) - _PROBLEMS_SHOWN:,} more")
        raise GridsettleError("\n".join(lines))


def require_none(cause: str, names: Iterable[str]) -> None:
    """Give up the period if there are any of these names, which `cause` has a `{}` for."""
    if found := sorted(names):
        more = f" and {len(found) - _NAMES_SHOWN:,} more" if found[_NAMES_SHOWN:] else ""
        raise UnsolvedError(cause.format(", ".join(found[:_NAMES_SHOWN]) + more))
