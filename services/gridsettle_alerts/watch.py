"""Watching one regime for one term of a lease: look, read, find, commit."""

import logging
from collections.abc import Mapping

from gridsettle.engine.revisions import entry_order
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.connection import Connection, last_id
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import read_state
from gridsettle_alerts.evaluator import Evaluator
from gridsettle_alerts.metrics import RegimeMetrics
from gridsettle_alerts.open_alerts import OpenAlerts
from gridsettle_alerts.reading import Reader
from gridsettle_alerts.rules import Rejects, Restatement, Rule
from gridsettle_alerts.store import Positions, Store, Stored

log = logging.getLogger(__name__)

RESULTS_PER_TURN = 5000
_REJECTS_PER_TURN = 500  # each may be 64 KiB


class Watch:
    def __init__(
        self,
        connection: Connection,
        keys: Keys,
        rulebook: Rulebook,
        rules: Mapping[str, Rule],
        store: Store,
        stored: Stored,
        metrics: RegimeMetrics,
    ) -> None:
        self._keys = keys
        self._store = store
        self._metrics = metrics
        self._reader = Reader(connection, keys, rulebook)
        self._evaluator = Evaluator(rules, rulebook, stored.memory)
        self._open = OpenAlerts(rulebook.name, rules, stored.open)
        now_ms = read_state(connection, keys).now_ms
        self._positions = stored.positions or _first_positions(rules, now_ms)

        # Current results, not the stream's past, which may be archived or older than a rule.
        self._surveyed = entry_order(last_id(connection, keys.results))
        for result in self._reader.current(self._evaluator.current_kinds):
            self._evaluator.see(result)
            store.keep()
            metrics.health.turned()
            metrics.health.server_answered()

    def turn(self) -> bool:
        """Returns whether there is more to read at once."""
        reader, evaluator, keys = self._reader, self._evaluator, self._keys
        state, observed = reader.look()
        results = reader.after(keys.results, self._positions.results, RESULTS_PER_TURN)
        rejects = reader.after(keys.rejected, self._positions.rejected, _REJECTS_PER_TURN)
        behind = len(results) == RESULTS_PER_TURN

        revisions = list(reader.revisions(results, evaluator.kinds))
        for revised in revisions:
            if entry_order(revised.id) > self._surveyed:
                evaluator.see(revised.result)
        # The state was read first, so every revision up to its cursor is among those read by now.
        finished = "0-0" if behind or state.due else state.cursor
        evaluator.read_revisions(revisions, reader.were_provisional, finished, observed.now_ms)
        evaluator.read_rejects(len(rejects), observed.now_ms)
        changes = self._open.update(evaluator.findings(observed), observed.now_ms)

        self._positions = Positions(
            results[-1][0].decode() if results else self._positions.results,
            rejects[-1][0].decode() if rejects else self._positions.rejected,
        )
        self._store.commit(self._positions, evaluator.memory, changes)

        lag_ms = observed.now_ms - entry_order(self._positions.results)[0] if behind else 0
        self._metrics.turned(changes, self._open.open.values(), lag_ms)
        for _, alert in changes:
            log.info("%s: %s %s: %s", alert.regime, alert.rule, alert.status, alert.summary)
        return behind or len(rejects) == _REJECTS_PER_TURN


def _first_positions(rules: Mapping[str, Rule], now_ms: int) -> Positions:
    """The first start looks back only as far as an alert would still be open."""
    holds_ms = [rule.hold_ms for rule in rules.values() if isinstance(rule, Restatement)]
    windows_ms = [rule.window_ms for rule in rules.values() if isinstance(rule, Rejects)]
    results_ms, rejected_ms = (now_ms - max(each, default=0) for each in (holds_ms, windows_ms))
    return Positions(f"{max(0, results_ms)}-0", f"{max(0, rejected_ms)}-0")
