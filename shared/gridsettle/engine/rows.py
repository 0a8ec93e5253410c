"""A ledger's row as it will come back from storage, so that a restart changes nothing."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import msgspec

from gridsettle.engine.records import decode_other, encode
from gridsettle.model.tables import Ledger

T = TypeVar("T")

_encode_as_text = msgspec.json.Encoder(enc_hook=str).encode


def as_stored(ledger: Ledger[T], row: T) -> T:
    """A copy, which the rule cannot change later. Raises `TypeError` if it would not come back."""
    if not isinstance(row, ledger.row_type):
        raise TypeError(f"{ledger.name} holds {ledger.row_type.__name__} rows")
    decode: Callable[[bytes], T] = _decoder(ledger)
    stored = encode(row)
    try:
        return decode(stored)
    except msgspec.ValidationError:
        pass
    try:  # a field of the type `str` keeps just the text of a message
        return decode(_encode_as_text(row))
    except msgspec.ValidationError as error:
        raise TypeError(
            f"a row of {ledger.name} does not fit its fields ({error}); "
            "one that may be missing is an Amount"
        ) from None


@cache
def _decoder(ledger: Ledger[Any]) -> Callable[[bytes], Any]:
    return msgspec.json.Decoder(ledger.row_type, dec_hook=decode_other).decode
