"""Messages: a code with arguments, which can be shown in any language.

A message is also its own English text, so it goes wherever a plain string does, and a plain string
goes wherever a message does. What is published holds the text, with the code beside it.
"""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Any, Self, TypeAlias

import msgspec
from msgspec import Struct

_KEY_MARK = "\x1e"
_SEQUENCES = (list, tuple)


class Coded(Struct, frozen=True, omit_defaults=True, gc=False):
    """A message as data."""

    code: str = ""
    """Such as hours-unread, after the regime's name and a dot if it is a regime's. Absent for a
    message that is only text."""
    arguments: "dict[str, int | str | Coded | list[str | Coded]]" = {}
    """What fills the places in its text. An argument may be a list, or a message itself."""
    text: str = ""
    """In English, for a message that is an argument of another."""


Argument: TypeAlias = int | str | Coded | list[str | Coded]


class Message(str):
    """English text that knows its code and arguments. A string made from it is only text."""

    __slots__ = ("coded", "key")
    coded: Coded | None
    key: str
    """What `as_key` gave, since one message may go with every hour of a month."""

    def __new__(cls, text: str, coded: Coded | None = None) -> Self:
        made = super().__new__(cls, text)
        made.coded = coded if coded and coded.code else None
        return made


def message(code: str, text: str, /, **arguments: Any) -> Message:
    """Such as `message("feed-in.no-meter", "the entry of meter {meter}", meter=meter)`.

    Write the code and the text in place, where the catalogues' extractor finds them.
    """
    # A file may have a bad value in every row, so plain arguments are not converted or copied.
    english = arguments
    for name, value in arguments.items():
        if type(value) is not str and type(value) is not int:
            arguments[name] = value = _argument(value)
            english = english | {name: _english(value)}
    made = str.__new__(Message, text.format_map(english))
    made.coded = Coded(code, arguments)
    return made


def plural(code: str, one: str, several: str, /, *, count: int, **arguments: object) -> Message:
    """A message whose text depends on its argument `count`."""
    return message(code, one if count == 1 else several, count=count, **arguments)


def _argument(value: object) -> Argument:
    if isinstance(value, _SEQUENCES):
        return [_item(each) for each in value]
    return _item(value)


def _item(value: object) -> str | Coded:
    if coded := code_of(value):
        return Coded(coded.code, coded.arguments, str(value))
    return format(value, "f") if isinstance(value, Decimal) else str(value)


def _english(value: Argument) -> int | str:
    if isinstance(value, list):
        return ", ".join(each.text if isinstance(each, Coded) else each for each in value)
    return value.text if isinstance(value, Coded) else value


def code_of(text: object) -> Coded | None:
    return text.coded if isinstance(text, Message) else None


def cause_of(error: BaseException) -> str:
    """What an error says: the message that it was raised with, code and all."""
    said = error.args[0] if len(error.args) == 1 else None
    return said if isinstance(said, Message) else str(error)


# Published forms hold plain strings, and the codes in a list beside them.


def parted(messages: Sequence[str]) -> tuple[tuple[str, ...], tuple[Coded, ...]]:
    """The texts, and a code for each; or no codes, if none of them has one."""
    codes = [code_of(each) for each in messages]
    beside = tuple(each or Coded() for each in codes) if any(codes) else ()
    return tuple(map(str, messages)), beside


def joined(texts: Iterable[str], codes: Iterable[Coded]) -> tuple[Message, ...]:
    return tuple(Message(text, coded) for text, coded in zip_longest(texts, codes))


def keep_code(record: Struct, text_field: str, code_field: str) -> None:
    """For `__post_init__`: a record that is given a message keeps its text and its code apart."""
    if isinstance(said := getattr(record, text_field), Message):
        msgspec.structs.force_setattr(record, text_field, str(said))
        msgspec.structs.force_setattr(record, code_field, said.coded)


# Stored forms.


def to_stored(said: Message) -> object:
    return (str(said), said.coded) if said.coded else str(said)


def from_stored(stored: Any) -> Message:
    if isinstance(stored, str):
        return Message(stored)
    return Message(*msgspec.convert(stored, tuple[str, Coded]))


def as_key(said: str) -> str:
    """One string that holds the code too, and sorts as the text does."""
    if not (isinstance(said, Message) and said.coded):
        return str(said)
    if not hasattr(said, "key"):
        said.key = f"{said}{_KEY_MARK}{msgspec.json.encode(said.coded).decode()}"
    return said.key


def from_key(key: str) -> Message:
    text, mark, coded = key.rpartition(_KEY_MARK + "{")
    return Message(text, msgspec.json.decode("{" + coded, type=Coded)) if mark else Message(key)


def from_keys(keys: Iterable[str] | Mapping[str, object]) -> list[str]:
    """In order of their text, and each text once."""
    return sorted(dict.fromkeys(map(from_key, sorted(keys))))
