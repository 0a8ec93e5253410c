"""Named steps of a calculation, each tied to the article that it implements."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from functools import partial, wraps
from typing import ParamSpec, Protocol, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Step:
    """What a function's name and docstring, "ARTICLE: what it does", say about it."""

    name: str
    article: str
    text: str

    @classmethod
    def of(cls, function: Callable[..., object]) -> "Step":
        summary = " ".join((inspect.getdoc(function) or "").split("\n\n")[0].split())
        article, colon, text = summary.partition(": ")
        if not colon:
            raise TypeError(f'{function.__name__} needs a docstring "ARTICLE: what it does"')
        return cls(function.__name__.strip("_").replace("_", " "), article, text)


class Tracer(Protocol):
    """Watches the rules run, so that a figure can be explained."""

    def step(self, step: Step, call: Callable[[], T]) -> T:
        """Call a step's function. What this returns goes on in the place of its result."""

    def rounding(self, unrounded: Decimal, places: int, result: Decimal) -> Decimal:
        """A figure was rounded. What this returns goes on in its place."""


tracer: ContextVar[Tracer | None] = ContextVar("tracer", default=None)


def step(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function a step of explanations. Its docstring reads "ARTICLE: what it does"."""
    about = Step.of(function)

    @wraps(function)
    def traced(*args: P.args, **kwargs: P.kwargs) -> T:
        active = tracer.get()
        if active is None:
            return function(*args, **kwargs) if kwargs else function(*args)  # type: ignore[call-arg]
        return active.step(about, partial(function, *args, **kwargs))

    return traced
