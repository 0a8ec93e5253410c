"""The lease: one writer a regime. Its token is the fence that every commit must pass."""

import os
import secrets
import socket

from gridsettle.engine.records import FORMAT_VERSION
from gridsettle.errors import GridsettleError, ServerError
from gridsettle.regimes.editions import ENGINE
from gridsettle.streams.connection import Connection, script, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import FormatError, held_upgrade, unfinished_rebuild

_REBUILD_UNFINISHED, _RETIRED, _HELD = -2, -3, -4


class HeldError(GridsettleError):
    """Another edition of the rules settled the state, and this one may not upgrade it."""


class Lease:
    """One claim to write. No two share a token, so a writer that was replaced stays fenced off.

    A claim to settle gives the `edition` of its rules. One that gives none is never retired.
    """

    def __init__(
        self, connection: Connection, keys: Keys, seconds: float, edition: str = ""
    ) -> None:
        self.token = f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(4)}"
        self.seconds = seconds
        self._keys = keys
        self._edition = edition
        self._script = script(connection, "lease", replicated=False)

    def take(self, *, upgrade: bool = True) -> bool:
        """From another edition of the rules it is taken at once, and that edition is retired."""
        answer = self._call("take" if upgrade else "hold")
        if answer == _HELD:
            raise HeldError(held_upgrade(self._keys))
        if answer == _REBUILD_UNFINISHED:
            raise ServerError(f"{unfinished_rebuild(self._keys)}.")
        if answer == _RETIRED:
            raise FormatError(
                f"{self._keys.regime} was rebuilt with other rules than this service runs, or "
                "upgraded to them: start it again with those. To go back to these, run `gridsettle "
                "rebuild` with them; GRIDSETTLE_UPGRADE=hold lets `up` start for that."
            )
        return answer >= 0

    def seize(self) -> bool:
        """Fence off the writer, and keep every service out until `finish`, even after a crash."""
        return self._call("seize") >= 0

    def adopt(self) -> None:
        """Retire every other edition of the rules that has written, before a rebuild writes."""
        self._call("adopt")

    def finish(self) -> bool:
        """End a rebuild."""
        return self._call("finish") >= 0

    def renew(self) -> int | None:
        """How many commits the server holds; None if another writer has taken over."""
        commits = self._call("renew")
        return None if commits < 0 else commits

    def release(self) -> None:
        self._call("release")

    def _call(self, action: str) -> int:
        lease_ms = int(self.seconds * 1000)
        arguments = [action, self.token, lease_ms, FORMAT_VERSION, self._edition, ENGINE]
        with server_errors():
            return int(self._script(keys=[self._keys.state], args=arguments))
