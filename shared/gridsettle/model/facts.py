"""Facts: what a regime is told. Each has a key, and an event replaces the fact with that key."""

import ast
import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from datetime import tzinfo
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, ClassVar, get_type_hints

from msgspec import Struct, structs

from gridsettle.model.fields import Field, field_of
from gridsettle.model.periods import SEPARATOR, key_text
from gridsettle.model.shapes import Form, Shape
from gridsettle.model.tables import Table

RESERVED_FIELDS = ("type", "version", "retract", "source")
_GRAIN_LENGTH = {"": None, "year": 4, "month": 7, "day": 10}
_FORMS: dict[str, Form] = {
    "integer": "number",
    "year": "number",
    "month": "month",
    "day": "day",
    "hour": "time",
    "minute": "time",
}


class Record(Struct, frozen=True, omit_defaults=True, gc=False):
    """An immutable row of named values."""


class Fact(Record, frozen=True):
    """The base of a regime's facts. `BranchLoss` arrives as the event type `REGIME.branch_loss`.

    The docstring under each field describes its column in templates and schemas.
    """

    key: ClassVar[tuple[str, ...]]
    """The fields that identify the fact."""
    book: ClassVar[tuple[str, ...]]
    """The key fields that facts read together share. "start:day" is the day of `start`; there are
    also ":month" and ":year". A book should stay within a few hundred facts."""
    private: ClassVar[tuple[str, ...]] = ()
    """Personal fields, which explanations and histories leave out."""

    @classmethod
    def normalise(cls, values: dict[str, Any]) -> None:
        """Rewrite, in place, key fields that have several spellings. Any field may be absent."""

    def check(self) -> None:
        """Raise `ValueError("FIELD: cause")` if the fields do not make sense together."""


class FactTable(Table):
    """One type of fact in one regime: its fields, and where each fact is filed."""

    def __init__(self, regime: str, fact: type[Fact], zone: tzinfo, name: str = "") -> None:
        super().__init__("fact", name or re.sub("(?<!^)(?=[A-Z])", "_", fact.__name__).lower())
        self.fact = fact
        self.regime = regime
        self.event_type = f"{regime}.{self.name}"
        try:
            hints = get_type_hints(fact, include_extras=True)
            self.fields: dict[str, Field] = {
                each.name: field_of(each.name, hints[each.name], each.required, zone)
                for each in structs.fields(fact)
            }
        except (TypeError, NameError) as error:
            raise TypeError(f"{fact.__name__}: {error}") from None
        for setting in ("key", "book"):
            if not isinstance(getattr(fact, setting, None), tuple | list):
                raise TypeError(f'{fact.__name__}: `{setting}` must be a tuple, such as ("unit",)')
        self.normalises, self.checks = (  # most facts do neither, and every event would ask
            inspect.getattr_static(fact, name) is not vars(Fact)[name]
            for name in ("normalise", "check")
        )
        self.has_text = any(each.kind == "text" for each in self.fields.values())
        book = [spec.partition(":")[::2] for spec in fact.book]
        if set(RESERVED_FIELDS) & set(self.fields):
            raise TypeError(f"{fact.__name__}: no field may be named {', '.join(RESERVED_FIELDS)}")
        if not {name for name, _ in book} <= set(fact.key) <= set(self.fields):
            raise TypeError(f"{fact.__name__}: `book` must name key fields, and `key` fields")
        if not {grain for _, grain in book} <= _GRAIN_LENGTH.keys():
            raise TypeError(f"{fact.__name__}: `book` takes only :day, :month and :year of a field")
        if isinstance(fact.private, str):  # ("email") without its comma has always hidden it
            fact.private = tuple(re.findall(r"\w+", fact.private))
        self.book_fields = [self.fields[name] for name, _ in book]
        self.shape: Shape = tuple(_form(self.fields[name], grain) for name, grain in book)
        whole = {name for name, grain in book if not grain}
        self.book_of = _key_maker([(name, _GRAIN_LENGTH[grain]) for name, grain in book])
        self.row_of = _key_maker([(name, None) for name in fact.key if name not in whole])

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.fact) or "").split("\n\n")[0].split())

    @cached_property
    def descriptions(self) -> dict[str, str]:
        """The docstring under each field, for those that have one."""
        found: dict[str, str] = {}
        for cls in reversed(self.fact.__mro__[: self.fact.__mro__.index(Fact)]):
            (definition,) = ast.parse(textwrap.dedent(inspect.getsource(cls))).body
            assert isinstance(definition, ast.ClassDef)
            for pair in pairwise(definition.body):
                match pair:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = " ".join(text.split())
        return found


def _form(field: Field, grain: str) -> Form:
    own = _FORMS.get(field.kind, "name")
    is_cut = grain and (own in ("day", "time") or (own, grain) == ("month", "year"))
    return _FORMS[grain] if is_cut else own


def _key_maker(parts: list[tuple[str, int | None]]) -> Callable[[Mapping[str, Any]], str]:
    """A function from an event's values to these fields' text, each cut to its length."""
    texts = [(name, _text_cut_to(length)) for name, length in parts]
    match texts:  # the usual shapes are spelled out, because every event comes through here
        case [(name, text)]:
            return lambda values: text(values.get(name))
        case [(name, text), (second, second_text)]:
            return lambda values: (
                f"{text(values.get(name))}{SEPARATOR}{second_text(values.get(second))}"
            )
    return lambda values: SEPARATOR.join([text(values.get(name)) for name, text in texts])


def _text_cut_to(length: int | None) -> Callable[[Any], str]:
    return lru_cache(maxsize=16384)(lambda value: "" if value is None else key_text(value)[:length])


def part_of(row: str) -> str:
    """Facts whose row keys start alike, such as an hour's reading and fuel shares, are one part."""
    return row.partition(SEPARATOR)[0]
