"""Taking one regime's queued alerts to the webhook, in order, until each is accepted."""

import logging
import threading
import time
from collections.abc import Callable

from gridsettle.errors import ServerError
from gridsettle.monitoring.logs import QuietLog
from gridsettle.streams.alerts import decode_alert, open_alerts
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys
from gridsettle_alerts.metrics import RegimeMetrics
from gridsettle_alerts.store import queue_key
from gridsettle_alerts.webhook import DeliveryError, Webhook

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 60
REFUSALS_BEFORE_DROPPING = 5


class Sender:
    """It outlives each term of the lease, to remember what it sent as the server went down."""

    def __init__(
        self,
        connection: Connection,
        keys: Keys,
        webhook: Webhook,
        resend_seconds: float,
        metrics: RegimeMetrics,
    ) -> None:
        self._connection = connection
        self._keys = keys
        self._queue = queue_key(keys)
        self._webhook = webhook
        self._resend_seconds = resend_seconds
        self._metrics = metrics
        self._say = QuietLog(log, f"{keys.regime}: ").say
        self._done: list[bytes] = []
        """Sent, but not yet struck off the queue."""
        self._failures = self._refusals = 0
        self._resent = float("-inf")

    def run(self, on_duty: Callable[[], bool], stopping: threading.Event) -> None:
        while not stopping.is_set():
            try:
                with server_errors():
                    pause_seconds = self.deliver() if on_duty() else _POLL_SECONDS
            except ServerError:  # the watch reports it
                pause_seconds = _POLL_SECONDS
            except Exception:
                log.exception("%s: alerts cannot be delivered", self._keys.regime)
                pause_seconds = _LONGEST_PAUSE_SECONDS
            stopping.wait(pause_seconds)

    def deliver(self) -> float:
        """Send the head of the queue. Returns how many seconds to wait before the next call."""
        self._strike_off()
        self._metrics.queued.set(self._connection.llen(self._queue))
        batch = self._connection.lrange(self._queue, 0, self._webhook.batch_size - 1)
        try:
            if not batch:
                self._resend()
                return _POLL_SECONDS
            self._webhook.post([decode_alert(each) for each in batch])
            self._succeeded()
        except DeliveryError as error:
            self._failures += 1
            self._refusals = self._refusals + 1 if error.refused and batch else 0
            if self._refusals < REFUSALS_BEFORE_DROPPING:
                self._metrics.requests["failed"].inc()
                self._say(logging.WARNING, f"the webhook {error}. Trying again.")
                backoff_seconds = _POLL_SECONDS * 2.0 ** min(self._failures - 1, 10)
                return min(_LONGEST_PAUSE_SECONDS, max(backoff_seconds, error.wait_seconds))
            # An alert that the receiver will never take must not hold back those behind it.
            self._metrics.requests["dropped"].inc()
            ids = ", ".join(decode_alert(each).id for each in batch)
            self._say(logging.ERROR, f"the webhook {error} to {ids}; it is only on the stream.")
            self._failures = self._refusals = 0
        self._done = batch
        self._strike_off()
        return 0

    def _resend(self) -> None:
        """Alertmanager keeps alerts in memory, and forgets those that are not sent again."""
        webhook = self._webhook
        if webhook.is_alertmanager and time.monotonic() - self._resent >= self._resend_seconds:
            firing = open_alerts(self._connection, self._keys)
            for start in range(0, len(firing), webhook.batch_size):
                webhook.post(firing[start : start + webhook.batch_size])
                self._succeeded()
            self._resent = time.monotonic()

    def _succeeded(self) -> None:
        self._metrics.requests["delivered"].inc()
        if self._failures:
            self._say(logging.INFO, "the webhook takes alerts again.")
        self._failures = self._refusals = 0

    def _strike_off(self) -> None:
        # By value, so that doing it twice, or after another copy has, removes nothing else.
        while self._done:
            self._connection.lrem(self._queue, 1, self._done[0])
            del self._done[0]
