"""A regime made ready to run: its tables, its parameters, and the order of its rules."""

from gridsettle.model.facts import Fact, FactTable
from gridsettle.model.parameters import Catalogue, Parameter
from gridsettle.model.regime import Derived, Regime, Rule
from gridsettle.model.statements import Close
from gridsettle.model.tables import Table


class Rulebook:
    """Everything about a regime that does not depend on events."""

    def __init__(self, regime: Regime, catalogue: Catalogue) -> None:
        self.regime = regime
        self.name = regime.name
        self.catalogue = catalogue
        self.kinds = {kind.name: kind for kind in regime.kinds}
        self.rules = {rule.name: rule for rule in regime.rules}
        facts: list[type[Fact]] = [*regime.facts, Parameter, Close]
        self.facts = {fact: FactTable(regime.name, fact, regime.zone) for fact in facts}
        self.derived: set[Derived] = {table for rule in regime.rules for table in rule.writes}
        self.drivers: dict[Rule, list[Table]] = {}
        self.driven: dict[str, list[Rule]] = {}
        """By table prefix: the rules that run for each of its books."""
        self.readable: dict[Rule, set[Derived]] = {}
        """The ledgers and tallies that are final by the time a rule runs."""

        if len(self.rules) < len(regime.rules):
            raise TypeError(f"{self.name}: two rules have the same name")
        if len({table.prefix for table in self.derived}) < len(self.derived):
            raise TypeError(f"{self.name}: two ledgers or tallies have the same name")
        for position, rule in enumerate(regime.rules):
            unfinished = {table for later in regime.rules[position:] for table in later.writes}
            self.readable[rule] = self.derived - unfinished
            self.drivers[rule] = self._drivers_of(rule)
            for table in self.drivers[rule]:
                self.driven.setdefault(table.prefix, []).append(rule)

    def _drivers_of(self, rule: Rule) -> list[Table]:
        tables: list[Table] = []
        for each in rule.each:
            if each not in self.facts and each not in self.readable[rule]:
                raise TypeError(
                    f"{self.name}: {rule.name} runs for a table that is neither one of the "
                    "regime's facts nor written by earlier rules alone"
                )
            tables.append(each if isinstance(each, Table) else self.facts[each])
        return tables
