"""The kind of a published result, which may be older than the installed rules."""

from collections.abc import Sequence
from dataclasses import replace

from gridsettle.model.results import Kind, Result, Value
from gridsettle.regimes import registry


def kind_of(results: Sequence[Result]) -> Kind:
    """The kind that these results share, with every value that they hold.

    A kind or a value that the rules no longer give is known only by its name.
    """
    first = results[0]
    held = {name: Value(name) for each in results for name in (*each.values, *each.delta)}
    kind = registry.rulebook(first.regime).kinds.get(first.kind)
    if kind is None:
        return Kind(first.kind, first.kind, held, headline=next(reversed(held), ""))
    retired = {name: value for name, value in held.items() if name not in kind.values}
    return replace(kind, values={**kind.values, **retired}) if retired else kind
