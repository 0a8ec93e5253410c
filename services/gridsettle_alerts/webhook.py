"""Posting alerts: to Alertmanager's API, or as plain JSON to anything else."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

import httpx
import msgspec

from gridsettle.streams.alerts import Alert

TIMEOUT_SECONDS = 5
# Resolutions are queued durably, so a firing can be trusted for long. Then Alertmanager does not
# resolve it, and notify again, merely because this service was restarted.
_TRUSTED_FOR = timedelta(hours=1)
_REFUSALS = (400, 413, 422)


class DeliveryError(Exception):
    """Its message never quotes the URL, which is often a secret."""

    def __init__(self, reason: str, *, refused: bool = False, wait_seconds: int = 0) -> None:
        super().__init__(reason)
        self.refused = refused
        """Whether the receiver objects to these very alerts."""
        self.wait_seconds = wait_seconds


class Webhook:
    """Threads may share it."""

    def __init__(self, url: str, token: str | None, namespace: str) -> None:
        self._url = httpx.URL(url)
        self._namespace = namespace
        self.is_alertmanager = self._url.path.rstrip("/").endswith("/api/v2/alerts")
        self.batch_size = 100 if self.is_alertmanager else 1
        headers = {"Content-Type": "application/json", "User-Agent": "gridsettle"}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        self._client = httpx.Client(headers=headers, timeout=TIMEOUT_SECONDS)

    def close(self) -> None:
        self._client.close()

    def post(self, alerts: Sequence[Alert]) -> None:
        """Send up to `batch_size` alerts, or raise `DeliveryError`."""
        if self.is_alertmanager:
            self._send([self._for_alertmanager(alert) for alert in alerts], {})
        else:
            (alert,) = alerts
            body = {"namespace": self._namespace, **msgspec.to_builtins(alert)}
            self._send(body, {"Idempotency-Key": f"{alert.id}-{alert.status}"})

    def _send(self, body: object, headers: dict[str, str]) -> None:
        content = msgspec.json.encode(body)
        try:
            # Streamed, so that the answer's body is never read, whatever its size.
            with self._client.stream("POST", self._url, content=content, headers=headers) as answer:
                wait = answer.headers.get("Retry-After", "")
        except httpx.HTTPError as error:
            raise DeliveryError(f"gave no answer ({type(error).__name__})") from None
        if not answer.is_success:
            raise DeliveryError(
                f"answered {answer.status_code}",
                refused=answer.status_code in _REFUSALS,
                wait_seconds=int(wait) if wait.isdecimal() and len(wait) < 10 else 0,
            )

    def _for_alertmanager(self, alert: Alert) -> dict[str, object]:
        labels = {
            "alertname": alert.rule,
            "alert_id": alert.id,
            "severity": alert.severity,
            "namespace": self._namespace,
            "regime": alert.regime,
            "kind": alert.kind,
            "subject": alert.subject,
            "period": alert.period,
        }
        return {
            "labels": {name: value for name, value in labels.items() if value},
            "annotations": {"summary": alert.summary},
            "startsAt": alert.starts_at,
            "endsAt": alert.ends_at or max(alert.starts_at, datetime.now(UTC)) + _TRUSTED_FOR,
        }
