"""Each type of fact as a form: its fields, with their labels in a language."""

from collections.abc import Callable, Iterator
from functools import partial

from msgspec import Struct

from gridsettle.model.doubts import Confirmation
from gridsettle.model.facts import FactTable
from gridsettle.model.fields import Field, FieldKind
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close
from gridsettle.model.units import unit_in_name
from gridsettle.regimes.translations import Translator


class FormField(Struct, frozen=True):
    """One field of a fact."""

    name: str
    label: str
    description: str
    kind: FieldKind
    key: bool
    """Whether it is one of those that identify the fact."""
    required: bool
    unit: str
    choices: dict[str, str]
    """Each value that a choice takes, with its label."""


class FactForm(Struct, frozen=True):
    """One type of fact."""

    type: str
    label: str
    description: str
    fields: list[FormField]
    """The key first. No personal field is among them."""


def fact_forms(rulebook: Rulebook, translator: Translator) -> list[FactForm]:
    say = partial(translator.label, regime=rulebook.name)
    return [_form(table, say) for table in _tables(rulebook)]


def form_labels(rulebook: Rulebook) -> set[str]:
    """The English of all that `fact_forms` translates."""
    said: set[str] = set()

    def note(english: str) -> str:
        said.add(english)
        return english

    for table in _tables(rulebook):
        _form(table, note)
    return said - {""}


def _tables(rulebook: Rulebook) -> Iterator[FactTable]:
    """Closing and confirming have their own calls, and a personal key cannot be shown."""
    for table in rulebook.facts.values():
        fact = table.fact
        if fact not in (Close, Confirmation) and not set(fact.key) & set(fact.private):
            yield table


def _form(table: FactTable, say: Callable[[str], str]) -> FactForm:
    names = dict.fromkeys((*table.fact.key, *table.fields))
    fields = [
        _field(table, table.fields[name], say) for name in names if name not in table.fact.private
    ]
    return FactForm(table.event_type, say(_words(table.name)), say(table.summary), fields)


def _field(table: FactTable, field: Field, say: Callable[[str], str]) -> FormField:
    stem = field.name.rpartition("_")[0] if unit_in_name(field.name) else ""
    return FormField(
        field.name,
        say(_words(stem or field.name)),
        say(table.descriptions.get(field.name, "")),
        field.kind,
        field.name in table.fact.key,
        field.required,
        field.unit.symbol if field.unit else "",
        {value: say(value) for value in field.choices.values()},
    )


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
