"""The open alerts of one regime, and how findings fire and resolve them."""

import secrets
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime

from msgspec import structs

from gridsettle.model.messages import message
from gridsettle.streams.alerts import Alert
from gridsettle_alerts.durations import local_time
from gridsettle_alerts.findings import Finding
from gridsettle_alerts.rules import Condition, Rule

_OVERFLOW = ""


class OpenAlerts:
    def __init__(self, regime: str, rules: Mapping[str, Rule], stored: dict[str, Alert]) -> None:
        self.open = stored
        """By the rule's name and the finding's key."""
        self._regime = regime
        self._rules = rules
        self._since_ms: dict[str, int] = {}

    def update(
        self, found: Mapping[str, Iterable[Finding]], now_ms: int
    ) -> list[tuple[str, Alert]]:
        """Bring the open alerts into line with each rule's findings, and return what changed."""
        since_ms: dict[str, int] = {}
        wanted: dict[str, tuple[str, Finding]] = {}
        for name, findings in found.items():
            keyed = {f"{name} {finding.key}": finding for finding in findings}
            since_ms |= {key: self._since_ms.get(key, now_ms) for key in keyed}
            for finding in self._due(name, keyed, now_ms):
                wanted[f"{name} {finding.key}"] = name, finding
        self._since_ms = since_ms

        now = local_time(now_ms, UTC)
        ended = [(key, _resolved(a, now)) for key, a in self.open.items() if key not in wanted]
        begun = [(k, self._firing(*what, now)) for k, what in wanted.items() if k not in self.open]
        self.open = {key: alert for key, alert in self.open.items() if key in wanted} | dict(begun)
        return ended + begun

    def _due(self, name: str, keyed: dict[str, Finding], now_ms: int) -> Iterator[Finding]:
        """What is open stays open, so a restart neither repeats an alert nor restarts its wait."""
        rule = self._rules[name]
        if not isinstance(rule, Condition):
            yield from keyed.values()
            return
        due = [finding for key, finding in keyed.items() if key in self.open]
        waiting = [key for key in keyed if key not in self.open]
        due += (keyed[k] for k in waiting if now_ms - self._since_ms.get(k, now_ms) >= rule.for_ms)
        yield from due[: rule.limit]
        if len(keyed if f"{name} {_OVERFLOW}" in self.open else due) > rule.limit:
            summary = message(
                "alert-overflow",
                "{count:,} findings, of which {limit:,} have alerts of their own: "
                "the others fire as those resolve.",
                count=len(due),
                limit=rule.limit,
            )
            yield Finding(_OVERFLOW, summary)

    def _firing(self, name: str, finding: Finding, now: datetime) -> Alert:
        return Alert(
            id=secrets.token_hex(8),
            status="firing",
            regime=self._regime,
            rule=name,
            severity=self._rules[name].severity,
            summary=finding.summary,
            kind=finding.kind,
            subject=finding.subject,
            period=finding.period,
            starts_at=now,
        )


def _resolved(alert: Alert, now: datetime) -> Alert:
    # A failover can set the clock back, and Alertmanager refuses an end before the start.
    return structs.replace(alert, status="resolved", ends_at=max(now, alert.starts_at))
