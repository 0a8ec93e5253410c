"""From the key that a rule gives to the key of a page. One of the wrong shape is refused, because
it would read as an empty book."""

from collections.abc import Sequence
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from functools import lru_cache

from gridsettle.model.facts import FactTable
from gridsettle.model.periods import SEPARATOR, KeyPart, Period, key_text
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.shapes import fits, form_of_text, spelled
from gridsettle.model.tables import Table

_PARTS = (str, int, date, time, Decimal, Enum)
_REMEMBERED = 16384


@lru_cache(maxsize=16)
def keys_of(rulebook: Rulebook) -> "Keys":
    return Keys(rulebook)


class Keys:
    def __init__(self, rulebook: Rulebook) -> None:
        self._zone = rulebook.regime.zone
        self._shapes = rulebook.shapes
        self._known: dict[tuple[Table, tuple[KeyPart, ...]], str] = {}

    def page(self, table: Table, book: tuple[KeyPart, ...]) -> str:
        try:
            return self._known[table, book]
        except (KeyError, TypeError):
            page = table.prefix + self._checked(table, book)
        # Other parts can be equal and yet spelled apart, as the two 02:00 of a long day are.
        if all(isinstance(part, str) or type(part) in (int, date) for part in book):
            if len(self._known) >= _REMEMBERED:
                self._known.clear()
            self._known[table, tuple(book)] = page
        return page

    def _checked(self, table: Table, book: Sequence[KeyPart]) -> str:
        if not isinstance(book, tuple | list):
            raise TypeError(f"the book of {table.name} must be a tuple, such as ({book!r},)")
        shape = self._shapes.get(table)
        if shape is not None and len(book) != len(shape):
            raise wrong_shape(table, spelled(shape), book)
        texts = [self._text(table, position, part) for position, part in enumerate(book)]
        if shape is not None:
            # A part that is empty stands for an optional field that is absent.
            forms = [form_of_text(t) if t else form for t, form in zip(texts, shape, strict=True)]
            if not fits(forms, shape):
                raise wrong_shape(table, spelled(shape), book)
        return SEPARATOR.join(texts)

    def _text(self, table: Table, position: int, part: KeyPart | None) -> str:
        if isinstance(part, Period) and form_of_text(part) == "time":
            part = part.start(self._zone).astimezone(self._zone)
        if isinstance(part, datetime):
            if part.utcoffset() is None:
                raise TypeError(f"the key of {table.name} holds {part}, which has no time zone")
            # A rule that runs for a ledger or a tally is handed the time as it was written.
            if isinstance(table, FactTable) or table not in self._shapes:
                part = part.astimezone(self._zone)
            return part.isoformat(timespec="minutes")
        if not isinstance(table, FactTable):
            return _own_text(table, part)
        if part is None:
            return ""
        text, field = part_text(table.name, part), table.book_fields[position]
        if text and field.choices and text not in field.choices.values():
            choices = spelled(sorted(set(field.choices.values())))
            raise TypeError(f"the {field.name} of {table.name} is one of {choices}, not {text!r}")
        return text


def part_text(owner: str, part: object) -> str:
    """One part of a key, or a period, as text."""
    if not isinstance(part, _PARTS) or SEPARATOR in (text := key_text(part)):  # type: ignore[arg-type]
        raise TypeError(f"{part!r} cannot be part of a key of {owner}")
    return text


def _own_text(table: Table, part: KeyPart | None) -> str:
    """A ledger or a tally may go by an optional field."""
    return "None" if part is None else part_text(table.name, part)


def row_key(table: Table, row: tuple[KeyPart, ...]) -> str:
    parts = (row,) if isinstance(row, str) else row
    return SEPARATOR.join([_own_text(table, part) for part in parts])


def wrong_shape(table: Table, shape: str, book: Sequence[object]) -> TypeError:
    if isinstance(table, FactTable):
        shape = f"{spelled(table.fact.book)}, of the shape {shape}"
    return TypeError(f"the books of {table.name} go by {shape}, but the key is {spelled(book)}")
