"""The `parameters/*.toml` files that declare a regime's parameters and ship their values."""

import tomllib
from datetime import date
from decimal import Decimal
from importlib.resources import files
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter, ValidationError

from gridsettle.errors import GridsettleError
from gridsettle.model.fields import Between, parse_number
from gridsettle.model.parameters import Catalogue, Definition, ParameterEntry

_Number = Annotated[Decimal, BeforeValidator(parse_number)]


class _Value(BaseModel):
    model_config = ConfigDict(extra="forbid")

    subject: str | None = None
    valid_from: date
    valid_to: date | None = None
    value: _Number
    citation: str | None = None


class _Parameter(BaseModel):
    model_config = ConfigDict(extra="forbid")

    unit: str = Field(min_length=1)
    description: str = Field(min_length=1)
    citation: str | None = None
    """For the values that have none of their own."""
    min: _Number | None = None
    max: _Number | None = None
    integer: bool = False
    subjects: bool = True
    values: list[_Value] = []

    def define(self, name: str) -> Definition:
        entries = tuple(
            ParameterEntry(
                name,
                each.subject,
                each.valid_from,
                each.valid_to,
                each.value,
                self.unit,
                each.citation or self.citation or "",
            )
            for each in self.values
        )
        bounds = Between(self.min, self.max)
        definition = Definition(
            name, self.unit, self.description, bounds, self.integer, entries, self.subjects
        )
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


_FILE = TypeAdapter(dict[str, _Parameter])


def load_catalogue(package: str) -> Catalogue:
    folder = files(package) / "parameters"
    paths = [p for p in folder.iterdir() if p.name.endswith(".toml")] if folder.is_dir() else []
    definitions: dict[str, Definition] = {}
    for path in sorted(paths, key=lambda each: each.name):
        try:
            content = tomllib.loads(path.read_text("utf-8"), parse_float=Decimal)
            for name, parameter in _FILE.validate_python(content).items():
                if name in definitions:
                    raise ValueError(f"{name} is declared in another file too")
                definitions[name] = parameter.define(name)
        except (ValueError, ValidationError) as error:
            raise GridsettleError(f"{package}/parameters/{path.name}: {error}") from None
    return Catalogue(definitions.values())
