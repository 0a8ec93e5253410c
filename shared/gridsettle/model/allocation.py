"""Splitting an amount by weights, so that the rounded parts add up to it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TypeVar

from gridsettle.model.amounts import ONE, ZERO, Amount, Missing, awaited, missing, rounded
from gridsettle.model.messages import message
from gridsettle.model.steps import step

K = TypeVar("K", str, int, tuple[str, ...])

_SOME_WEIGHT = message("weights-above-zero", "weights above 0")


def allocate(
    amount: Amount, weights: Mapping[K, Amount], places: int, *, no_weight: str = _SOME_WEIGHT
) -> dict[K, Amount]:
    """Parts in proportion to `weights`, which add up to `amount` rounded to `places`.

    Each part is cut to `places`, and what is left goes, a last digit each, to those that were cut
    most. Ties go to the key that sorts first. A negative amount splits as its opposite does.
    Every part is missing if the amount or any weight is, and awaits `no_weight` if all are 0.
    """
    known = {key: each for key, each in sorted(weights.items()) if not isinstance(each, Missing)}
    for key, weight in known.items():
        if Decimal(weight) < 0:
            raise ValueError(f"the weight of {key} is negative")
    all_weights = sum((weights[key] for key in sorted(weights)), ZERO)
    whole = rounded(amount, places)
    if isinstance(whole, Missing) or isinstance(all_weights, Missing) or not all_weights:
        # Arithmetic, so that an explanation can follow it to what is missing.
        unknown = whole + all_weights
        if not awaited(all_weights) and not all_weights:
            unknown += missing(no_weight)
        return dict.fromkeys(weights, unknown)

    scale = 10**places
    units = {key: _whole_units(whole, scale, each, all_weights) for key, each in known.items()}
    # On copies, which keep this bookkeeping out of explanations: `units` shows all of its inputs.
    all_units, divisor = int(Decimal(whole) * scale), Decimal(all_weights)
    cut = {key: abs(all_units) * Decimal(each) % divisor for key, each in known.items()}
    left = all_units - sum(int(Decimal(each)) for each in units.values())
    favoured = set(sorted(known, key=cut.__getitem__, reverse=True)[: abs(left)])
    spare = ONE if left > 0 else -ONE
    return {key: _share(units[key], spare if key in favoured else ZERO, scale) for key in weights}


@step
def _whole_units(amount: Decimal, scale: int, weight: Decimal, all_weights: Decimal) -> Decimal:
    """Largest remainder: a share by weight, in units of its last decimal, rounded towards 0."""
    return amount * scale * weight // all_weights


@step
def _share(units: Decimal, spare: Decimal, scale: int) -> Decimal:
    """Largest remainder: the units left over go, one each, to the shares that rounding cut most."""
    return (units + spare) / scale
