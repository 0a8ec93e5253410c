"""Alerts as they are stored, and how to read them. The `alerts` service writes them."""

from datetime import datetime
from typing import Literal, TypeAlias

import msgspec

from gridsettle.model.messages import Coded, keep_code
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import DATA, Keys

Severity: TypeAlias = Literal["critical", "warning", "info"]

_URGENCY = {"critical": 0, "warning": 1, "info": 2}


def _null() -> None:
    """A default that is written out: `omit_defaults` keeps what a factory gives."""


class Alert(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """An entry of the alerts stream: something has begun to need attention, or has ceased to."""

    id: str
    """Shared by a firing and its resolution. An alert that fires again has a new one."""
    status: Literal["firing", "resolved"]
    regime: str
    rule: str
    """The name of the rule, as in the rules file."""
    severity: Severity
    summary: str
    """What was found when it fired, in one sentence of English."""
    summary_code: Coded | None = None
    """The summary as data, to show it in another language. Left out when there is none."""
    kind: str | None = msgspec.field(default_factory=_null)
    """The kind of result, if it is about one."""
    subject: str | None = msgspec.field(default_factory=_null)
    """The result's subject, or the parameter's name."""
    period: str | None = msgspec.field(default_factory=_null)
    starts_at: datetime
    """By the server's clock, in UTC."""
    ends_at: datetime | None = msgspec.field(default_factory=_null)
    """Null while it fires."""

    def __post_init__(self) -> None:
        keep_code(self, "summary", "summary_code")


decode_alert = msgspec.json.Decoder(Alert).decode


class AlertKeys:
    def __init__(self, keys: Keys) -> None:
        self.stream = keys.prefix + "alerts"
        self.open = keys.prefix + "alerts:open"
        """A hash of the alerts that are firing, by what each is about."""
        self.state = keys.prefix + "alerts:state"
        """A hash: how far the service has read, and what its rules remember."""


def open_alerts(connection: Connection, keys: Keys) -> list[Alert]:
    """The alerts that are firing: the most severe first, and among those the newest."""
    with server_errors():
        stored = connection.hgetall(AlertKeys(keys).open).values()
    return sorted(
        map(decode_alert, stored),
        key=lambda alert: (_URGENCY[alert.severity], -alert.starts_at.timestamp(), alert.id),
    )


def latest_alerts(connection: Connection, keys: Keys, limit: int = 100) -> list[Alert]:
    """The latest firings and resolutions that are still on the stream, the newest first."""
    with server_errors():
        entries = connection.xrevrange(AlertKeys(keys).stream, count=limit)
    return [decode_alert(fields[DATA]) for _, fields in entries]
