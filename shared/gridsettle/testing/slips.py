"""Slips that the engine must let pass, since a regime that has them may still be right."""

from dataclasses import replace
from functools import wraps
from typing import Any

from gridsettle.engine.records import Totals
from gridsettle.engine.view import View
from gridsettle.model.amounts import Amount
from gridsettle.model.periods import KeyPart
from gridsettle.model.regime import Rule
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.tables import Tally
from gridsettle.testing.results import CheckError, fail_on


def check_private(rulebook: Rulebook) -> None:
    """A misspelt name hides nothing. A base class may name a field that only some facts have."""
    fields = {name for table in rulebook.facts.values() for name in table.fields}
    fail_on(
        (
            f"{fact.__name__}: {name}"
            for fact in rulebook.facts
            for name in sorted(set(fact.private) - fields)
        ),
        "`private` names what is no field",
    )


def minding_gaps(rulebook: Rulebook) -> Rulebook:
    """The same rules, which fail if they give complete results from an unquestioned partial sum."""
    regime = replace(rulebook.regime, rules=[*map(_minding, rulebook.regime.rules)])
    minding = Rulebook(regime, rulebook.catalogue)
    minding.shipped = rulebook.shipped
    return minding


def _minding(rule: Rule) -> Rule:
    @wraps(rule.function)
    def function(view: View, *key: object) -> None:
        read = view.totals
        watched: dict[tuple[Tally, tuple[KeyPart, ...]], _Watched] = {}

        def totals(tally: Tally, *book: KeyPart) -> Any:
            return watched.setdefault((tally, book), _Watched(read(tally, *book)))

        view.totals = totals  # type: ignore[method-assign]
        rule.function(view, *key)
        given = [figure for output in view._outputs.values() for figure in output.figures]
        if not given or any(figure.missing for figure in given):
            return
        for (tally, _), each in watched.items():
            if ignored := each.partial - each.questioned:
                raise CheckError(
                    f"the sum of {tally.name}.{min(ignored)} leaves out missing amounts: "
                    f'pass on its gaps("{min(ignored)}")'
                )

    return replace(rule, function=function)


class _Watched:
    def __init__(self, totals: Totals) -> None:
        self._totals = totals
        self.partial: set[str] = set()
        self.questioned: set[str] = set()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._totals, name)

    def __len__(self) -> int:
        return len(self._totals)

    def sum(self, column: str) -> Amount:
        if self._totals.count(column) and self._totals.gaps(column):
            self.partial.add(column)
        return self._totals.sum(column)

    def count(self, column: str) -> int:
        self.questioned.add(column)
        return self._totals.count(column)

    def gaps(self, *columns: str) -> list[str]:
        self.questioned.update(columns)
        return self._totals.gaps(*columns)
