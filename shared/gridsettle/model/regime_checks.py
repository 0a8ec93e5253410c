"""The slips in a regime's declarations that show before any event does. Each is a `TypeError`."""

import inspect
from collections.abc import Iterable

import msgspec

from gridsettle.model.amounts import MAX_PLACES
from gridsettle.model.facts import Fact, FactTable
from gridsettle.model.regime import Regime, Rule
from gridsettle.model.results import Kind, Value
from gridsettle.model.shapes import Shape, spelled
from gridsettle.model.tables import Ledger, Tally


def check_declarations(regime: Regime) -> None:
    for fact in regime.facts:
        if not (isinstance(fact, type) and issubclass(fact, Fact)):
            raise TypeError(f"`facts` lists {_called(fact)}, which is not a subclass of Fact")
    for kind in regime.kinds:
        _check_kind(kind)
    for rule in regime.rules:
        _check_rule(rule)
    derived = {table for rule in regime.rules for table in rule.writes}
    check_names("rules", (rule.name for rule in regime.rules))
    check_names("checks", (check.name for check in regime.checks))
    check_names("remedies' codes", (code for each in regime.remedies for code in each.codes))
    if main := regime.main_results:
        periods = {
            kind.period if kind in regime.kinds and kind.summary else None for kind in main.kinds
        }
        if len(periods) != 1 or None in periods:
            raise TypeError("`main_results` takes summary kinds that declare one type of period")
    check_names("kinds", (kind.name for kind in set(regime.kinds)))
    check_names("ledgers", (table.name for table in derived if isinstance(table, Ledger)))
    check_names("tallies", (table.name for table in derived if isinstance(table, Tally)))


def check_names(what: str, names: Iterable[str]) -> None:
    seen = set()
    for name in names:
        if not (isinstance(name, str) and name and name.isprintable()):
            raise TypeError(f"one of the {what} is named {name!r}, which is not printable text")
        if name in seen:
            raise TypeError(f"two {what} have the same name, {name}")
        seen.add(name)


def check_signature(rule: Rule, shape: Shape, table: FactTable) -> None:
    """A rule's arguments must be able to take the key of each book that it runs for."""
    if len(shape) != len(table.shape) or not all(
        "name" in (taken, filed) or taken == filed or (taken, filed) == ("time", "day")
        for taken, filed in zip(shape, table.shape, strict=True)
    ):
        raise TypeError(
            f"rule {rule.name} takes {spelled(shape)} after the view, but the books of "
            f"{table.fact.__name__} go by {spelled(table.fact.book)}: {spelled(table.shape)}"
        )


def _check_kind(kind: Kind) -> None:
    if not isinstance(kind, Kind):
        raise TypeError(f"`kinds` lists {_called(kind)}, which is not a Kind")
    check_names(f"values of kind {kind.name}", kind.values)
    for name, value in kind.values.items():
        if not isinstance(value, Value):
            raise TypeError(f"kind {kind.name}: {name} must be declared as a Value")
        if value.places is not None and not (
            isinstance(value.places, int) and 0 <= value.places <= MAX_PLACES
        ):
            raise TypeError(f"kind {kind.name}: the places of {name} must be 0 to {MAX_PLACES}")
    if kind.headline not in kind.values:
        raise TypeError(
            f"kind {kind.name}: its headline, {kind.headline}, "
            f"is not one of its values {spelled(list(kind.values))}"
        )


def _check_rule(rule: Rule) -> None:
    if not isinstance(rule, Rule):
        raise TypeError(f"`rules` lists {_called(rule)}, which is not decorated with @rule(TABLE)")
    if not rule.each:
        raise TypeError(f"rule {rule.name} names no table to run for, so it would never run")
    deferring = (
        inspect.isgeneratorfunction,
        inspect.iscoroutinefunction,
        inspect.isasyncgenfunction,
    )
    if any(defers(rule.function) for defers in deferring):
        raise TypeError(f"rule {rule.name} must be a plain function, without `yield` or `async`")
    for table in rule.writes:
        if not isinstance(table, Ledger | Tally):
            raise TypeError(f"rule {rule.name} writes {_called(table)}: not a Ledger or a Tally")
        if isinstance(table, Ledger):
            try:
                msgspec.json.Decoder(table.row_type)
            except (TypeError, NameError) as error:
                raise TypeError(
                    f"rule {rule.name} writes {table.name}, whose rows cannot be stored: {error}"
                ) from None


def _called(thing: object) -> str:
    return str(getattr(thing, "__name__", None) or getattr(thing, "name", None) or repr(thing))
