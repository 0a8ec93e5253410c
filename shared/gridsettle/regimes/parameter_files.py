"""The `parameters/*.toml` files that ship the values of a regime's parameters."""

import tomllib
from dataclasses import replace
from datetime import date
from decimal import Decimal
from importlib.resources import files
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, TypeAdapter

from gridsettle.errors import GridsettleError
from gridsettle.model.events import suggestion
from gridsettle.model.fields import Between, parse_number
from gridsettle.model.parameter_types import declared_in
from gridsettle.model.parameters import Catalogue, Definition, ParameterEntry
from gridsettle.model.regime import Regime

_Number = Annotated[Decimal, BeforeValidator(parse_number)]


class _Value(BaseModel):
    model_config = ConfigDict(extra="forbid")

    subject: str | None = None
    valid_from: date
    valid_to: date | None = None
    value: _Number
    citation: str | None = None


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid")

    values: list[_Value] = []
    citation: str | None = None
    """For the values that have none of their own."""

    # A file may declare the parameter too, for rules that ask for it by name.
    unit: str = ""
    description: str = ""
    min: _Number | None = None
    max: _Number | None = None
    integer: bool = False
    subjects: bool = True

    def parameter(self, name: str, declared: Catalogue) -> Definition:
        if self.model_fields_set <= {"values", "citation"} and (found := declared.find(name)):
            return found
        if name in declared.definitions:
            raise ValueError(f"{name} is declared in code too: give only its values here")
        if not (self.unit and self.description):
            advice = "declare it in code, or give its unit and description"
            raise ValueError(
                f"{name} is not declared; {suggestion(name, declared.definitions, advice)}"
            )
        bounds = Between(self.min, self.max)
        return Definition(
            name, self.unit, self.description, bounds, integer=self.integer, subjects=self.subjects
        )

    def define(self, name: str, parameter: Definition) -> Definition:
        entries = tuple(
            ParameterEntry(
                name,
                each.subject,
                each.valid_from,
                each.valid_to,
                each.value,
                parameter.unit,
                each.citation or self.citation or "",
            )
            for each in self.values
        )
        definition = replace(parameter, name=name, shipped=entries)
        for entry in entries:
            definition.check_subject(entry.subject)
            definition.check(entry.value)
            if not entry.citation:
                raise ValueError(f"{name}: the value from {entry.valid_from} has no citation")
        if len({(entry.subject, entry.valid_from) for entry in entries}) < len(entries):
            raise ValueError(f"{name}: two values have the same subject and valid_from")
        if entries and "*" in name:
            raise ValueError(f"{name}: a name with * cannot ship values")
        return definition


_FILE = TypeAdapter(dict[str, _Table])


def load_catalogue(regime: Regime) -> Catalogue:
    declared = _declared(regime)
    folder = files(regime.package) / "parameters"
    paths = [p for p in folder.iterdir() if p.name.endswith(".toml")] if folder.is_dir() else []
    shipped: dict[str, Definition] = {}
    for path in sorted(paths, key=lambda each: each.name):
        try:
            content = tomllib.loads(path.read_text("utf-8"), parse_float=Decimal)
            for name, table in _FILE.validate_python(content).items():
                if name in shipped:
                    raise ValueError(f"{name} is declared in another file too")
                shipped[name] = table.define(name, table.parameter(name, declared))
        except ValueError as error:
            raise GridsettleError(f"{regime.package}/parameters/{path.name}: {error}") from None
    return Catalogue((declared.definitions | shipped).values())


def _declared(regime: Regime) -> Catalogue:
    definitions: dict[str, Definition] = {}
    for each in declared_in(regime.parameters):
        if each.name in definitions:
            raise GridsettleError(f"{regime.name}: the parameter {each} is declared twice")
        definitions[each.name] = Definition(**vars(each))
    return Catalogue(definitions.values())
