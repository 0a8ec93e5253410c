"""The engine on a store in memory, driven one batch at a time."""

from itertools import count

from gridsettle.engine.engine import Engine
from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.store import MemoryStore
from gridsettle.model.events import EventParser


class Books:
    def __init__(self, rulebook, store=None, **options):
        self.rulebook = rulebook
        self.store = store or MemoryStore()
        self.revisions = []
        self.commits = []
        self._options = options
        self._parse = EventParser(rulebook).parse
        self._numbers = count(1)
        self.restart()

    def restart(self):
        """Lose everything that was not committed."""
        self.engine = Engine(self.rulebook, self.store, **self._options)

    def upgrade(self, rulebook, edition):
        """Start other rules on the same store. Sending nothing then restates it."""
        self.rulebook, self._parse = rulebook, EventParser(rulebook).parse
        self._options["edition"] = edition
        self.restart()

    def numbered(self, events):
        return [(f"1-{next(self._numbers)}", self._parse(event)) for event in events]

    def commit(self, changes):
        self.store.commit(changes)
        self.commits.append(changes)
        published = [revision.result for revision in changes.revisions]
        self.revisions += published
        return published

    def send(self, *events):
        """Settle one batch. Returns the revisions that it published."""
        batch = self.numbered(events)
        return [each for changes in self.engine.settle(batch) for each in self.commit(changes)]

    def results(self, **selection):
        return list(current_results(self.rulebook, self.store, Selection(**selection)))
