"""Putting a run's outcome in the place of its last one, and passing on whatever differs."""

from collections import defaultdict
from collections.abc import Collection
from typing import TypeAlias

from msgspec import Raw

from gridsettle.engine.dependents import Dependents, reader_entry
from gridsettle.engine.outputs import Post
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    FAULTS,
    WAITING,
    Addend,
    Meta,
    Run,
    Scope,
    StoredOutput,
    StoredRow,
    encode,
    tally_in,
)
from gridsettle.engine.revisions import Reviser
from gridsettle.engine.runner import Outcome
from gridsettle.engine.store import Changes
from gridsettle.engine.work_queue import WorkQueue, table_of
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.results import Refusal

_NOTHING = StoredOutput([], [], [])
_Addends: TypeAlias = dict[str, list[tuple[str, Addend, Collection[str]]]]
"""By tally page: a run, what it added, and why."""


class Applier:
    def __init__(
        self, pages: Pages, queue: WorkQueue, dependents: Dependents, reviser: Reviser, meta: Meta
    ) -> None:
        self._pages = pages
        self._queue = queue
        self._dependents = dependents
        self._reviser = reviser
        self._meta = meta
        self._added: _Addends = defaultdict(list)
        self._taken_back: _Addends = defaultdict(list)

    def apply(self, outcomes: list[Outcome], changes: Changes) -> None:
        outputs = [output for outcome in outcomes for output in outcome.outputs.values()]
        self._pages.load(
            [figure.page for output in outputs for figure in output.figures]
            + [post.page for output in outputs for post in output.posts]
        )
        for outcome in outcomes:
            run: Run = self._pages.edit(outcome.run)
            self._replace_parts(run, outcome, changes)
            self._replace_reads(run, outcome, changes)
            self._replace_standing(run, outcome, changes)
        self._update_tallies()
        self._dependents.find()

    def _replace_parts(self, run: Run, outcome: Outcome, changes: Changes) -> None:
        due, key = outcome.due, outcome.run
        for part, output in outcome.outputs.items():
            old = run.output(part) if part in run.parts else _NOTHING
            new = output.stored()
            if new != _NOTHING:
                run.parts[part] = Raw(encode(new))
            elif old is _NOTHING:
                continue
            else:
                del run.parts[part]

            causes = due.causes_of(part)
            for figure in output.figures:
                self._reviser.publish(figure, key, causes, changes)
            for post in output.posts:
                self._post(post, key, causes)
            if old is not _NOTHING:
                self._take_back(key, old, new, causes, changes)
            if old.addends != new.addends:
                for addend in old.addends:
                    self._taken_back[addend.page].append((key, addend, causes))
                for addend in new.addends:
                    self._added[addend.page].append((key, addend, causes))

    def _take_back(
        self,
        run: str,
        old: StoredOutput,
        new: StoredOutput,
        causes: Collection[str],
        changes: Changes,
    ) -> None:
        if old.results != new.results:
            for page, period in sorted(set(old.results) - set(new.results)):
                self._reviser.withdraw(page, period, run, causes, changes)
        if old.posts != new.posts:
            for page, row in set(old.posts) - set(new.posts):
                self._unpost(page, row, run, causes)

    def _update_tallies(self) -> None:
        """Tallies change once a round, so that each column is summed in one go."""
        for pending, sign in ((self._taken_back, -1), (self._added, 1)):
            self._pages.load(pending)
            for page, entries in pending.items():
                runs, addends, causes = zip(*entries, strict=True)
                tally_in(self._pages.edit(page), runs, addends, sign)
                events = set().union(*causes)
                self._queue.page_changed(page, events)
                self._dependents.tell(page, events)
            pending.clear()

    def _post(self, post: Post, run: str, causes: Collection[str]) -> None:
        old: StoredRow[object] | None = self._pages.get(post.page).get(post.row)
        new = StoredRow(post.value, run, post.since)
        if old != new:
            self._pages.edit(post.page)[post.row] = new
            self._row_changed(post.page, min(new.since, (old or new).since), causes)

    def _unpost(self, page: str, row: str, run: str, causes: Collection[str]) -> None:
        old: StoredRow[object] | None = self._pages.get(page).get(row)
        if old is not None and old.run == run:
            del self._pages.edit(page)[row]
            self._row_changed(page, old.since, causes)

    def _row_changed(self, page: str, since: int, causes: Collection[str]) -> None:
        self._queue.page_changed(page, causes)
        self._dependents.tell(page, causes, Scope(first=since))

    def _replace_reads(self, run: Run, outcome: Outcome, changes: Changes) -> None:
        if run.reads == outcome.reads:
            return
        old, new = set(run.reads), set(outcome.reads)
        for read in old - new:
            changes.index[read[0], reader_entry(outcome.run, read)] = False
        for read in new - old:
            changes.index[read[0], reader_entry(outcome.run, read)] = True
            self._meta.watched.add(table_of(read[0]))
        run.reads = outcome.reads

    def _replace_standing(self, run: Run, outcome: Outcome, changes: Changes) -> None:
        """Keep the lists of waiting facts and failing rules that `status` shows."""
        if run.waiting != outcome.waiting:
            old, new = (
                each and f"{each[1]}{SEPARATOR}{each[0]}{SEPARATOR}{outcome.run}"
                for each in (run.waiting, outcome.waiting)
            )
            changes.move(WAITING, old, new)
            self._meta.waiting += (outcome.waiting or (0,))[0] - (run.waiting or (0,))[0]
            run.waiting = outcome.waiting
        if run.fault != outcome.fault:
            changes.move(FAULTS, run.fault, outcome.fault)
            self._meta.faults += bool(outcome.fault) - bool(run.fault)
            run.fault = outcome.fault
            if outcome.fault:
                cause = max(outcome.due.causes(), default=self._meta.cause)
                changes.faults.append(Refusal(cause, outcome.fault))
