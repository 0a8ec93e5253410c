"""Declaring a regime's parameters, as objects that its rules then use."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import product
from string import Formatter
from types import ModuleType
from typing import Annotated, Any, Generic, Literal, TypeAlias, TypeVarTuple, get_args, get_origin

from gridsettle.model.fields import Between

Parts = TypeVarTuple("Parts")

_ANY_NUMBER = Between()
_ANY_TEXT = "*"


@dataclass(frozen=True)
class Parameter:
    """A price, factor or threshold. Its dated values ship in data files, or arrive as events."""

    name: str
    unit: str
    description: str
    bounds: Between = _ANY_NUMBER
    _: KW_ONLY
    integer: bool = False
    subjects: bool = True
    """False for one that holds for everyone alike, so that no rule would read a subject's entry."""

    def __str__(self) -> str:
        return self.name


class Family(Generic[*Parts]):
    """Parameters whose names differ in some parts, each a `Literal` of its choices or any `str`.

    `ENERGY = Family[Size, Fuel]("price.{size}.{fuel}", ...)` gives `ENERGY("large", "gas")`. The
    description may name the parts too.
    """

    def __init__(
        self,
        name: str,
        unit: str,
        description: str,
        bounds: Between = _ANY_NUMBER,
        *,
        integer: bool = False,
        subjects: bool = True,
    ) -> None:
        self._form = Parameter(name, unit, description, bounds, integer=integer, subjects=subjects)
        self._places = [place for _, place, _, _ in Formatter().parse(name) if place]

    def __call__(self, *parts: *Parts) -> Parameter:
        if member := self._members.get(parts):
            return member
        given: tuple[object, ...] = parts
        if len(given) != len(self._choices) or not all(
            choices == (_ANY_TEXT,) or part in choices
            for part, choices in zip(given, self._choices, strict=True)
        ):
            raise LookupError(f"{self._form} has no member for {', '.join(map(str, parts))}")
        return self._member(parts)

    def __iter__(self) -> Iterator[Parameter]:
        """Every member. A part that may be any text is written `*`."""
        return iter(self._members.values())

    @cached_property
    def _members(self) -> dict[tuple[Any, ...], Parameter]:
        return {parts: self._member(parts) for parts in product(*self._choices)}

    @cached_property
    def _choices(self) -> list[tuple[object, ...]]:
        types = get_args(getattr(self, "__orig_class__", None))
        if not types or len(types) != len(self._places):
            raise TypeError(f"{self._form}: give a type for each part, as in Family[Size, Fuel]")
        return [_choices_of(each) for each in types]

    def _member(self, parts: tuple[Any, ...]) -> Parameter:
        form, named = self._form, dict(zip(self._places, parts, strict=True))
        return replace(
            form, name=form.name.format_map(named), description=form.description.format_map(named)
        )


def _choices_of(part: Any) -> tuple[object, ...]:
    if get_origin(part) is Annotated:
        return _choices_of(get_args(part)[0])
    if part is not str and get_origin(part) is not Literal:
        raise TypeError(f"a part of a family is a Literal or str, not {part}")
    return get_args(part) or (_ANY_TEXT,)


Declarations: TypeAlias = Iterable[Parameter | Family[*tuple[Any, ...]]] | ModuleType


def declared_in(declarations: Declarations) -> list[Parameter]:
    """The parameters of a list or of a module, with each family's members."""
    held: Any = declarations
    if isinstance(declarations, ModuleType):
        held = [each for each in vars(held).values() if isinstance(each, Parameter | Family)]
    found: list[Parameter] = []
    for each in held:
        found += each if isinstance(each, Family) else [each]
    return list(dict.fromkeys(found))
