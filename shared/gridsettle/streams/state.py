"""A regime's state hash: its format version, who writes, and how far the writer has come."""

from contextlib import suppress
from dataclasses import dataclass

from redis.exceptions import NoPermissionError

from gridsettle.engine.records import FORMAT_VERSION, Meta
from gridsettle.errors import ServerError
from gridsettle.streams.connection import Connection, script
from gridsettle.streams.keys import Keys

_FIRST_FORMAT_WITH_IMPORTS = 2


class FormatError(ServerError):
    """The stored state is not for this process: it is a later release's, or other rules'."""


@dataclass(frozen=True, slots=True)
class State:
    cursor: str
    """The id of the last entry of the events stream that was counted or rejected."""
    consumed: int
    """How many entries that makes."""
    commits: int
    due: int
    """Runs still to do in a restatement under way."""
    writer: str | None
    """Who holds the lease, if it has not run out."""
    now_ms: int
    """The server's clock."""
    rebuilding: bool = False
    """Whether a rebuild has begun to write and has not finished."""
    edition: str | None = None
    """The rules that may write; None until some have, and empty in format 1."""
    held_by: str | None = None
    """A service that runs other rules, and waits because it may not upgrade."""
    format: int = 0
    """0 until a service or an import has set it."""
    upgraded_ms: int = 0
    """When these rules took over from others, by the server's clock; 0 if they were the first."""

    def is_of_another(self, edition: str) -> bool:
        return self.edition not in (None, edition)

    def is_upgrading(self, meta: Meta) -> bool:
        """From the moment that new rules take the lease, which is before their first commit."""
        return bool(meta.upgrade or (self.due and self.edition and meta.edition != self.edition))


def held_upgrade(keys: Keys) -> str:
    return (
        "it was settled by other rules, and GRIDSETTLE_UPGRADE=hold keeps the service waiting for "
        f"`gridsettle rebuild --regime {keys.regime}`; `gridsettle verify` shows what will move"
    )


def other_edition(keys: Keys) -> str:
    return (
        f"{keys.regime} was settled by other rules than those installed here: start its service "
        "with these, which restates it, or install those"
    )


def unfinished_rebuild(keys: Keys) -> str:
    return (
        "a rebuild was cut short, and nothing is settled until one finishes: "
        f"run `gridsettle rebuild --regime {keys.regime}`"
    )


def read_state(connection: Connection, keys: Keys) -> State:
    # A script, so that the clock is that of the node which holds the key.
    flat, (seconds, microseconds) = connection.eval_ro(
        "#!lua flags=no-writes\nreturn {redis.call('HGETALL', KEYS[1]), redis.call('TIME')}",
        1,
        keys.state,
    )
    fields = {
        name.decode(): value.decode() for name, value in zip(flat[::2], flat[1::2], strict=True)
    }
    if int(fields.get("format", 0)) > FORMAT_VERSION:
        raise FormatError(
            f"{keys.regime} is stored in format {fields['format']}, and this release reads up to "
            f"{FORMAT_VERSION}: upgrade gridsettle. Nothing was changed."
        )
    now_ms = int(seconds) * 1000 + int(microseconds) // 1000
    has_had_rules = "edition" in fields or "commits" in fields or fields.get("format") == "1"
    return State(
        cursor=fields.get("cursor", "0-0"),
        consumed=int(fields.get("consumed", 0)),
        commits=int(fields.get("commits", 0)),
        due=int(fields.get("due", 0)),
        writer=fields["writer"] if int(fields.get("lease_until", 0)) > now_ms else None,
        now_ms=now_ms,
        rebuilding="rebuilding" in fields,
        edition=fields.get("edition", "") if has_had_rules else None,
        held_by=fields["held_by"] if int(fields.get("held_until", 0)) > now_ms else None,
        format=int(fields.get("format", 0)),
        upgraded_ms=int(fields.get("upgraded", 0)),
    )


def takes_imports(connection: Connection, keys: Keys) -> bool:
    """Whether no release that would misread an import can serve this regime.

    A state with no format yet is given this release's, if the user may write it.
    """
    stored = read_state(connection, keys).format
    if not stored:
        with suppress(NoPermissionError):
            stored = script(connection, "format")([keys.state], [FORMAT_VERSION])
    return stored >= _FIRST_FORMAT_WITH_IMPORTS
