"""The two ways to fail: a fault in a file stops the day, and an unsolved flow costs its period."""

from collections.abc import Iterable, Sequence

from gridsettle.cli.output import printable
from gridsettle.errors import GridsettleError
from gridsettle.rules import message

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


def listed(names: Iterable[str]) -> str:
    """The first few in order, as an argument of a message; empty if there are none."""
    found = sorted(names)
    first, rest = found[:_NAMES_SHOWN], found[_NAMES_SHOWN:]
    if rest:
        return message(
            "co-losses.names-and-more",
            "{names} and {more} more",
            names=first,
            more=f"{len(rest):,}",
        )
    return ", ".join(first)
