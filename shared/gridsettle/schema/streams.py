"""The documents that describe every stream of the chosen regimes."""

from collections.abc import Sequence
from importlib.metadata import version

from gridsettle.model.results import Kind, Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Adjustment, Statement
from gridsettle.schema.events import event_schemas
from gridsettle.schema.structs import Schema, struct_schemas
from gridsettle.streams.alerts import Alert, AlertKeys
from gridsettle.streams.entries import Rejected
from gridsettle.streams.keys import Keys

COMPONENTS = "#/components/schemas/"

_PLAIN_DECIMAL = r"^-?[0-9]+(\.[0-9]+)?$"
_STRUCTS: list[type] = [Result, Rejected, Statement, Adjustment, Alert]
_ENTRY = (
    "Redis Streams. An entry holds its message as plain JSON in the field `__data__`; ignore any "
    "other field. The braces in an address are part of the key."
)


def json_schema(rulebooks: Sequence[Rulebook]) -> Schema:
    """A schema that any event matches, with every other message under `$defs`."""
    home = "#/$defs/"
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "gridsettle",
        "$ref": f"{home}Event",
        "$defs": message_schemas(rulebooks, home),
    }


def message_schemas(rulebooks: Sequence[Rulebook], home: str) -> dict[str, Schema]:
    """Events by type, results as REGIME.result.KIND, and the structs by name."""
    events = event_schemas(rulebooks)
    results = {
        _result_name(rulebook, kind): _result(rulebook, kind, home)
        for rulebook in rulebooks
        for kind in rulebook.kinds.values()
    }
    any_event = {"title": "Event", "oneOf": [{"$ref": home + name} for name in events]}
    return {"Event": any_event, **events, **results, **struct_schemas(_STRUCTS, home)}


def asyncapi(rulebooks: Sequence[Rulebook], namespace: str) -> Schema:
    """AsyncAPI 3.0. Its operations are gridsettle's: it receives events and sends the rest."""
    channels: Schema = {}
    operations: Schema = {}
    for rulebook in rulebooks:
        for stream, address, description, messages in _streams(rulebook, namespace):
            name = f"{rulebook.name}.{stream}"
            channels[name] = {
                "address": address,
                "description": description,
                "messages": {
                    each: {"name": each, "payload": {"$ref": COMPONENTS + each}}
                    for each in messages
                },
            }
            action = "receive" if stream == "events" else "send"
            operations[name] = {"action": action, "channel": {"$ref": f"#/channels/{name}"}}
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "gridsettle", "version": version("gridsettle"), "description": _ENTRY},
        "defaultContentType": "application/json",
        "channels": channels,
        "operations": operations,
        "components": {"schemas": message_schemas(rulebooks, COMPONENTS)},
    }


def _streams(rulebook: Rulebook, namespace: str) -> list[tuple[str, str, str, list[str]]]:
    keys = Keys(namespace, rulebook.name)
    events = [table.event_type for table in rulebook.facts.values()]
    results = [_result_name(rulebook, kind) for kind in rulebook.kinds.values()]
    return [
        ("events", keys.events, "Facts, in the order that they count in.", events),
        ("results", keys.results, "Every revision of every result.", results),
        ("rejected", keys.rejected, "The entries that were refused.", ["Rejected"]),
        ("statements", keys.statements, "The statements of closed periods.", ["Statement"]),
        ("adjustments", keys.adjustments, "Revisions within closed periods.", ["Adjustment"]),
        ("alerts", AlertKeys(keys).stream, "Alerts as they fire and resolve.", ["Alert"]),
    ]


def _result_name(rulebook: Rulebook, kind: Kind) -> str:
    return f"{rulebook.name}.result.{kind.name}"


def _result(rulebook: Rulebook, kind: Kind, home: str) -> Schema:
    values = {
        name: {
            "type": ["string", "null"],
            "pattern": _PLAIN_DECIMAL,
            "description": f"{value.label}, in {value.unit}" if value.unit else value.label,
        }
        for name, value in kind.values.items()
    }
    own = {
        "regime": {"const": rulebook.name},
        "kind": {"const": kind.name},
        "values": {"properties": values},
    }
    return {"title": kind.title, "allOf": [{"$ref": f"{home}Result"}, {"properties": own}]}
