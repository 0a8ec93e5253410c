"""Tables in memory, known by their shape, so that no library of them is imported."""

from typing import Any, Protocol, TypeGuard


class Frame(Protocol):
    """A table in memory: of pandas, Polars, or anything with Arrow's stream interface."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


def is_frame(given: object) -> TypeGuard[Frame]:
    """Not a series, which may hold events. pandas lacked the interface before 2.2."""
    kind = type(given)
    return (hasattr(kind, "__arrow_c_stream__") or hasattr(kind, "iloc")) and (
        hasattr(kind, "columns") or hasattr(kind, "schema")
    )
