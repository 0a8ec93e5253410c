"""Whether a service is alive and ready, known from memory so that asking never waits."""

import time
from collections.abc import Callable

STUCK_SECONDS = 300
"""Longer than any chain of timeouts that one turn of a service's loop can meet."""
SILENT_SECONDS = 15
"""How long the server may go unheard before it counts as down."""


class Health:
    """The signs of life of one loop. Any thread may write or read them."""

    def __init__(
        self, turn_seconds: float = 0, clock: Callable[[], float] = time.monotonic
    ) -> None:
        """`turn_seconds` is how long the loop sleeps on purpose."""
        self._clock = clock
        self._patience_seconds = STUCK_SECONDS + turn_seconds
        self._turned = clock()
        self._heard: float | None = None

    def turned(self) -> None:
        self._turned = self._clock()

    def server_answered(self) -> None:
        self._heard = self._clock()

    def server_failed(self) -> None:
        self._heard = None

    @property
    def alive(self) -> bool:
        return self._clock() - self._turned < self._patience_seconds

    @property
    def server_up(self) -> bool:
        heard = self._heard
        return heard is not None and self._clock() - heard < SILENT_SECONDS
