"""The OpenAPI document: Litestar describes the routes, and the services' structs their shapes."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import get_args

import msgspec
from litestar import Litestar
from litestar.handlers import HTTPRouteHandler
from litestar.openapi import OpenAPIConfig

from gridsettle.model.imports import SheetFormat
from gridsettle.regimes import registry
from gridsettle.schema.events import event_schemas
from gridsettle.schema.streams import COMPONENTS
from gridsettle.schema.structs import Schema, struct_schemas
from gridsettle_gateway.access import is_open
from gridsettle_gateway.positions import Gap
from gridsettle_gateway.problems import Problem
from gridsettle_gateway.routes.exports import MEDIA_TYPES

OPENAPI = OpenAPIConfig(
    title="gridsettle",
    version=version("gridsettle"),
    description="Publish events, and read, follow and explain the results.",
    use_handler_docstrings=True,
    operation_id_creator=lambda handler, *_: handler.handler_name,
    render_plugins=[],
)

_FILE = {"type": "string", "format": "binary"}
_MAPPING = _FILE | {"description": "A file named *.toml, as --mapping takes. The query beats it."}
_EVENTS_BODY = {
    "required": True,
    "content": {
        "application/json": {"schema": {"type": "array", "items": {"$ref": f"{COMPONENTS}Event"}}},
        "application/x-ndjson": {"schema": {"type": "string"}},
        "text/csv": {"schema": {"type": "string"}},
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {
            "schema": {
                "type": "object",
                "properties": {"file": _FILE, "mapping": _MAPPING},
                "required": ["file"],
            }
        },
    },
}
_PROBLEMS = {
    "4XX": "The request was refused.",
    "503": "The server does not answer. It is safe to try again.",
}


def openapi_document(app: Litestar, handlers: Sequence[HTTPRouteHandler]) -> Schema:
    """Litestar would call a decimal a number and drop the fields' docstrings, so msgspec's
    schemas, which are also the streams', take the place of its own."""
    document: Schema = app.openapi_schema.to_schema()
    returned = [handler.parsed_fn_signature.return_type.annotation for handler in handlers]
    structs = [
        each
        for annotation in returned
        for each in (annotation, *get_args(annotation))
        if isinstance(each, msgspec.StructMeta)
    ]
    events = event_schemas(map(registry.rulebook, registry.regime_names()))
    document["components"] = {
        "schemas": {
            **struct_schemas([*structs, Problem, Gap], COMPONENTS),
            "Event": {"oneOf": [{"$ref": COMPONENTS + name} for name in events]},
            **events,
        },
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    problem = {"application/json": {"schema": {"$ref": f"{COMPONENTS}Problem"}}}
    uploads = {
        each.handler_name for each in handlers if "bodies" in each.parsed_fn_signature.parameters
    }
    for path, operations in document["paths"].items():
        for operation in operations.values():
            operation["responses"].pop("400", None)
            for status, text in _PROBLEMS.items():
                operation["responses"][status] = {"description": text, "content": problem}
            if not is_open(path):
                operation["security"] = [{}, {"token": []}]
            if operation["operationId"] in uploads:
                operation["requestBody"] = _EVENTS_BODY
    files = {media_type: {"schema": _FILE} for media_type in MEDIA_TYPES.values()}
    document["paths"]["/api/v1/export"]["get"]["responses"]["200"]["content"] = files
    sheets = {MEDIA_TYPES[each]: {"schema": _FILE} for each in get_args(SheetFormat)}
    document["paths"]["/api/v1/facts"]["get"]["responses"]["200"]["content"] |= sheets
    return document


def query_parameters(document: Schema) -> dict[str, dict[str, bool]]:
    """By path: each query parameter, and whether it may be repeated."""
    return {
        path: {
            parameter["name"]: "items" in str(parameter["schema"].get("oneOf", ""))
            for operation in operations.values()
            for parameter in operation.get("parameters", ())
            if parameter["in"] == "query"
        }
        for path, operations in document["paths"].items()
    }
