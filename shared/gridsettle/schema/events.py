"""JSON Schema for events, from the same fields that the parser checks."""

from collections.abc import Iterable
from decimal import Decimal

from gridsettle.model.events import common_fields
from gridsettle.model.facts import FactTable
from gridsettle.model.fields import MAX_NAME_LENGTH, Field, FieldKind
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close
from gridsettle.schema.structs import Schema

_DECIMAL = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"
_DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_FORMS: dict[FieldKind, Schema] = {
    "name": {"type": ["string", "integer"], "minLength": 1, "maxLength": MAX_NAME_LENGTH},
    "text": {"type": ["string"]},
    "choice": {"type": ["string"]},
    "flag": {"type": ["boolean", "string"], "pattern": "^(true|false|1|0)$"},
    "integer": {"type": ["integer", "string"], "pattern": "^[+-]?[0-9]+$"},
    "number": {"type": ["string", "number"], "pattern": _DECIMAL},
    "day": {"type": ["string"], "pattern": f"^{_DAY}$"},
    "month": {"type": ["string"], "pattern": "^[0-9]{4}-(0[1-9]|1[0-2])$"},
    "hour": {"type": ["string"], "pattern": f"^{_DAY}[T ][0-9]{{2}}"},
    "minute": {"type": ["string"], "pattern": f"^{_DAY}[T ][0-9]{{2}}"},
}
_COMMON = {
    "version": "The highest stands; of equals, the last to arrive. 0 by default.",
    "retract": "With the key fields, removes the fact.",
    "source": "Free text for the audit trail.",
}


def event_schemas(rulebooks: Iterable[Rulebook]) -> dict[str, Schema]:
    """The schema of each type of event, by its type."""
    return {
        table.event_type: _event(table, common_fields(rulebook))
        for rulebook in rulebooks
        for table in rulebook.facts.values()
    }


def _event(table: FactTable, common: dict[str, Field]) -> Schema:
    fields = table.fields | common
    if table.fact is Close:
        del fields["retract"]
    texts = _COMMON | table.descriptions
    required = [name for name, field in table.fields.items() if field.required]
    key = [name for name in required if name in table.fact.key]
    schema: Schema = {
        "title": table.event_type,
        "description": f"{table.summary} Key: {', '.join(table.fact.key) or 'none'}.",
        "type": "object",
        "properties": {"type": {"const": table.event_type}}
        | {name: _field(field, texts.get(name)) for name, field in fields.items()},
        "required": ["type", *key],
        "additionalProperties": False,
    }
    if key != required:  # a retraction needs only the key
        retraction = {"retract": {"enum": [True, "true", "1"]}}
        schema["if"] = {"properties": retraction, "required": ["retract"]}
        schema["else"] = {"required": required}
    return schema


def _field(field: Field, description: str | None) -> Schema:
    schema = dict(_FORMS[field.kind])
    absent = [] if field.required else [None]
    if absent:
        schema["type"] = [*schema["type"], "null"]
    if field.choices:
        schema["enum"] = [*field.choices, *absent]
    if field.pattern:
        schema["pattern"] = f"^(?:{field.pattern.regex})$"
    if field.bounds:
        bounds = {"minimum": field.bounds.low, "maximum": field.bounds.high}
        schema |= {name: _number(bound) for name, bound in bounds.items() if bound is not None}
    if field.every:  # no pattern can say it, since an offset from UTC may move the minutes
        description = f"{description or ''} It falls {field.every}.".lstrip()
    return schema | ({"description": description} if description else {})


def _number(bound: int | Decimal) -> int | float:
    """A bound must be a JSON number. It only describes: the parser checks the exact one."""
    return int(bound) if bound == int(bound) else float(bound)
