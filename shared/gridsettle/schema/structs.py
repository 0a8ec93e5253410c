"""JSON Schema for structs, with the docstring under each field as its description."""

import ast
import inspect
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias, get_args, get_type_hints

import msgspec

Schema: TypeAlias = dict[str, Any]


def struct_schemas(structs: Sequence[type], home: str) -> dict[str, Schema]:
    """These structs and those within them, by name. References start with `home`."""
    _, schemas = msgspec.json.schema_components(structs, ref_template=home + "{name}")
    for struct in _reached_from(structs):
        properties = schemas[struct.__name__]["properties"]
        for name, text in _field_docstrings(struct):
            if name in properties:
                properties[name]["description"] = text
    return schemas


def _reached_from(structs: Sequence[type]) -> set[type]:
    found: set[type] = set()
    pending: list[Any] = list(structs)
    while pending:
        each = pending.pop()
        pending += get_args(each)
        if isinstance(each, msgspec.StructMeta) and each not in found:
            found.add(each)
            pending += get_type_hints(each).values()
    return found


def _field_docstrings(struct: type) -> Iterator[tuple[str, str]]:
    for cls in reversed(struct.__mro__[: struct.__mro__.index(msgspec.Struct)]):
        field = None
        for node in ast.iter_child_nodes(
            ast.parse(textwrap.dedent(inspect.getsource(cls))).body[0]
        ):
            match node:
                case ast.Expr(ast.Constant(str(text))) if field:
                    yield field, " ".join(text.split())
            field = ast.unparse(node.target) if isinstance(node, ast.AnnAssign) else None
