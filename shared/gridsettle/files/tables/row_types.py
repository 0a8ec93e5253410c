"""Row types: what the rows of a table can be read as."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from functools import cache, cached_property

from gridsettle.errors import GridsettleError
from gridsettle.files.formats.cells import Cell, folded, tidy
from gridsettle.files.tables.labels import bare
from gridsettle.files.tables.layouts import Heading, load_layouts
from gridsettle.model.events import common_fields, suggestion
from gridsettle.model.fields import Between, Field, shown
from gridsettle.model.messages import message
from gridsettle.model.statements import Close
from gridsettle.model.units import Unit, unit_in_name
from gridsettle.regimes import registry

HOUR, YEAR, MONTH, DAY_OF_MONTH = "hour", "year", "month", "day"
"""Columns that are no field, but a part of one."""

_DATE_PARTS = {
    **dict.fromkeys((YEAR, "ano", "anio", "anno"), YEAR),
    **dict.fromkeys((MONTH, "mes", "mese"), MONTH),
    **dict.fromkeys((DAY_OF_MONTH, "dia", "giorno"), DAY_OF_MONTH),
}
_NUMBERINGS = {Between(1, 1440 // minutes): minutes for minutes in (60, 30, 15, 5)}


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
    zone: tzinfo = UTC

    def key_of_kind(self, *kinds: str) -> str | None:
        return next((name for kind in kinds for name in self.key if self.kinds[name] == kind), None)

    @cached_property
    def hour_number(self) -> str | None:
        """The key field that numbers the hours of a day, or its shorter periods."""
        for name in self.key:
            minutes = (
                _NUMBERINGS.get(self.fields[name].bounds or Between()) if self.fields else None
            )
            if minutes == 60 or (minutes and self.key_of_kind("day")):
                return name
        return None

    @cached_property
    def start(self) -> str | None:
        """For a fact of an hour or less: the key field with its start, or else with its day."""
        if self.hour_number:
            return self.key_of_kind("hour", "day")
        name = self.key_of_kind("hour", "minute")
        if name is None or self.kinds[name] == "hour":
            return name
        every = self.fields[name].every if self.fields else None
        has_an_end = list(self.kinds.values()).count("minute") > 1
        return name if every and every.minutes % 5 == 0 and not has_an_end else None

    @cached_property
    def minutes(self) -> int | None:
        """How long such a fact lasts."""
        if not (self.start and self.fields):
            return None
        if self.hour_number:
            return _NUMBERINGS[self.fields[self.hour_number].bounds or Between()]
        every = self.fields[self.start].every
        return every.minutes if every else 60

    @cached_property
    def dated_by(self) -> str | None:
        """The key field that a year and a month can stand for."""
        name = self.key_of_kind("day")
        is_taken = self.hour_number or self.kinds.keys() & {YEAR, MONTH, DAY_OF_MONTH}
        return None if is_taken else name

    @cached_property
    def units(self) -> dict[str, Unit]:
        numbers = [name for name, kind in self.kinds.items() if kind == "number"]
        found = {n: self.fields[n].unit if self.fields else unit_in_name(n) for n in numbers}
        return {name: unit for name, unit in found.items() if unit}

    @cached_property
    def stems(self) -> dict[str, str]:
        """By folded header, less its unit: the field with a unit that it stands for."""
        names = {header: self.resolve(header) for header in (*self.headings, *self.units)}
        return {
            folded(bare(header)): name
            for header, name in names.items()
            if name
            and name in self.units
            and not (header in self.headings and self.headings[header].hourly)
        }

    @cached_property
    def clocks(self) -> dict[str, str]:
        """By field that holds an instant: the part that holds its time of day, if kept apart."""
        return {name: f"{name} time" for name in self.kinds if self.reading(name) == "minute"}

    @cached_property
    def columns(self) -> dict[str, str]:
        """By folded name: the field, or the part of one, that a column of that name holds."""
        parts = {}
        if (start := self.start) and self.kinds[start] != "day":
            parts = {"day": start, "date": start, HOUR: HOUR}
            if self.kinds[start] == "minute":
                parts |= {
                    "time": HOUR,
                    folded(f"{start} date"): start,
                    folded(f"{start} time"): HOUR,
                }
        elif self.hour_number:
            parts = {HOUR: HOUR}
        elif start := self.key_of_kind("minute"):
            clock = self.clocks[start]
            parts = {"day": start, "date": start, HOUR: clock, "time": clock}
        elif self.dated_by:
            parts = dict(_DATE_PARTS)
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
        if name == self.start and self.kinds[name] == "minute":
            return "hour"  # the start of a shorter period is read in all the same ways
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
            zone=rulebook.regime.zone,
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
