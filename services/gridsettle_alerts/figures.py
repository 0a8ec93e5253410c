"""The rules on current results: a value out of bounds, and a period provisional for too long.

They keep nothing on the server. Each term shows them every current result, then every revision.
"""

from collections.abc import Iterator
from decimal import Decimal

from gridsettle.model.amounts import plain
from gridsettle.model.messages import Message, message, plural
from gridsettle.model.results import Result, missing_of
from gridsettle.model.rulebook import Rulebook
from gridsettle_alerts.durations import duration_text, period_end_ms
from gridsettle_alerts.findings import Finding
from gridsettle_alerts.rules import Bounds, Provisional


def named(result: Result) -> str:
    return f"{result.kind} {result.subject} {result.period}"


class OutOfBounds:
    def __init__(self, rule: Bounds, rulebook: Rulebook) -> None:
        self.kinds = set(rule.kinds_in(rulebook))
        self._rule = rule
        self._rulebook = rulebook
        self._found: dict[str, Finding] = {}

    def see(self, result: Result) -> None:
        if not self._rule.takes_subject(result.subject):
            return
        key = named(result)
        if summary := self._breach(result):
            self._found[key] = Finding(key, summary, result.kind, result.subject, result.period)
        else:
            self._found.pop(key, None)

    def findings(self, now_ms: int) -> Iterator[Finding]:
        return iter(self._found.values())

    def _breach(self, result: Result) -> Message | None:
        rule, kind = self._rule, self._rulebook.kinds[result.kind]
        name = rule.value or kind.headline
        text = result.values.get(name)
        if text is None:  # missing is not zero, so it is not below a minimum either
            return None
        figure = f"{text} {kind.values[name].unit}".rstrip()
        if rule.min is not None and Decimal(text) < rule.min:
            return message(
                "alert-below",
                "{result}: {value} is {figure}, below {least}.",
                result=named(result),
                value=name,
                figure=figure,
                least=plain(rule.min),
            )
        if rule.max is not None and Decimal(text) > rule.max:
            return message(
                "alert-above",
                "{result}: {value} is {figure}, above {most}.",
                result=named(result),
                value=name,
                figure=figure,
                most=plain(rule.max),
            )
        return None


class Overdue:
    """One finding a period, however many of its results are provisional."""

    def __init__(self, rule: Provisional, rulebook: Rulebook) -> None:
        self.kinds = set(rule.kinds_in(rulebook))
        self._rule = rule
        self._zone = rulebook.regime.zone
        self._kinds = rulebook.kinds
        self._awaited: dict[str, dict[tuple[str, str], str]] = {}
        """By period, then by kind and subject: the first thing that the result awaits."""

    def see(self, result: Result) -> None:
        if not self._rule.takes_subject(result.subject):
            return
        results = self._awaited.setdefault(result.period, {})
        if result.status == "provisional":
            results[result.kind, result.subject] = next(iter(missing_of(result)), "")
        else:
            results.pop((result.kind, result.subject), None)
        if not results:
            del self._awaited[result.period]

    def findings(self, now_ms: int) -> Iterator[Finding]:
        deadline_ms = self._rule.deadline_ms
        for period, results in self._awaited.items():
            (kind, subject), awaited = next(iter(results.items()))
            end_ms = period_end_ms(period, self._zone, self._kinds[kind].period)
            if end_ms is not None and now_ms > end_ms + deadline_ms:
                summary = plural(
                    "alert-overdue",
                    "{period} has {count:,} provisional result more than {deadline} after its "
                    "end. For {kind} {subject}, missing: {awaited}.",
                    "{period} has {count:,} provisional results more than {deadline} after its "
                    "end. For {kind} {subject}, missing: {awaited}.",
                    count=len(results),
                    period=period,
                    deadline=duration_text(deadline_ms),
                    kind=kind,
                    subject=subject,
                    awaited=awaited,
                )
                yield Finding(period, summary, period=period)
