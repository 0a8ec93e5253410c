"""Row types: what the rows of a table can be read as."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from gridsettle.errors import GridsettleError
from gridsettle.files.formats.cells import Cell, folded, tidy
from gridsettle.files.tables.layouts import Heading, load_layouts
from gridsettle.model.events import common_fields, suggestion
from gridsettle.model.fields import Between, Field, shown
from gridsettle.model.messages import message
from gridsettle.model.statements import Close
from gridsettle.regimes import registry

HOUR, YEAR = "hour", "year"
"""Columns that are no field, but a part of one."""


@dataclass(frozen=True, eq=False)
class RowType:
    """A type of event, or the columns that a caller of `read_rows` asks for."""

    name: str
    kinds: Mapping[str, str]
    required: tuple[str, ...]
    key: tuple[str, ...]
    fields: Mapping[str, Field] = field(default_factory=dict)
    headings: Mapping[str, Heading] = field(default_factory=dict)
    private: tuple[str, ...] = ()
    is_order: bool = False
    """An order, such as to close a period, is never inferred from a header."""
    partial: bool = False
    """Whether a row needs only its key."""

    def key_of_kind(self, *kinds: str) -> str | None:
        return next((name for kind in kinds for name in self.key if self.kinds[name] == kind), None)

    @cached_property
    def hour_number(self) -> str | None:
        """The key field that numbers the hours of a day."""
        numbering = (name for name, each in self.fields.items() if each.bounds == Between(1, 24))
        return next((name for name in numbering if name in self.key), None)

    @cached_property
    def clocks(self) -> dict[str, str]:
        """By field that is finer than hours: the part that holds its time of day, if kept apart."""
        return {name: f"{name} time" for name, kind in self.kinds.items() if kind == "minute"}

    @cached_property
    def columns(self) -> dict[str, str]:
        """By folded name: the field, or the part of one, that a column of that name holds."""
        parts = {}
        if start := self.key_of_kind("hour"):
            parts = {"day": start, "date": start, HOUR: HOUR}
        elif self.hour_number:
            parts = {HOUR: HOUR}
        elif start := self.key_of_kind("minute"):
            clock = self.clocks[start]
            parts = {"day": start, "date": start, HOUR: clock, "time": clock}
        for name, clock in self.clocks.items():
            parts |= {folded(f"{name} date"): name, folded(clock): clock}
        if self.key_of_kind("month"):
            parts[YEAR] = YEAR
        return parts | {folded(name): name for name in self.kinds}

    @cached_property
    def aliases(self) -> dict[str, Heading]:
        return {folded(header): heading for header, heading in self.headings.items()}

    def reading(self, name: str) -> str | None:
        """A field's kind. A month may stand for the day that dates a fact, but for no other."""
        dates_it = name in self.key and not self.hour_number and self.kinds[name] == "day"
        return "day or month" if dates_it else self.kinds.get(name)

    def resolve(self, name: str) -> str | None:
        """The field that an option means by a name, which may be an operator's header."""
        heading = self.aliases.get(folded(name))
        if heading and folded(name) not in self.columns:
            name = heading.field
        return self.columns.get(folded(name))


@cache
def row_types_of(regime: str) -> dict[str, RowType]:
    """By event type."""
    rulebook = registry.rulebook(regime)
    layouts = load_layouts(rulebook.regime.package)
    row_types = {}
    for table in rulebook.facts.values():
        fields = table.fields | common_fields(rulebook)
        row_types[table.event_type] = row_type = RowType(
            table.event_type,
            {name: each.kind for name, each in fields.items()},
            tuple(name for name, each in fields.items() if each.required),
            table.fact.key,
            fields,
            layouts.pop(table.name, {}),
            table.fact.private,
            is_order=table.fact is Close,
        )
        for header, heading in row_type.headings.items():
            for name in (heading.field, *heading.set):
                if folded(name) not in row_type.columns:
                    raise GridsettleError(
                        f"{rulebook.regime.package}/layouts.toml: {header} names {name}, "
                        f"which is not a field of {row_type.name}"
                    )
    for fact in layouts:
        raise GridsettleError(f"{rulebook.regime.package}/layouts.toml: {fact} is not a fact")
    return row_types


def all_row_types() -> list[RowType]:
    return [
        row_type for regime in registry.regime_names() for row_type in row_types_of(regime).values()
    ]


def row_type_named(name: Cell) -> RowType | None:
    """The row type of an event type written in full, in any case. Only its own regime is loaded."""
    text = unicodedata.normalize("NFKC", tidy(name)).lower()
    regime = text.rpartition(".")[0]
    return row_types_of(regime).get(text) if regime in registry.regime_names() else None


def row_type_asked_for(name: str) -> RowType:
    """The regime may be left out where only one has such a fact."""
    if row_type := row_type_named(name):
        return row_type
    row_types = {each.name: each for each in all_row_types()}
    facts = [full for full in row_types if full.rpartition(".")[2] == name.lower()]
    if len(facts) == 1:
        return row_types[facts[0]]
    alike = facts or [full for full in row_types if full.startswith(f"{name.partition('.')[0]}.")]
    advice = suggestion(name, alike or row_types)
    raise GridsettleError(
        message(
            "not-a-type",
            "{value} is not a type of event; {advice}",
            value=shown(name),
            advice=advice,
        )
    )
