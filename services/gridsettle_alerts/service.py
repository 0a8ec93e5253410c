"""The service: a thread for each regime, which stands by until it holds that regime's lease."""

import logging
import signal
import threading
from collections.abc import Mapping
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, suppress

from gridsettle.config.settings import Settings
from gridsettle.errors import ServerError
from gridsettle.model.rulebook import Rulebook
from gridsettle.monitoring.endpoint import endpoint
from gridsettle.monitoring.logs import QuietLog
from gridsettle.regimes import registry
from gridsettle.streams.connection import connect, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import FormatError
from gridsettle_alerts.metrics import Metrics, RegimeMetrics
from gridsettle_alerts.rule_files import load_rules
from gridsettle_alerts.rules import Rule
from gridsettle_alerts.sender import Sender
from gridsettle_alerts.settings import AlertSettings
from gridsettle_alerts.store import Store, Stored
from gridsettle_alerts.watch import Watch
from gridsettle_alerts.webhook import Webhook

log = logging.getLogger(__name__)

_TURN_SECONDS = 0.5


class Watcher:
    """One regime's share of the service. A node that is down holds up no other regime's."""

    def __init__(
        self,
        url: str,
        settings: Settings,
        rulebook: Rulebook,
        rules: Mapping[str, Rule],
        metrics: Metrics,
    ) -> None:
        self.metrics = RegimeMetrics(metrics, settings.namespace, rulebook.name)
        self._url = url
        self._lease_seconds = settings.lease_seconds
        self._turn_seconds = min(_TURN_SECONDS, settings.lease_seconds / 4)
        self._rulebook = rulebook
        self._rules = rules
        self._keys = Keys(settings.namespace, rulebook.name)
        self._connection = connect(url)
        self._say = QuietLog(log, f"{rulebook.name}: ").say
        self._courier: threading.Thread | None = None
        self._store: Store | None = None

    def deliver_to(self, webhook: Webhook, resend_seconds: float, stop: threading.Event) -> None:
        """In a thread of its own, so that a slow receiver delays no alert and loses no lease."""
        sender = Sender(self._connection, self._keys, webhook, resend_seconds, self.metrics)
        self._courier = threading.Thread(target=sender.run, args=[self._on_duty, stop], daemon=True)
        self._courier.start()

    def run(self, stopping: threading.Event) -> None:
        """Watch term after term. Whatever ends one, the next starts from the stored state."""
        while not stopping.is_set():
            self.metrics.health.turned()
            try:
                with server_errors(self._url):
                    self._claim(stopping)
            except FormatError:
                raise
            except (ServerError, OSError) as error:
                self.metrics.health.server_failed()
                self._say(logging.WARNING, f"{error} Trying again.")
            except Exception:
                log.exception("%s: starting again from the last commit", self._keys.regime)
                stopping.wait(self._lease_seconds)
            stopping.wait(self._turn_seconds)

    def _on_duty(self) -> bool:
        store = self._store
        return store is not None and store.held

    def _claim(self, stopping: threading.Event) -> None:
        webhook = self._courier is not None
        store = Store(self._connection, self._keys, self._lease_seconds, webhook=webhook)
        stored = store.claim()
        if stored is None:
            self.metrics.health.server_answered()
            self._say(logging.INFO, "standing by for another copy")
            return
        self._store = store
        try:
            with self.metrics.watching():
                self._term(store, stored, stopping)
        finally:
            with suppress(ServerError):
                store.release()

    def _term(self, store: Store, stored: Stored, stopping: threading.Event) -> None:
        watch = Watch(
            self._connection, self._keys, self._rulebook, self._rules, store, stored, self.metrics
        )
        while not stopping.is_set():
            self.metrics.health.turned()
            store.keep()
            more = watch.turn()
            self._say(logging.INFO, f"watching, with {', '.join(self._rules) or 'no rule'}")
            stopping.wait(0 if more else self._turn_seconds)
        # A standby would send again what is on its way to the webhook.
        while self._courier and self._courier.is_alive():
            store.keep()
            self._courier.join(self._turn_seconds)


def serve(url: str, settings: Settings) -> None:
    """Watch every installed regime until SIGTERM or SIGINT."""
    own = AlertSettings.load()
    rules, metrics, stopping = load_rules(own.alert_rules), Metrics(), threading.Event()
    watchers = [
        Watcher(url, settings, registry.rulebook(name), rules[name], metrics)
        for name in registry.regime_names()
    ]
    # Not `stopping.set` itself: a handler that takes a lock can meet its own thread holding it.
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.append(received))

    with ExitStack() as stack:
        loops = [watcher.metrics.health for watcher in watchers]
        stack.enter_context(endpoint(settings, metrics.registry, loops))
        if own.webhook_url:
            webhook = Webhook(own.webhook_url, own.webhook_token, settings.namespace)
            stack.enter_context(closing(webhook))
            for watcher in watchers:
                watcher.deliver_to(webhook, own.webhook_resend_seconds, stopping)
        threads = stack.enter_context(ThreadPoolExecutor(len(watchers), "watch"))
        stack.callback(stopping.set)
        running = [threads.submit(watcher.run, stopping) for watcher in watchers]
        while not signals and not wait(running, 0.1, FIRST_EXCEPTION).done:
            pass
    for thread in running:
        thread.result()
