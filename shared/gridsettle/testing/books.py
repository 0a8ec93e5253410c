"""The engine on a store in memory, driven one batch at a time."""

from collections.abc import Iterable, Mapping
from itertools import count
from typing import Any, TypeAlias

from gridsettle.engine.engine import Engine
from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.store import Changes, MemoryStore
from gridsettle.model.events import Event, EventParser
from gridsettle.model.results import Result
from gridsettle.model.rulebook import Rulebook

Fields: TypeAlias = Mapping[str, Any]


class Books:
    """`options` are the engine's."""

    def __init__(
        self, rulebook: Rulebook, store: MemoryStore | None = None, **options: Any
    ) -> None:
        self.rulebook = rulebook
        self.store = store or MemoryStore()
        self.revisions: list[Result] = []
        self.commits: list[Changes] = []
        self._options = options
        self._parse = EventParser(rulebook).parse
        self._numbers = count(1)
        self.restart()

    def restart(self) -> None:
        """Lose everything that was not committed."""
        self.engine = Engine(self.rulebook, self.store, **self._options)

    def upgrade(self, rulebook: Rulebook, edition: str) -> None:
        """Start other rules on the same store. Sending nothing then restates it."""
        self.rulebook, self._parse = rulebook, EventParser(rulebook).parse
        self._options["edition"] = edition
        self.restart()

    def numbered(self, events: Iterable[Fields]) -> list[tuple[str, Event]]:
        return [(f"1-{next(self._numbers)}", self._parse(event)) for event in events]

    def commit(self, changes: Changes) -> list[Result]:
        self.store.commit(changes)
        self.commits.append(changes)
        published = [revision.result for revision in changes.revisions]
        self.revisions += published
        return published

    def send(self, *events: Fields) -> list[Result]:
        """Settle one batch. Returns the revisions that it published."""
        batch = self.numbered(events)
        return [each for changes in self.engine.settle(batch) for each in self.commit(changes)]

    def results(self, **selection: str | None) -> list[Result]:
        return list(current_results(self.rulebook, self.store, Selection(**selection)))
