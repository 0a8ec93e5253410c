"""A regime made ready to run: its tables, its parameters, and the order of its rules."""

from gridsettle.model.doubts import Confirmation
from gridsettle.model.facts import Fact, FactTable
from gridsettle.model.parameters import Catalogue, ParameterFact
from gridsettle.model.regime import Derived, Regime, Rule
from gridsettle.model.regime_checks import check_declarations, check_names, check_signature
from gridsettle.model.shapes import Shape, spelled
from gridsettle.model.statements import Close
from gridsettle.model.tables import Table


class Rulebook:
    """Everything about a regime that does not depend on events."""

    def __init__(self, regime: Regime, catalogue: Catalogue) -> None:
        check_declarations(regime)
        self.regime = regime
        self.name = regime.name
        self.catalogue = catalogue
        self.kinds = {kind.name: kind for kind in regime.kinds}
        self.rules = {rule.name: rule for rule in regime.rules}
        facts: list[type[Fact]] = [*regime.facts, ParameterFact, Close]
        facts += [Confirmation] if regime.checks else []
        names = dict.fromkeys(facts, "") | {ParameterFact: "parameter"}
        self.facts: dict[type[Fact], FactTable] = {
            fact: FactTable(regime.name, fact, regime.zone, name) for fact, name in names.items()
        }
        self.derived: set[Derived] = {table for rule in regime.rules for table in rule.writes}
        self.drivers: dict[Rule, list[Table]] = {}
        self.driven: dict[str, list[Rule]] = {}
        """By table prefix: the rules that run for each of its books."""
        self.readable: dict[Rule, set[Derived]] = {}
        """The ledgers and tallies that are final by the time a rule runs."""
        self.shipped: dict[str, dict[str, tuple[Fact, str]]] = {}
        """By page and row: the facts that ship with the regime, each with its citation."""
        self.shapes: dict[Table, Shape] = {table: table.shape for table in self.facts.values()}
        """Of each table's keys. A ledger or a tally has one if a rule runs for its books."""

        check_names("facts", (table.name for table in self.facts.values()))
        for position, rule in enumerate(regime.rules):
            unfinished = {table for later in regime.rules[position:] for table in later.writes}
            self.readable[rule] = self.derived - unfinished
            self.drivers[rule] = self._drivers_of(rule)
            for table in self.drivers[rule]:
                self.driven.setdefault(table.prefix, []).append(rule)
                self._take_shape(rule, table)

    def ship(self, fact: Fact, book: str, row: str, citation: str) -> None:
        """Add a fact that stands whenever no event with its key does."""
        table = self.facts[type(fact)]
        if table.fact not in self.regime.facts:
            raise ValueError(f"{table.name}: only the regime's own facts can ship")
        if table.prefix in self.driven:  # only an event ever starts a rule
            raise ValueError(f"{table.name}: a fact that a rule runs for cannot ship")
        page = self.shipped.setdefault(table.prefix + book, {})
        if row in page:
            raise ValueError(f"{table.name}: two facts have the same {', '.join(fact.key)}")
        page[row] = fact, citation

    def _take_shape(self, rule: Rule, table: Table) -> None:
        if (shape := rule.shape) is None:
            return
        if isinstance(table, FactTable):
            check_signature(rule, shape, table)
            return
        known = self.shapes.get(table, shape)
        pairs = list(zip(known, shape, strict=False))
        if len(known) != len(shape) or any(len({*pair} - {"name"}) > 1 for pair in pairs):
            raise TypeError(
                f"rule {rule.name} takes {spelled(shape)} after the view, but an earlier rule "
                f"takes the books of {table.name} as {spelled(known)}"
            )
        self.shapes[table] = tuple(new if old == "name" else old for old, new in pairs)

    def _drivers_of(self, rule: Rule) -> list[Table]:
        tables: list[Table] = []
        for each in rule.each:
            if each not in self.facts and each not in self.readable[rule]:
                raise TypeError(
                    f"rule {rule.name} runs for a table that is neither one of the "
                    "regime's facts nor written by earlier rules alone"
                )
            tables.append(each if isinstance(each, Table) else self.facts[each])
        return tables
