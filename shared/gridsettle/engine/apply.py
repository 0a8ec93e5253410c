"""Putting a run's outcome in the place of its last one, and passing on whatever differs."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any, TypeAlias

from msgspec import Raw

from gridsettle.engine.dependents import Dependents, reader_entry
from gridsettle.engine.disputes import Disputes
from gridsettle.engine.outputs import Output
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
    shapes_key,
    tally_in,
)
from gridsettle.engine.revisions import Reviser
from gridsettle.engine.runner import Outcome
from gridsettle.engine.store import Changes
from gridsettle.engine.work_queue import WorkQueue, table_of
from gridsettle.model.results import Refusal
from gridsettle.model.shapes import shape_of

_NOTHING = StoredOutput([], [], [])
_Addends: TypeAlias = dict[str, list[tuple[str, Addend, Collection[str]]]]
"""By tally page: a run, what it added, and why."""


def _repeats(places: list[tuple[str, str]]) -> Counter[tuple[str, str]] | None:
    """How many times each place is given, if any is given twice."""
    return Counter(places) if len(set(places)) < len(places) else None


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
        self._opened: dict[str, tuple[int, Collection[str]]] = {}
        """By page: 1 for a book that is no longer empty or -1 for one that now is, and why."""
        self.disputes = Disputes(pages, reviser, meta, self._set_row)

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
        if self._opened:
            self._count_shapes()
        self._dependents.find()

    def _replace_parts(self, run: Run, outcome: Outcome, changes: Changes) -> None:
        due, key = outcome.due, outcome.run
        for part, output in outcome.outputs.items():
            if part not in run.parts and len(output.figures) == 1 and not output.posts:
                # A new reading's hour, as most parts are: it has nothing to take back.
                figure, causes = output.figures[0], due.causes_of(part)
                if self._reviser.publish_first(figure, key, causes, changes):
                    gave = StoredOutput([(figure.page, figure.period)], [], output.addends)
                    run.parts[part] = Raw(encode(gave))
                    for addend in output.addends:
                        self._added[addend.page].append((key, addend, causes))
                    continue
            old = run.output(part) if part in run.parts else _NOTHING
            new = output.stored()
            gives = output.figures or output.posts or output.addends
            if old is _NOTHING and not gives:
                continue
            causes = due.causes_of(part)
            if output.figures:
                self._publish(key, part, output, old, new, causes, changes)
            if output.posts:
                self._post(key, part, output, old, new, causes, changes)
            if old is not _NOTHING:
                self._take_back(key, part, old, new, causes, changes)
            if gives:
                run.parts[part] = Raw(encode(new))
            else:
                del run.parts[part]
            if old.addends != new.addends:
                for addend in old.addends:
                    self._taken_back[addend.page].append((key, addend, causes))
                for addend in new.addends:
                    self._added[addend.page].append((key, addend, causes))

    def _publish(
        self,
        run: str,
        part: str,
        output: Output,
        old: StoredOutput,
        new: StoredOutput,
        causes: Collection[str],
        changes: Changes,
    ) -> None:
        repeats = _repeats(new.results) if len(new.results) > 1 else None
        for figure in output.figures:
            held = self._pages.edit(figure.page).get(figure.period)
            if repeats or (held and (held.run != run or old.results != new.results)):
                times = repeats[figure.page, figure.period] if repeats else 1
                if self.disputes.claim(figure, run, part, times, causes, changes):
                    continue
            self._reviser.publish(figure, run, causes, changes)

    def _post(
        self,
        run: str,
        part: str,
        output: Output,
        old: StoredOutput,
        new: StoredOutput,
        causes: Collection[str],
        changes: Changes,
    ) -> None:
        repeats = _repeats(new.posts) if len(new.posts) > 1 else None
        for post in output.posts:
            held = self._pages.get(post.page).get(post.row)
            if repeats or (held and (held.run != run or old.posts != new.posts)):
                times = repeats[post.page, post.row] if repeats else 1
                if self.disputes.claim(post, run, part, times, causes, changes):
                    continue
            if (row := StoredRow(post.value, run, post.since)) != held:
                self._set_row(post.page, post.row, row, causes)

    def _take_back(
        self,
        run: str,
        part: str,
        old: StoredOutput,
        new: StoredOutput,
        causes: Collection[str],
        changes: Changes,
    ) -> None:
        if old.results != new.results:
            for page, period in sorted(set(old.results) - set(new.results)):
                if not self.disputes.drop(page, period, run, part, causes):
                    self._reviser.withdraw(page, period, run, causes, changes)
        if old.posts != new.posts:
            for page, row in set(old.posts) - set(new.posts):
                held = self._pages.get(page).get(row)
                if (
                    held
                    and not self.disputes.drop(page, row, run, part, causes)
                    and held.run == run
                ):
                    self._set_row(page, row, None, causes)

    def _update_tallies(self) -> None:
        """Tallies change once a round, so that each column is summed in one go."""
        for pending, sign in ((self._taken_back, -1), (self._added, 1)):
            if not pending:
                continue
            self._pages.load(pending)
            for page, entries in pending.items():
                runs, addends, causes = zip(*entries, strict=True)
                totals, events = self._pages.edit(page), set().union(*causes)
                was_open = bool(totals)
                tally_in(totals, runs, addends, sign)
                if was_open != bool(totals):
                    self._book_turned(page, sign, events)
                self._queue.page_changed(page, events)
                self._dependents.tell(page, events)
            pending.clear()

    def _set_row(
        self, page: str, key: str, new: StoredRow[Any] | None, causes: Collection[str]
    ) -> None:
        rows: dict[str, StoredRow[Any]] = self._pages.edit(page)
        was_open, old = bool(rows), rows.pop(key, None)
        if new:
            rows[key] = new
        if was_open != bool(rows):
            self._book_turned(page, -1 if was_open else 1, causes)
        self._queue.page_changed(page, causes)
        since = min(each.since for each in (old, new) if each)
        self._dependents.tell(page, causes, Scope(first=since))

    def _book_turned(self, page: str, change: int, causes: Collection[str]) -> None:
        if self._opened.pop(page, None) is None:  # else it is back as it was
            self._opened[page] = change, causes

    def _count_shapes(self) -> None:
        """A rule that finds a book empty checks its key against the books that there are."""
        for page, (change, causes) in self._opened.items():
            table = table_of(page)
            key, shape = shapes_key(table), " ".join(shape_of(page.removeprefix(table)))
            books: dict[str, int] = self._pages.edit(key)
            before = books.pop(shape, 0)
            if before + change > 0:
                books[shape] = before + change
            if bool(before) != (shape in books):
                self._dependents.tell(key, causes)
        self._opened.clear()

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
        run.entangled = outcome.entangled
        if run.waiting != outcome.waiting:
            for waits, sign in ((run.waiting, -1), (outcome.waiting, 1)):
                for wait in waits:
                    changes.index[WAITING, wait.entry(outcome.run)] = sign > 0
                    self._meta.waiting += sign * wait.facts
            run.waiting = outcome.waiting
        if run.fault != outcome.fault:
            changes.move(FAULTS, run.fault, outcome.fault)
            self._meta.faults += bool(outcome.fault) - bool(run.fault)
            run.fault = outcome.fault
            if outcome.fault:
                cause = max(outcome.due.causes(), default=self._meta.cause)
                changes.faults.append(Refusal(cause, outcome.fault))
