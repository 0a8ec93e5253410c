"""What events did once the writer came to them."""

from typing import Literal, TypeAlias

from msgspec import Struct

Outcome: TypeAlias = Literal["new", "changed", "unchanged", "older", "kept", "refused"]


class Counts(Struct, frozen=True):
    """Each event is in one of these, but for `waiting`, which counts some of them again."""

    new: int = 0
    """Gave a fact where none stood, or ordered a closing."""
    changed: int = 0
    """Changed or retracted a fact."""
    unchanged: int = 0
    """Said what already stood."""
    older: int = 0
    """Ignored, because a higher version stands."""
    kept: int = 0
    """Ignored, to keep a later change."""
    refused: int = 0
    """By the sender's checks or by the service."""
    waiting: int = 0
    """Stored, but in no result until something else arrives."""
