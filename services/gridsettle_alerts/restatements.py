"""The rule on restatements. One change of the past gives one alert, however far it reaches."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from gridsettle.engine.revisions import entry_order
from gridsettle.model.amounts import EXACT, HUNDRED, plain
from gridsettle.model.messages import Message, message
from gridsettle.model.results import Result
from gridsettle.model.rulebook import Rulebook
from gridsettle_alerts.figures import named, value_name, with_unit
from gridsettle_alerts.findings import Finding, Revised
from gridsettle_alerts.rules import Restatement


class Change(Struct):
    """The large revisions that share a cause."""

    first: str
    """The first one's entry, which identifies the change."""
    cause: str
    count: int
    largest: Result
    until_ms: int | None = None
    """When its alert ends. None while more of its revisions may come."""


class _Move(NamedTuple):
    name: str
    before: Decimal
    delta: Decimal

    @property
    def percent(self) -> Decimal:
        if not self.before:
            return Decimal("Infinity")
        return EXACT.divide(EXACT.multiply(self.delta, HUNDRED), self.before).copy_abs()


class Restatements:
    def __init__(self, rule: Restatement, rulebook: Rulebook, changes: list[Change]) -> None:
        """`changes` is what it remembers, oldest first. It is updated in place, to be stored."""
        self.kinds = set(rule.kinds_in(rulebook))
        self._rule = rule
        self._rulebook = rulebook
        self._changes = changes
        changes[:] = [each for each in changes if self._is_large(each.largest)]  # rules get edited

    def read(
        self,
        revisions: Sequence[Revised],
        were_provisional: Callable[[list[str]], list[bool]],
        finished: str,
        now_ms: int,
    ) -> None:
        """No more revisions are to come from the event `finished`, or from those before it."""
        changes = self._changes
        changes[:] = [c for c in changes if c.until_ms is None or c.until_ms > now_ms]
        # The oldest give way, and only now, so that every change has had its alert.
        del changes[: -self._rule.limit - bool(changes and changes[-1].until_ms is None)]

        large = [each for each in revisions if self._is_large(each.result)]
        expected = were_provisional([each.previous for each in large])
        for revised, was_expected in zip(large, expected, strict=True):
            if not was_expected:  # a month that is filling up is not being restated
                self._add(revised)
        for change in changes:
            over = change is not changes[-1] or entry_order(change.cause) <= entry_order(finished)
            if change.until_ms is None and over:
                change.until_ms = now_ms + self._rule.hold_ms

    def findings(self) -> Iterator[Finding]:
        for change in self._changes:
            if change.until_ms is not None:
                result = change.largest
                summary = self._summary(change)
                yield Finding(change.first, summary, result.kind, result.subject, result.period)

    def _add(self, revised: Revised) -> None:
        result = revised.result
        latest = self._changes[-1] if self._changes else None
        if latest is None or latest.until_ms is not None or latest.cause != result.cause:
            self._changes.append(Change(revised.id, result.cause, 1, result))
        else:
            latest.count += 1
            latest.largest = max(latest.largest, result, key=self._size)

    def _move(self, result: Result) -> _Move:
        name = self._rule.value or self._rulebook.kinds[result.kind].headline
        delta = Decimal(result.delta.get(name, 0))
        return _Move(name, EXACT.subtract(Decimal(result.values.get(name) or 0), delta), delta)

    def _is_large(self, result: Result) -> bool:
        rule = self._rule
        if result.revision == 1 or result.kind not in self.kinds:
            return False
        move = self._move(result)
        return (
            move.delta.copy_abs() > (rule.amount or 0)
            and (rule.percent is None or move.percent > rule.percent)
            and rule.takes_subject(result.subject)
        )

    def _size(self, result: Result) -> tuple[Decimal, ...]:
        move = self._move(result)
        amount = move.delta.copy_abs()
        return (amount,) if self._rule.amount is not None else (move.percent, amount)

    def _summary(self, change: Change) -> Message:
        result, count = change.largest, change.count
        name = named(result, self._rulebook)
        said = {"result": name, "event": change.cause, "move": self._move_text(result)}
        if result.status == "withdrawn" and count > 1:
            return message(
                "alert-largest-withdrawn",
                "{result} was withdrawn after event {event}: {move}, the largest of {count:,}.",
                count=count,
                **said,
            )
        if result.status == "withdrawn":
            return message(
                "alert-withdrawn", "{result} was withdrawn after event {event}: {move}.", **said
            )
        if count > 1:
            return message(
                "alert-largest-restated",
                "{result} was restated after event {event}: {move}, the largest of {count:,}.",
                count=count,
                **said,
            )
        return message(
            "alert-restated", "{result} was restated after event {event}: {move}.", **said
        )

    def _move_text(self, result: Result) -> Message:
        move = self._move(result)
        value = self._rulebook.kinds[result.kind].values[move.name]
        name = value_name(result.kind, move.name, self._rulebook)
        signed = f"{'+' if move.delta > 0 else ''}{result.delta[move.name]}"
        delta = with_unit(signed, value.unit, self._rulebook)
        if not move.before:
            return message(
                "alert-move-from-zero",
                "{value} moved by {delta} (from nothing)",
                value=name,
                delta=delta,
            )
        return message(
            "alert-move",
            "{value} moved by {delta} ({percent}% of {before})",
            value=name,
            delta=delta,
            percent=plain(move.percent, 2),
            before=plain(move.before, value.places),
        )
