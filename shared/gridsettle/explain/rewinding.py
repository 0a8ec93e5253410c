"""A scratch copy of the state in which one figure is settled from the facts of an earlier moment.

It starts from today's state, puts back the facts that have changed, and runs only the rules that
the figure rests on. What fed it then, and no longer does, is found by following the books where a
fact may have gone to wherever they lead.
"""

from collections.abc import Collection, Iterable
from decimal import MAX_PREC, Context, localcontext
from typing import Any

import msgspec

from gridsettle.engine.apply import Applier
from gridsettle.engine.arrivals import number_of
from gridsettle.engine.dependents import Dependents
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    META,
    Meta,
    Read,
    Scope,
    StoredFact,
    StoredResult,
    Totals,
    is_dispute,
    run_key,
    split_run_key,
    tally_runs,
)
from gridsettle.engine.revisions import Reviser, entry_order
from gridsettle.engine.runner import Outcome, Runner
from gridsettle.engine.store import Changes, MemoryStore, Store
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.work_queue import PendingRun, WorkQueue
from gridsettle.history.past_facts import PastFacts
from gridsettle.model.facts import part_of
from gridsettle.model.rulebook import Rulebook

# In place of events, causes say whether a change is followed even outside what the figure rests on.
_WITHIN, _ANYWHERE = "0-1", "0-2"
_AT_ONCE = 200
_CACHE_BYTES = 8 * 2**20
_ALL_READERS = 10**9


class _Reads(msgspec.Struct):
    reads: list[Read] = []


_decode_reads = msgspec.json.Decoder(_Reads).decode


def drivers_of(rulebook: Rulebook, run: str) -> list[str]:
    """The pages that a run is for."""
    name, book = split_run_key(run)
    return [table.prefix + book for table in rulebook.drivers[rulebook.rules[name]]]


def is_known(rulebook: Rulebook, run: str) -> bool:
    """A withdrawn result may name no run, or one of a rule that an upgrade has dropped."""
    return bool(run) and (is_dispute(run) or split_run_key(run)[0] in rulebook.rules)


class Rewinding:
    def __init__(
        self, rulebook: Rulebook, store: Store, past: PastFacts, page: str, figure: StoredResult
    ) -> None:
        self.store = MemoryStore(store)
        self._rulebook = rulebook
        self._past = past
        self._now = Pages(rulebook, store, _CACHE_BYTES)
        self._pages = Pages(rulebook, self.store, _CACHE_BYTES)
        meta: Meta = self._pages.get(META)
        meta.closed = {}
        past.catch_up(self._now, meta.cause)
        self._queue = WorkQueue(rulebook, self.store, meta)
        self._dependents = Dependents(rulebook, self.store, meta, self._queue, _ALL_READERS)
        reviser = Reviser(rulebook, self._pages, meta)
        self._applier = Applier(self._pages, self._queue, self._dependents, reviser, meta)
        self._runs: set[str] = set()
        self._inputs = {page}
        """The runs and the pages that the figure rests on, as far as is known."""
        self._put_back: set[str] = set()
        self._put_off: dict[str, PendingRun] = {}
        if past.touched and is_known(rulebook, figure.run):
            self._reach([figure.run])

    def settle(self, *, everything: bool = False) -> None:
        """With `everything`, each fact that has changed is followed wherever it leads."""
        past = self._past
        anywhere = past.touched if everything else past.upset
        if everything:
            for run in self._put_off:
                self._queue.rerun(run, [_ANYWHERE])
            self._put_off.clear()
        while True:
            self._restore(((past.touched & self._inputs) | anywhere) - self._put_back, anywhere)
            for run in self._put_off.keys() & self._runs:
                self._queue.rerun(run, self._put_off.pop(run).causes())
            if not self._queue:
                break
            with localcontext(Context(prec=MAX_PREC)):  # as the engine sums its tallies
                self._work()
        self._applier.disputes.judge(Changes())
        self._commit(Changes())

    def _reach(self, runs: Iterable[str], pages: Iterable[str] = ()) -> None:
        """Take in these, and all that they rest on."""
        new_runs, new_pages = set(runs) - self._runs, set(pages)
        while new_runs or new_pages:
            self._runs |= new_runs
            found: set[str] = set()
            for key in filter(is_dispute, new_runs):
                found.update(claim.run for claim in self._pages.get(key).claims.values())
            keys = [key for key in new_runs if not is_dispute(key)]
            for start in range(0, len(keys), _AT_ONCE):
                chunk = keys[start : start + _AT_ONCE]
                for key, data in zip(chunk, self._pages.read_json(chunk), strict=True):
                    new_pages.update(drivers_of(self._rulebook, key))
                    new_pages.update(read[0] for read in _decode_reads(data).reads)
            new_pages -= self._inputs
            self._inputs |= new_pages
            derived = [key for key in new_pages if key.startswith(("ledger.", "tally."))]
            self._pages.load(derived)
            for page in map(self._pages.get, derived):
                is_tally = isinstance(page, Totals)
                found.update(tally_runs(page) if is_tally else (row.run for row in page.values()))
            new_runs, new_pages = found - self._runs, set()

    def _restore(self, books: set[str], anywhere: Collection[str]) -> None:
        keys = sorted(books)
        self._put_back |= books
        stored = self._past.pages(keys, self._now)
        for start in range(0, len(keys), _AT_ONCE):
            chunk = slice(start, start + _AT_ONCE)
            self._pages.load(keys[chunk])
            for key, data in zip(keys[chunk], stored[chunk], strict=True):
                then = self._pages.decode(key, self._pages.unpacked(data))
                if changed := self._restore_book(self._pages.edit(key), then):
                    self._tell(key, changed, _ANYWHERE if key in anywhere else _WITHIN)
            self._dependents.find()
            self._commit(Changes())

    def _restore_book(
        self, page: dict[str, StoredFact[Any]], then: dict[str, StoredFact[Any]]
    ) -> dict[str, Any]:
        """By row: a fact that differs, of now or of then. A row that nothing has reached stays."""
        cursor, changed = entry_order(self._past.cursor), {}
        for row in page.keys() | then.keys():
            new, old = page.get(row), then.get(row)
            is_later = new is not None and entry_order(new.event) > cursor
            if not (is_later or (old and number_of(old.origin) in self._past.undone)):
                continue
            if old:
                page[row] = old
            else:
                del page[row]
            before, after = (each.fact if each else None for each in (old, new))
            if before != after:
                changed[row] = after if before is None else before
        return changed

    def _tell(self, key: str, changed: dict[str, Any], cause: str) -> None:
        self._queue.fact_changed(key, {part_of(row): [cause] for row in changed})
        scope = Scope()
        if all("valid_from" in fact.key for fact in changed.values()):
            scope = Scope("", min(fact.valid_from for fact in changed.values()).toordinal())
        self._dependents.tell(key, [cause], scope)

    def _work(self) -> None:
        runner = Runner(self._rulebook, self._pages, Timelines(self._rulebook, self._pages))
        while self._queue:
            changes, due = Changes(), {}
            rule, books = self._queue.take(_AT_ONCE, changes)
            for book, pending in books:
                run = run_key(rule.name, book)
                if run in self._runs or _ANYWHERE in pending.causes():
                    if self._put_off.pop(run, None):
                        pending.make_whole(())
                    due[run] = pending
                else:
                    self._put_off[run] = pending
            own = [key for run in due for key in drivers_of(self._rulebook, run)]
            self._pages.load([*due, *own])
            self._pages.load(read[0] for run in due for read in self._pages.get(run).reads)
            outcomes = [runner.run(rule, split_run_key(run)[1], due[run]) for run in due]
            self._applier.apply(outcomes, changes)
            self._commit(changes)
            self._reach(
                [each.run for each in outcomes if each.run not in self._runs and self._feeds(each)],
                [read[0] for each in outcomes if each.run in self._runs for read in each.reads],
            )

    def _feeds(self, outcome: Outcome) -> bool:
        return any(
            any(each.page in self._inputs for each in output.figures)
            or any(each.page in self._inputs for each in output.posts)
            or any(each.page in self._inputs for each in output.addends)
            for output in outcome.outputs.values()
        )

    def _commit(self, changes: Changes) -> None:
        changes.pages |= self._pages.flush()
        self.store.commit(changes)
        self._now.flush()
