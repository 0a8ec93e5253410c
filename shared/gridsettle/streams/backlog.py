"""Whether an answer would leave out events that are already stored."""

import time

from gridsettle.engine.revisions import entry_order
from gridsettle.streams.connection import Connection, last_id, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.state import read_state

_PATIENCE_SECONDS = 1


def is_behind(connection: Connection, keys: Keys) -> bool:
    """A running service is given a moment, and later events do not count: a feed never rests."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with server_errors():
        last = entry_order(last_id(connection, keys.events))
        while (state := read_state(connection, keys)).due or entry_order(state.cursor) < last:
            if state.writer is None or time.monotonic() > deadline:
                return True
            time.sleep(0.02)
    return False
