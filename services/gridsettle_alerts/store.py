"""What the service keeps on the server for one regime, and the lease that guards it."""

import copy
import time
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

import msgspec

from gridsettle.errors import ServerError
from gridsettle.streams.alerts import Alert, AlertKeys, decode_alert
from gridsettle.streams.connection import Connection, Script
from gridsettle.streams.keys import Keys
from gridsettle.streams.lease import Lease
from gridsettle.streams.state import read_state
from gridsettle_alerts.evaluator import RuleState

GROUP = "gridsettle-alerts"

_COMMIT = (files(__package__) / "commit.lua").read_text()


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def queue_key(keys: Keys) -> str:
    """A list of the alerts that the webhook has not taken yet, the oldest first."""
    return keys.prefix + "alerts:queue"


class Positions(NamedTuple):
    """The last entries read."""

    results: str
    rejected: str


class Stored(NamedTuple):
    positions: Positions | None
    memory: RuleState
    open: dict[str, Alert]


class Store:
    """One claim to watch a regime. After any error it is spent: make a new one."""

    def __init__(
        self, connection: Connection, keys: Keys, lease_seconds: float, *, webhook: bool
    ) -> None:
        self._connection = connection
        self._keys = own = AlertKeys(keys)
        self._written = [own.state, own.open, own.stream, queue_key(keys)]
        self._written += keys.results, keys.rejected
        # The same lease and format check as a regime's writer, on a state hash of its own.
        self._leased = copy.copy(keys)
        self._leased.state = own.state
        self._lease = Lease(connection, self._leased, lease_seconds)
        self._script = Script(connection, _COMMIT)
        self._webhook = webhook
        self._renewed = 0.0
        self._commits = 0
        self._fields: dict[str, str] = {}
        self._owed: list[Alert] = []

    def claim(self) -> Stored | None:
        """Take the lease and read what is stored. None while another copy holds it."""
        read_state(self._connection, self._leased)
        asked = time.monotonic()
        if not self._lease.take():
            return None
        self._renewed = asked
        self._fields = fields = {
            name.decode(): value.decode()
            for name, value in self._connection.hgetall(self._keys.state).items()
        }
        self._commits = int(fields.get("commits", 0))
        stored = self._connection.hgetall(self._keys.open)
        firing = {key.decode(): decode_alert(alert) for key, alert in stored.items()}
        if not fields.get("webhook"):  # a new webhook hears of what is firing, not of the past
            self._owed = sorted(firing.values(), key=lambda alert: alert.starts_at)
        return Stored(
            Positions(fields["results"], fields["rejected"]) if self._commits else None,
            msgspec.json.decode(fields.get("memory", "{}"), type=RuleState),
            firing,
        )

    @property
    def held(self) -> bool:
        """Whether the lease cannot have run out yet. Any thread may ask."""
        return time.monotonic() - self._renewed < self._lease.seconds

    def keep(self) -> None:
        """Renew the lease if it is time to."""
        asked = time.monotonic()
        if asked - self._renewed > self._lease.seconds / 5:
            if self._lease.renew() != self._commits:
                raise ServerError("another copy has taken over, or the server has lost a commit.")
            self._renewed = asked

    def release(self) -> None:
        self._renewed = 0.0
        self._lease.release()

    def commit(
        self, positions: Positions, memory: RuleState, changes: Sequence[tuple[str, Alert]]
    ) -> None:
        """Writes nothing if nothing has changed."""
        rest = {"memory": _json(memory), "webhook": "1" if self._webhook else ""}
        fields = positions._asdict() | rest
        altered = {name: text for name, text in fields.items() if self._fields.get(name) != text}
        if not (altered or changes):
            return
        queued = [*self._owed, *(alert for _, alert in changes)] if self._webhook else []
        commit = {
            "token": self._lease.token,
            "commits": str(self._commits),
            "group": GROUP,
            "fields": altered | positions._asdict() | {"commits": str(self._commits + 1)},
            "changes": [
                {"key": key, "firing": alert.status == "firing", "alert": _json(alert)}
                for key, alert in changes
            ],
            "queued": [_json(alert) for alert in queued],
        }
        self._script(keys=self._written, args=[_json(commit)])
        self._commits += 1
        self._fields, self._owed = fields, []
