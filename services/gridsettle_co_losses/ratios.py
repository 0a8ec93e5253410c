"""The arithmetic that every index shares."""

from collections.abc import Sequence
from decimal import Decimal

from gridsettle.rules import HUNDRED, Amount, Missing, missing, total
from gridsettle_co_losses.kinds import Index


def percent_of(part: Amount, whole: Amount, name: str) -> Amount:
    """Missing unless the whole, which `name` describes, is above 0."""
    if not isinstance(whole, Missing) and whole <= 0:
        return missing(f"{name} above 0")
    return part * HUNDRED / whole


def mean(indices: Sequence[Index], of: str) -> Amount:
    """The mean of those that are known."""
    percents = [index.percent for index in indices if not isinstance(index.percent, Missing)]
    return total(percents) / len(percents) if percents else missing(f"the index of any {of}")


def with_an_index(indices: Sequence[Index]) -> Decimal:
    return Decimal(sum(not isinstance(index.percent, Missing) for index in indices))


def shortfall(indices: Sequence[Index], expected: int, noun: str) -> list[str]:
    """What is awaited until so many are complete."""
    complete = sum(index.complete for index in indices)
    return [f"{expected - complete} of {expected} complete {noun}"] if complete < expected else []
