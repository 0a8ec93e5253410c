"""The rules on current results: a value out of bounds, and a period provisional for too long.

They keep nothing on the server. Each term shows them every current result, then every revision.
"""

from collections.abc import Iterator
from decimal import Decimal

from gridsettle.model.amounts import plain
from gridsettle.model.messages import Message, message, plural
from gridsettle.model.results import Result, missing_of
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes.translations import as_label
from gridsettle_alerts.durations import duration_text, period_end_ms
from gridsettle_alerts.findings import Finding
from gridsettle_alerts.rules import Bounds, Provisional


def named(result: Result, rulebook: Rulebook) -> Message:
    return message(
        "alert-result",
        "{kind} {subject} {period}",
        kind=_kind_name(result.kind, rulebook),
        subject=_subject_name(result.subject),
        period=result.period,
    )


def value_name(kind: str, name: str, rulebook: Rulebook) -> Message:
    return as_label(name, rulebook.kinds[kind].values[name].label, rulebook.name)


def with_unit(number: str, unit: str, rulebook: Rulebook) -> str:
    if not unit:
        return number
    unit = as_label(unit, unit, rulebook.name)
    return message("alert-amount", "{number} {unit}", number=number, unit=unit)


def _kind_name(kind: str, rulebook: Rulebook) -> Message:
    return as_label(kind, rulebook.kinds[kind].title, rulebook.name)


def _subject_name(subject: str) -> str:
    return as_label(subject, "All") if subject == "all" else subject


class OutOfBounds:
    def __init__(self, rule: Bounds, rulebook: Rulebook) -> None:
        self.kinds = set(rule.kinds_in(rulebook))
        self._rule = rule
        self._rulebook = rulebook
        self._found: dict[str, Finding] = {}

    def see(self, result: Result) -> None:
        if not self._rule.takes_subject(result.subject):
            return
        key = f"{result.kind} {result.subject} {result.period}"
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
        if rule.min is not None and Decimal(text) < rule.min:
            return message(
                "alert-below",
                "{result}: {value} is {figure}, below {least}.",
                **self._said(result, name, text),
                least=plain(rule.min),
            )
        if rule.max is not None and Decimal(text) > rule.max:
            return message(
                "alert-above",
                "{result}: {value} is {figure}, above {most}.",
                **self._said(result, name, text),
                most=plain(rule.max),
            )
        return None

    def _said(self, result: Result, name: str, text: str) -> dict[str, str]:
        rulebook = self._rulebook
        return {
            "result": named(result, rulebook),
            "value": value_name(result.kind, name, rulebook),
            "figure": with_unit(text, rulebook.kinds[result.kind].values[name].unit, rulebook),
        }


class Overdue:
    """One finding a period, however many of its results are provisional."""

    def __init__(self, rule: Provisional, rulebook: Rulebook) -> None:
        self.kinds = set(rule.kinds_in(rulebook))
        self._rule = rule
        self._zone = rulebook.regime.zone
        self._rulebook = rulebook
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
            end_ms = period_end_ms(period, self._zone, self._rulebook.kinds[kind].period)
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
                    kind=_kind_name(kind, self._rulebook),
                    subject=_subject_name(subject),
                    awaited=awaited,
                )
                yield Finding(period, summary, period=period)
