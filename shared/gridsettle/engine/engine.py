"""The engine's front: events in, changes out."""

from collections.abc import Iterator, Sequence
from decimal import MAX_PREC, Context, localcontext
from itertools import chain

from gridsettle.engine.apply import Applier
from gridsettle.engine.arrivals import Arrival, Undo, is_order
from gridsettle.engine.blind_spots import BlindSpots
from gridsettle.engine.closing import Closer
from gridsettle.engine.dependents import Dependents
from gridsettle.engine.fact_changes import Watch
from gridsettle.engine.imports import Importer
from gridsettle.engine.ingest import Ingester
from gridsettle.engine.pages import CACHE_BYTES, Pages
from gridsettle.engine.records import META, Closing, Meta, run_key
from gridsettle.engine.revisions import Reviser
from gridsettle.engine.runner import Runner
from gridsettle.engine.store import Changes, Store
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.undo import Undoer
from gridsettle.engine.upgrade import Upgrader, adopt, being_upgraded
from gridsettle.engine.work_queue import WorkQueue
from gridsettle.errors import ServerError
from gridsettle.model.events import Event
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close

# A restatement larger than this many parts (hours, say) goes out in several commits, so that
# neither this process's memory nor the time the server is busy grows with it.
PARTS_PER_COMMIT = 55_000
_BOOK_OVERHEAD_PARTS = 2  # a book's own pages and index entries take memory too
_BOOKS_PER_ROUND = 100
_PARTS_PER_BOOK = 24  # a guess, which only sets how many books a sweep looks ahead
_PARTS_PER_FACT_UNDONE = 8  # each may bring a whole book into memory
_DISPLACED_PER_PAGE = 1000
# For tallies: a sum that is never rounded is the same in any order, even one of quotients.
_UNROUNDED = Context(prec=MAX_PREC)


class Engine:
    """Settles one regime. It only reads its store: the caller commits the changes it yields.

    Given the `edition` of its rules, it first restates whatever another edition settled.
    """

    def __init__(
        self,
        rulebook: Rulebook,
        store: Store,
        *,
        edition: str | None = None,
        cache_bytes: int = CACHE_BYTES,
        parts_per_commit: int = PARTS_PER_COMMIT,
        watch: Watch | None = None,
    ) -> None:
        self._rulebook = rulebook
        self._parts_per_commit = parts_per_commit
        self._pages = pages = Pages(rulebook, store, cache_bytes)
        self.meta: Meta = pages.get(META)
        if edition is not None:
            adopt(self.meta, edition)
        elif self.meta.upgrade:
            raise ServerError(being_upgraded(rulebook.name))
        timelines = Timelines(rulebook, pages)
        self._queue = WorkQueue(rulebook, store, self.meta)
        books_at_once = parts_per_commit // _PARTS_PER_BOOK + 2  # a lone reader needs no sweep
        self._dependents = Dependents(rulebook, store, self.meta, self._queue, books_at_once)
        undone_at_once = parts_per_commit // _PARTS_PER_FACT_UNDONE + 1
        importer = Importer(rulebook, pages, self.meta, min(undone_at_once, _DISPLACED_PER_PAGE))
        self._ingester = Ingester(
            rulebook, pages, timelines, self._queue, self._dependents, importer, watch
        )
        self._undoer = Undoer(rulebook, pages, self._ingester, self.meta, undone_at_once)
        self._runner = Runner(rulebook, pages, timelines)
        self._blind_spots = BlindSpots(rulebook, pages, self.meta, self._queue)
        self._reviser = Reviser(rulebook, pages, self.meta)
        self._closer = Closer(rulebook, pages, self._reviser, self.meta)
        self._applier = Applier(pages, self._queue, self._dependents, self._reviser, self.meta)
        self._upgrader = self.meta.upgrade and Upgrader(
            rulebook, pages, self._queue, self._reviser, self.meta, books_at_once // 4 + 1
        )

    def settle(self, events: Sequence[Arrival], now_ms: int = 0) -> Iterator[Changes]:
        """Count events, given with their ids, and settle everything that they reach.

        Commit each `Changes` atomically before asking for the next. The first holds the events (up
        to and including a closing or an undo) and the work left to do. So after any commit a
        new engine on the same store can carry on: while `meta.due`, call this with no events.
        After an error, discard the engine.
        """
        if events and self.meta.due:
            raise RuntimeError("finish the work under way first: settle no events")
        self._reviser.advance_clock(now_ms)
        start = 0
        for end, (_, event) in enumerate(events, start=1):
            if is_order(event):
                yield from self._settle(events[start:end])
                start = end
        if start < len(events) or not events:
            yield from self._settle(events[start:])

    def _settle(self, events: Sequence[Arrival]) -> Iterator[Changes]:
        changes, meta = Changes(), self.meta
        if events:
            meta.cause, last = events[-1]
            changes.counted = self._ingester.file(
                events[:-1] if is_order(last) else events, changes
            )
            if isinstance(last, Undo):
                changes.counted += self._undoer.order(meta.cause, last.number)
            elif isinstance(last, Event) and isinstance(order := last.fact, Close):
                meta.closing = Closing(
                    meta.cause, order.period, order.force, last.source, order.id, order.digest
                )
                changes.counted += 1
        while True:
            if (undoing := meta.undoing) and not undoing.paused and not meta.upgrade:
                self._undoer.advance(undoing.number, changes)
                self._dependents.find()
                undoing.paused = len(self._queue) > self._parts_per_commit
            elif self._queue or meta.sweep:
                with localcontext(_UNROUNDED):
                    self._work(changes)
            elif meta.upgrade and self._upgrader:
                self._upgrader.advance(changes)
            elif meta.closing:  # in a commit of its own, after the last revision before it
                self._closer.close(meta.closing, changes)
                meta.closing = None
            if meta.undoing and not (self._queue or meta.sweep):
                meta.undoing.paused = False
            if meta.disputes and not self._rules_are_due():
                self._applier.disputes.judge(changes)
            yield self._flush(changes)
            if not meta.due:
                return
            changes = Changes()

    def _rules_are_due(self) -> bool:
        upgrade = self.meta.upgrade
        return bool(self._queue or self.meta.sweep or (upgrade and upgrade.stage != "withdraw"))

    def _work(self, changes: Changes) -> None:
        budget = self._parts_per_commit
        while budget > 0:
            if self.meta.upgrade and self._upgrader:
                self._upgrader.feed(changes)
            self._dependents.sweep()
            if not self._queue:
                return
            rule, books = self._queue.take(min(budget, _BOOKS_PER_ROUND), changes)
            runs = [run_key(rule.name, book) for book, _ in books]
            tables = self._rulebook.drivers[rule]
            self._pages.load(runs + [table.prefix + book for book, _ in books for table in tables])
            # A rule nearly always reads what it read before, so fetch that in one round trip.
            reads = [self._pages.get(run).reads for run in runs]
            self._pages.load(read[0] for read in chain.from_iterable(reads))
            if self.meta.sweep:
                for (_, due), its_reads in zip(books, reads, strict=True):
                    self._dependents.catch_up(due, its_reads)
            outcomes = [self._runner.run(rule, book, due) for book, due in books]
            self._blind_spots.review(rule, outcomes, changes)
            self._applier.apply(outcomes, changes)
            budget -= sum(len(outcome.outputs) + _BOOK_OVERHEAD_PARTS for outcome in outcomes)
            if budget <= 0 or not self._queue.has_work_through(rule.name):
                self._blind_spots.spread()

    def _flush(self, changes: Changes) -> Changes:
        self._queue.save(changes)
        meta = self.meta
        meta.due = len(self._queue) + bool(meta.sweep) + bool(meta.closing or meta.undoing)
        meta.due += meta.upgrade.left if meta.upgrade else 0
        self._pages.put(META, meta)
        changes.pages |= self._pages.flush()
        return changes
