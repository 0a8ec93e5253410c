"""The queue: which rules must run again, for which books, and because of which events."""

from collections.abc import Collection

from msgspec import Struct

from gridsettle.engine.records import QUEUE, Meta, run_key, split_run_key
from gridsettle.engine.store import Changes, Scan, Store, scan_all
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.regime import Rule
from gridsettle.model.rulebook import Rulebook


class PendingRun(Struct, gc=False):
    """Why one rule must run for one book: event ids, for the whole book or part by part."""

    whole: set[str] | None = None
    parts: dict[str, list[str]] = {}
    stored: str | None = None
    """Its entry in the queue index, once it has outlived a commit."""

    def make_whole(self, causes: Collection[str]) -> None:
        if self.whole is None:
            self.whole = set(causes)
        else:
            self.whole.update(causes)

    def causes(self) -> set[str]:
        return set(self.whole or ()).union(*self.parts.values())

    def causes_of(self, part: str) -> Collection[str]:
        """The events behind one part. For what a rule gives outside any part, that is all."""
        own = self.parts.get(part)
        if own is None:
            return self.whole if part and self.whole else self.causes()
        return self.whole.union(own) if self.whole else own


def table_of(page: str) -> str:
    return page[: page.index(SEPARATOR) + 1]


class WorkQueue:
    def __init__(self, rulebook: Rulebook, store: Store, meta: Meta) -> None:
        self._rulebook = rulebook
        self._store = store
        self._meta = meta
        self._due: dict[Rule, dict[str, PendingRun]] = {rule: {} for rule in rulebook.regime.rules}
        self._unsaved: set[tuple[Rule, str]] = set()
        self._restore()

    def __len__(self) -> int:
        return sum(map(len, self._due.values()))

    def __bool__(self) -> bool:
        return any(self._due.values())

    def has_work_through(self, name: str) -> bool:
        """Whether the rule of this name, or an earlier one, is due for any book."""
        for rule, due in self._due.items():
            if due or rule.name == name:
                return bool(due)
        return False

    def fact_changed(self, page: str, parts: dict[str, list[str]]) -> None:
        """Some facts of a page have changed: the rules that run for it settle just those parts."""
        for due in self._driven_by(page):
            for part, causes in parts.items():
                due.parts[part] = due.parts[part] + causes if part in due.parts else causes

    def page_changed(self, page: str, causes: Collection[str]) -> None:
        """A ledger's or a tally's page has changed: the rules that run for it settle all of it."""
        for due in self._driven_by(page):
            due.make_whole(causes)

    def rerun(self, run: str, causes: Collection[str]) -> None:
        name, book = split_run_key(run)
        self._entry(self._rulebook.rules[name], book).make_whole(causes)

    def take(self, limit: int, changes: Changes) -> tuple[Rule, list[tuple[str, PendingRun]]]:
        """Up to `limit` books of the earliest rule that is due: its inputs are finished."""
        rule, due = next((rule, due) for rule, due in self._due.items() if due)
        taken = [due.popitem() for _ in range(min(limit, len(due)))]
        for _, each in taken:
            changes.move(QUEUE, each.stored, None)
        return rule, taken

    def save(self, changes: Changes) -> None:
        """Record what is still due, so that a crash in mid-restatement loses none of it."""
        for rule, book in self._unsaved:
            if due := self._due[rule].get(book):
                entry = f"{' '.join(sorted(due.causes()))}{SEPARATOR}{run_key(rule.name, book)}"
                changes.move(QUEUE, due.stored, entry)
                due.stored = entry
        self._unsaved.clear()

    def _restore(self) -> None:
        upgrade = self._meta.upgrade
        if not self._meta.due or (upgrade and upgrade.stage == "clear"):  # that is the old rules'
            return
        for entries in scan_all(self._store, Scan(QUEUE)):
            for entry in entries:
                causes, _, run = entry.partition(SEPARATOR)
                name, book = split_run_key(run)
                due = PendingRun(set(causes.split()), stored=entry)
                self._due[self._rulebook.rules[name]][book] = due

    def _driven_by(self, page: str) -> list[PendingRun]:
        table = table_of(page)
        book = page[len(table) :]
        return [self._entry(rule, book) for rule in self._rulebook.driven.get(table, ())]

    def _entry(self, rule: Rule, book: str) -> PendingRun:
        self._unsaved.add((rule, book))
        due = self._due[rule].get(book)
        if due is None:
            due = self._due[rule][book] = PendingRun()
        return due
