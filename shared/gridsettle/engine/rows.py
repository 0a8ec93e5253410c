"""A ledger's row as it will come back from storage, so that a restart changes nothing."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from gridsettle.engine.records import decode_other, encode
from gridsettle.model.tables import Ledger

T = TypeVar("T")

_encode_as_text = msgspec.json.Encoder(enc_hook=str).encode
_SCALARS = (
    inspect.BoolType,
    inspect.DateTimeType,
    inspect.DateType,
    inspect.DecimalType,
    inspect.IntType,
    inspect.LiteralType,
    inspect.NoneType,
    inspect.StrType,
)


def as_stored(ledger: Ledger[T], row: T) -> T:
    """A copy, which the rule cannot change later. Raises `TypeError` if it would not come back."""
    if not isinstance(row, ledger.row_type):
        raise TypeError(f"{ledger.name} holds {ledger.row_type.__name__} rows")
    copy = _round_trip(ledger, row)
    _check_numbers(ledger.name, row, copy)
    return copy


def as_read(ledger: Ledger[T], row: T) -> T:
    """A stored row for a rule to read: a copy, if the rule could change it."""
    return _round_trip(ledger, row) if _is_changeable(ledger) else row


def _check_numbers(ledger: str, given: object, stored: object) -> None:
    """Storing would take a float for a Decimal, and keep a NaN, without a word."""
    if isinstance(given, Decimal | float):
        if not Decimal(given).is_finite() or isinstance(given, float) > isinstance(stored, float):
            raise TypeError(f"a row of {ledger} holds {given!r}, not a finite Decimal")
    else:
        for pair in zip(_members(given), _members(stored), strict=False):
            _check_numbers(ledger, *pair)


def _members(value: Any) -> Iterable[object]:
    if isinstance(value, msgspec.Struct):
        return msgspec.structs.astuple(value)
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, list | tuple | set | frozenset):
        return value
    return [getattr(value, name) for name in getattr(value, "__dataclass_fields__", ())]


@cache
def _is_changeable(ledger: Ledger[Any]) -> bool:
    waiting, seen = [inspect.type_info(ledger.row_type)], set()
    while waiting:
        if id(each := waiting.pop()) in seen:
            continue
        seen.add(id(each))
        match each:
            case inspect.StructType() if each.cls.__struct_config__.frozen:
                waiting += (field.type for field in each.fields)
            case inspect.UnionType(types=types) | inspect.TupleType(item_types=types):
                waiting += types
            case inspect.VarTupleType() | inspect.FrozenSetType():
                waiting.append(each.item_type)
            case inspect.CustomType() if issubclass(each.cls, str):
                pass
            case _ if not isinstance(each, _SCALARS):
                return True
    return False


def _round_trip(ledger: Ledger[T], row: T) -> T:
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
