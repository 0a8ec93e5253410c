"""All the rules that apply to one regime, behind one face."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from msgspec import Struct

from gridsettle.model.results import Result
from gridsettle.model.rulebook import Rulebook
from gridsettle_alerts import operations
from gridsettle_alerts.figures import OutOfBounds, Overdue
from gridsettle_alerts.findings import Finding, Observation, Revised
from gridsettle_alerts.restatements import Change, Restatements
from gridsettle_alerts.rules import (
    Bounds,
    Expiry,
    Provisional,
    Rejects,
    Restatement,
    Rule,
    Silence,
    Stall,
)


class RuleState(Struct):
    """What the rules have read and could not find again. It is stored with the positions."""

    changes: dict[str, list[Change]] = {}
    """By restatement rule."""
    rejects: list[tuple[int, int]] = []
    """When rejects were read, and how many; the oldest first."""


class Evaluator:
    def __init__(self, rules: Mapping[str, Rule], rulebook: Rulebook, memory: RuleState) -> None:
        self.memory = RuleState(rejects=memory.rejects)
        self._rules = rules
        self._zone = rulebook.regime.zone
        self._figures: dict[str, OutOfBounds | Overdue] = {}
        self._restatements: dict[str, Restatements] = {}
        for name, rule in rules.items():
            if isinstance(rule, Bounds):
                self._figures[name] = OutOfBounds(rule, rulebook)
            elif isinstance(rule, Provisional):
                self._figures[name] = Overdue(rule, rulebook)
            elif isinstance(rule, Restatement):
                changes = self.memory.changes[name] = memory.changes.get(name, [])
                self._restatements[name] = Restatements(rule, rulebook, changes)
        self.current_kinds = {kind for check in self._figures.values() for kind in check.kinds}
        """The kinds whose current results it must be shown."""
        self.kinds = self.current_kinds.union(*(c.kinds for c in self._restatements.values()))
        """The kinds whose revisions it must be shown."""

    def see(self, result: Result) -> None:
        """Take note of how a result stands now."""
        for check in self._figures.values():
            if result.kind in check.kinds:
                check.see(result)

    def read_revisions(
        self,
        revisions: Sequence[Revised],
        were_provisional: Callable[[list[str]], list[bool]],
        finished: str,
        now_ms: int,
    ) -> None:
        for check in self._restatements.values():
            check.read(revisions, were_provisional, finished, now_ms)

    def read_rejects(self, count: int, now_ms: int) -> None:
        """Each pair stands for at least one reject, so no rule needs more than its `count`."""
        if count:
            counts = [rule.count for rule in self._rules.values() if isinstance(rule, Rejects)]
            self.memory.rejects.append((now_ms, count))
            del self.memory.rejects[: -max(counts, default=1)]

    def findings(self, observed: Observation) -> dict[str, Iterable[Finding]]:
        return {name: self._findings(name, rule, observed) for name, rule in self._rules.items()}

    def _findings(self, name: str, rule: Rule, observed: Observation) -> Iterable[Finding]:
        match rule:
            case Silence():
                return operations.silence(rule, observed, self._zone)
            case Rejects():
                return operations.rejects(rule, observed, self.memory.rejects)
            case Stall():
                return operations.stall(rule, observed)
            case Expiry():
                return operations.expiry(rule, observed, self._zone)
            case Restatement():
                return self._restatements[name].findings()
            case _:
                return self._figures[name].findings(observed.now_ms)
