"""Which facts stand in a book: those that ship with the regime, overlaid with events."""

from typing import Any

from gridsettle.engine.records import StoredFact
from gridsettle.model.rulebook import Rulebook

NO_EVENT = ""
"""The event of a shipped fact, whose source is its citation."""


def standing_in(
    rulebook: Rulebook, key: str, page: dict[str, StoredFact[Any]]
) -> list[StoredFact[Any]]:
    """The facts that stand in a page, by row. A retraction uncovers the shipped one, if any."""
    if shipped := rulebook.shipped.get(key):
        page = dict(page)
        for row, (fact, citation) in shipped.items():
            if row not in page or page[row].fact is None:
                page[row] = StoredFact(fact, 0, NO_EVENT, citation)
    return [page[row] for row in sorted(page) if page[row].fact is not None]
