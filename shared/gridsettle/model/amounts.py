"""Exact arithmetic in which a missing input can never be mistaken for zero."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, TypeAlias, overload

from msgspec import Struct

from gridsettle.model.messages import Message, message
from gridsettle.model.steps import tracer

# Wide enough that sums and products of the longest inputs allowed are exact: only a division or a
# root is ever cut short. The cost of adding and multiplying follows the operands, not this figure.
EXACT = Context(prec=256)
# Dropping the last digits before rounding lets thirds that add up to a tie round as that tie.
_drop_guard_digits = Context(prec=240).plus
MAX_PLACES = 40
_STEPS = [Decimal(1).scaleb(-places) for places in range(MAX_PLACES + 1)]
_ZERO_TEXTS = [f"{0:.{places}f}" for places in range(MAX_PLACES + 1)]

ZERO = Decimal(0)
ONE = Decimal(1)
HUNDRED = Decimal(100)


class Missing(Struct, frozen=True):
    """An amount that cannot be known yet. Arithmetic on it stays missing and keeps the reasons."""

    if TYPE_CHECKING:
        reasons: tuple[str, ...]
    else:  # so that they come back from storage with their codes
        reasons: tuple[Message, ...]

    def _absorb(self, other: "Amount | int") -> "Missing":
        if isinstance(other, Missing) and other != self:
            return Missing(tuple(dict.fromkeys(self.reasons + other.reasons)))
        return self

    __add__ = __radd__ = __sub__ = __rsub__ = _absorb
    __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __pow__ = __rpow__ = _absorb

    def __neg__(self) -> "Missing":
        return self


Amount: TypeAlias = Decimal | Missing


def missing(reason: str) -> Missing:
    """An amount that awaits `reason`, such as "parameter price.reactive"."""
    return Missing((reason,))


def given(value: Decimal | None, name: str) -> Amount:
    """An optional field as an amount: missing, under `name`, when it is absent."""
    return _absent_field(name) if value is None else value


@lru_cache(maxsize=1024)
def _absent_field(name: str) -> Missing:
    return missing(name if isinstance(name, Message) else message("field", "{name}", name=name))


def known(amount: Amount) -> Decimal | None:
    """For a value shown for information: null when missing, without making a result provisional."""
    return None if isinstance(amount, Missing) else amount


def awaited(*amounts: Amount) -> Missing | None:
    """Everything that these amounts await, or None when they all have a value."""
    reasons = [r for amount in amounts if isinstance(amount, Missing) for r in amount.reasons]
    return Missing(tuple(dict.fromkeys(reasons))) if reasons else None


def priced(quantity: Amount, price: Amount) -> Amount:
    """Quantity × price. A zero quantity needs no price."""
    if isinstance(price, Missing) and not quantity:
        return quantity
    return quantity * price


def total(lines: Iterable[Amount]) -> Amount:
    """The sum of the lines that have a value; missing only when there are lines and none has."""
    amounts = tuple(lines)
    result = sum(amounts[1:], amounts[0]) if amounts else ZERO
    if isinstance(result, Missing):
        known = [amount for amount in amounts if not isinstance(amount, Missing)]
        return total(known) if known else result
    return result


@overload
def rounded(amount: Decimal, places: int) -> Decimal: ...
@overload
def rounded(amount: Amount, places: int) -> Amount: ...
def rounded(amount: Amount, places: int) -> Amount:
    """Round half away from zero."""
    if isinstance(amount, Missing):
        return amount
    result = _round(amount, places)
    active = tracer.get()
    return result if active is None else active.rounding(amount, places, result)


def _round(amount: Decimal, places: int) -> Decimal:
    return _drop_guard_digits(amount).quantize(_STEPS[places], ROUND_HALF_UP, EXACT)


def plain(value: Decimal, places: int | None = None) -> str:
    """The one spelling of a value: no exponent, no -0, and `places` decimals or the fewest."""
    if places is None:
        text = str(value) if value else "0"
        if "E" in text:
            text = format(value, "f")
        return text.rstrip("0").rstrip(".") if text[-1] == "0" and "." in text else text
    if not value:
        return _ZERO_TEXTS[places]
    value = _round(value, places)
    text = str(value if value else value.copy_abs())
    return format(Decimal(text), "f") if "E" in text else text
