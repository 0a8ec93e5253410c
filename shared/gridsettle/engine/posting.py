"""Putting a run's outcome in the place of its last one, and passing on whatever differs."""

from collections.abc import Collection, Iterable, Iterator

from gridsettle.engine.agenda import Agenda, Reach, reader_entry, table_of
from gridsettle.engine.drafts import Draft, Post
from gridsettle.engine.journal import Journal
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import FAULTS, WAITING, Meta, Output, Posted, Run, tally_in
from gridsettle.engine.runner import Outcome
from gridsettle.engine.store import Changes
from gridsettle.engine.view import WHOLE
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.results import Refusal

_NOTHING = Output([], [], [])


class Posting:
    def __init__(self, pages: Pages, agenda: Agenda, journal: Journal, meta: Meta) -> None:
        self._pages = pages
        self._agenda = agenda
        self._journal = journal
        self._meta = meta
        self._tallied: dict[str, list[str]] = {}

    def apply(self, outcomes: list[Outcome], changes: Changes) -> None:
        self._pages.load(self._targets(outcomes))
        for outcome in outcomes:
            run: Run = self._pages.edit(outcome.run)
            self._replace_parts(run, outcome, changes)
            self._replace_reads(run, outcome, changes)
            self._replace_standing(run, outcome, changes)
        for page, causes in self._tallied.items():
            self._agenda.page_changed(page, causes)
            self._agenda.tell_readers(page, causes)
        self._tallied.clear()
        self._agenda.find_readers()

    def _targets(self, outcomes: Iterable[Outcome]) -> Iterator[str]:
        for outcome in outcomes:
            for draft in outcome.drafts.values():
                for figure in draft.figures:
                    yield figure.page
                for addend in draft.addends:
                    yield addend.page
                for post in draft.posts:
                    yield post.page

    def _replace_parts(self, run: Run, outcome: Outcome, changes: Changes) -> None:
        due = outcome.due
        for part, draft in outcome.drafts.items():
            old = run.parts.get(part, _NOTHING)
            if old is _NOTHING and not draft:
                continue
            causes: Collection[str]
            if part == WHOLE:
                causes = due.causes()
            elif due.whole is None:
                causes = due.parts.get(part) or due.causes()
            else:
                causes = due.whole.union(due.parts[part]) if part in due.parts else due.whole
            new = self._replace_part(outcome.run, old, draft, causes, changes)
            if draft:
                run.parts[part] = new
            else:
                del run.parts[part]

    def _replace_part(
        self, run: str, old: Output, draft: Draft, causes: Collection[str], changes: Changes
    ) -> Output:
        new = draft.output()
        for figure in draft.figures:
            self._journal.publish(figure, run, causes, changes)
        if old.results and old.results != new.results:
            for page, period in sorted(set(old.results) - set(new.results)):
                self._journal.withdraw(page, period, run, causes, changes)

        for post in draft.posts:
            self._post(post, run, causes)
        if old.posts and old.posts != new.posts:
            for page, row in set(old.posts) - set(new.posts):
                self._unpost(page, row, run, causes)

        if old.addends != new.addends:
            for addends, sign in ((old.addends, -1), (new.addends, 1)):
                for addend in addends:
                    tally_in(self._pages.edit(addend.page), run, addend, sign)
                    self._tallied.setdefault(addend.page, []).extend(causes)
        return new

    def _post(self, post: Post, run: str, causes: Collection[str]) -> None:
        old: Posted[object] | None = self._pages.get(post.page).get(post.row)
        new = Posted(post.value, run, post.since)
        if old != new:
            self._pages.edit(post.page)[post.row] = new
            self._row_changed(post.page, min(new.since, (old or new).since), causes)

    def _unpost(self, page: str, row: str, run: str, causes: Collection[str]) -> None:
        old: Posted[object] | None = self._pages.get(page).get(row)
        if old is not None and old.run == run:
            del self._pages.edit(page)[row]
            self._row_changed(page, old.since, causes)

    def _row_changed(self, page: str, since: int, causes: Collection[str]) -> None:
        self._agenda.page_changed(page, causes)
        self._agenda.tell_readers(page, causes, Reach(first=since))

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
                changes.refusals.append(Refusal(cause, outcome.fault))
