"""Running rules on stored state, which may have been settled by another edition of them."""

from collections.abc import Callable
from typing import TypeVar

import msgspec

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META
from gridsettle.engine.store import Store
from gridsettle.engine.upgrade import being_upgraded
from gridsettle.errors import ServerError
from gridsettle.regimes import registry
from gridsettle.regimes.editions import edition_of
from gridsettle.streams.connection import Connection, server_errors
from gridsettle.streams.keys import Keys
from gridsettle.streams.snapshot import consistently
from gridsettle.streams.state import other_edition, read_state

T = TypeVar("T")


def rerun(
    connection: Connection,
    keys: Keys,
    work: Callable[[Store], T],
    agrees: Callable[[T], bool] | None = None,
) -> T:
    """What `work` gives for one consistent state, unless that would mix two editions.

    On another edition's state an answer stands only if it `agrees` with the published figures.
    """
    with server_errors():
        state = read_state(connection, keys)
    foreign = state.commits and state.is_of_another(edition_of(keys.regime))
    if foreign and agrees is None:
        raise ServerError(other_edition(keys))

    def unless_upgrading(store: Store) -> T:
        if state.is_upgrading(Pages(registry.rulebook(keys.regime), store).get(META)):
            raise ServerError(being_upgraded(keys.regime))
        return work(store)

    try:
        answer = consistently(connection, keys, unless_upgrading)
    except (LookupError, msgspec.ValidationError):
        if foreign:  # its ledgers and tallies have other names or shapes
            raise ServerError(other_edition(keys)) from None
        raise
    if foreign and agrees and not agrees(answer):
        raise ServerError(other_edition(keys))
    return answer
