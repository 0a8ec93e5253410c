"""What the log brings to the engine: loose events, the events of imports, and undos."""

from typing import TypeAlias

from msgspec import Struct

from gridsettle.model.events import Event
from gridsettle.model.statements import Close


class Opening(Struct, frozen=True, omit_defaults=True):
    """Comes with an import's first event in a regime, and again with the first of a new sheet."""

    file: str
    sha256: str
    sheets: tuple[str, ...] = ()
    keep_later: bool = False


class Imported(Struct, gc=False):
    """An event of an import."""

    event: Event | None
    """None if it was refused."""
    number: int
    origin: str
    """As its fact stores it: NUMBER:LINE, or NUMBER:LINE:SHEET with the sheets counted from 0."""
    opening: Opening | None = None
    was_counted: bool = False
    """In a replay: whether the rules of its day took it."""


class Undo(Struct, frozen=True):
    number: int


Arrival: TypeAlias = tuple[str, Event | Imported | Undo]
"""With its id on the events stream."""


def is_order(item: Event | Imported | Undo) -> bool:
    """A closing or an undo: it is carried out after all before it, and before all after it."""
    return item.table.fact is Close if type(item) is Event else type(item) is Undo


def number_of(origin: str | None) -> int | None:
    """The import that a stored fact came from."""
    return int(origin.partition(":")[0]) if origin else None
