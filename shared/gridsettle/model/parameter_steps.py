"""Facts that move the values of many parameters at once, as an indexation of prices does."""

from datetime import date
from decimal import Decimal

from gridsettle.model.facts import Fact
from gridsettle.model.parameters import ParameterEntry


class ParameterStep(Fact, frozen=True):
    """A dated change to parameters. Rules apply it, and listings of parameters show its effect."""

    key = ("valid_from",)
    book = ()

    valid_from: date
    """The first day on which it applies."""

    def apply(self, entry: ParameterEntry, value: Decimal) -> Decimal:
        """What this step makes of an entry, which the steps before it have brought to `value`."""
        raise NotImplementedError
