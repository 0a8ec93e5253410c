"""The arithmetic that every index shares."""

from collections.abc import Sequence
from decimal import Decimal

from gridsettle.rules import HUNDRED, Amount, Message, Missing, missing, total
from gridsettle_co_losses.kinds import Index


def percent_of(part: Amount, whole: Amount, awaited: Message) -> Amount:
    """Missing, for the reason `awaited`, unless the whole is above 0."""
    if not isinstance(whole, Missing) and whole <= 0:
        return missing(awaited)
    return part * HUNDRED / whole


def mean(indices: Sequence[Index], awaited: Message) -> Amount:
    """The mean of those that are known. If none is, it is missing for the reason `awaited`."""
    percents = [index.percent for index in indices if not isinstance(index.percent, Missing)]
    return total(percents) / len(percents) if percents else missing(awaited)


def with_an_index(indices: Sequence[Index]) -> Decimal:
    return Decimal(sum(not isinstance(index.percent, Missing) for index in indices))


def shortfall(indices: Sequence[Index], expected: int) -> int:
    """How many more must be complete."""
    return expected - sum(index.complete for index in indices)
