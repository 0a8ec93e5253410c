"""Deciding between two ways of reading a file from what all of its cells show."""

from collections import Counter

from gridsettle.model.fields import shown
from gridsettle.model.messages import message

_OVERWHELMING = 10


class Evidence:
    """Counts the cells that prove a convention, and those that depend on it."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._first: dict[str, tuple[int, str]] = {}

    def add(self, sign: str, line: int, text: str) -> None:
        self.counts[sign] += 1
        self._first.setdefault(sign, (line, text))

    def first(self, *signs: str) -> tuple[int, str]:
        """The line and text of the earliest cell that showed one of these signs."""
        return min(self._first[sign] for sign in signs if sign in self._first)

    def example(self, *signs: str) -> str:
        line, text = self.first(*signs)
        return message("value-on-line", "{value} on line {line}", value=shown(text), line=line)

    def winner(self, one: str, other: str, *, doubts: int) -> str | None:
        """The convention with more proof. Doubtful cells follow it only if slips are rare."""
        loser, winner = sorted((one, other), key=self.counts.__getitem__)
        margin = _OVERWHELMING if doubts else 1
        return winner if self.counts[winner] > margin * self.counts[loser] else None
