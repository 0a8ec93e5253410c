"""The agenda: which rules must run again, for which books, and because of which events."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from msgspec import Struct

from gridsettle.engine.records import (
    AGENDA,
    ANY_SUBJECT,
    FIRST_DAY,
    LAST_DAY,
    Meta,
    Read,
    run_key,
    split_run_key,
)
from gridsettle.engine.store import Changes, Scan, Store, scan_all
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.regime import Rule
from gridsettle.model.rulebook import Rulebook


class Due(Struct, gc=False):
    """Why one rule must run for one book: event ids, for the whole book or part by part."""

    whole: set[str] | None = None
    parts: dict[str, list[str]] = {}
    stored: str | None = None
    """Its entry in the agenda index, once it has outlived a commit."""

    def causes(self) -> set[str]:
        return set(self.whole or ()).union(*self.parts.values())

    def causes_of(self, part: str) -> Collection[str]:
        """The events behind one part. For what a rule gives outside any part, that is all."""
        own = self.parts.get(part)
        if own is None:
            return self.whole if part and self.whole else self.causes()
        return self.whole.union(own) if self.whole else own


class Reach(NamedTuple):
    """The subject ("" for all) and the days that a change to a page concerns."""

    subject: str = ""
    first: int = FIRST_DAY
    last: int = LAST_DAY


EVERYTHING = Reach()


def reader_entry(run: str, read: Read) -> str:
    """A page's readers sort by the last day they read, so that a change skips all earlier ones."""
    _, subject, first, last = read
    return f"{last:07}{SEPARATOR}{first}{SEPARATOR}{subject}{SEPARATOR}{run}"


def table_of(page: str) -> str:
    return page[: page.index(SEPARATOR) + 1]


class Agenda:
    def __init__(self, rulebook: Rulebook, store: Store, meta: Meta) -> None:
        self._rulebook = rulebook
        self._store = store
        self._meta = meta
        self._due: dict[Rule, dict[str, Due]] = {rule: {} for rule in rulebook.regime.rules}
        self._unsaved: set[tuple[Rule, str]] = set()
        self._changed: dict[tuple[str, Reach], set[str]] = {}
        self._restore()

    def __len__(self) -> int:
        return sum(map(len, self._due.values()))

    def fact_changed(self, page: str, parts: dict[str, list[str]]) -> None:
        """Some facts of a page have changed: the rules that run for it settle just those parts."""
        for due in self._driven_by(page):
            for part, causes in parts.items():
                due.parts[part] = due.parts[part] + causes if part in due.parts else causes

    def page_changed(self, page: str, causes: Collection[str]) -> None:
        """A ledger's or a tally's page has changed: the rules that run for it settle all of it."""
        for due in self._driven_by(page):
            _make_whole(due, causes)

    def tell_readers(self, page: str, causes: Iterable[str], reach: Reach = EVERYTHING) -> None:
        """Note a change for `find_readers`, which looks up all who read it in one round trip."""
        if table_of(page) in self._meta.watched:
            self._changed.setdefault((page, reach), set()).update(causes)

    def find_readers(self) -> None:
        changed, self._changed = self._changed, {}
        if not changed:
            return
        found = self._store.scan([Scan(page, f"{reach.first:07}") for page, reach in changed])
        for ((_, reach), causes), entries in zip(changed.items(), found, strict=True):
            for entry in entries:
                _, first, subject, run = entry.split(SEPARATOR, 3)
                concerned = not reach.subject or subject in (reach.subject, ANY_SUBJECT)
                if concerned and int(first) <= reach.last:
                    self.rerun(run, causes)

    def rerun(self, run: str, causes: Collection[str]) -> None:
        name, book = split_run_key(run)
        _make_whole(self._entry(self._rulebook.rules[name], book), causes)

    def take(self, limit: int, changes: Changes) -> tuple[Rule, list[tuple[str, Due]]]:
        """Up to `limit` books of the earliest rule that is due, so that no rule runs twice."""
        rule, due = next((rule, due) for rule, due in self._due.items() if due)
        taken = [due.popitem() for _ in range(min(limit, len(due)))]
        for _, each in taken:
            changes.move(AGENDA, each.stored, None)
        return rule, taken

    def save(self, changes: Changes) -> None:
        """Record what is still due, so that a crash in mid-restatement loses none of it."""
        for rule, book in self._unsaved:
            if due := self._due[rule].get(book):
                entry = f"{' '.join(sorted(due.causes()))}{SEPARATOR}{run_key(rule.name, book)}"
                changes.move(AGENDA, due.stored, entry)
                due.stored = entry
        self._unsaved.clear()

    def _restore(self) -> None:
        if not self._meta.due:
            return
        for entries in scan_all(self._store, Scan(AGENDA)):
            for entry in entries:
                causes, _, run = entry.partition(SEPARATOR)
                name, book = split_run_key(run)
                due = Due(set(causes.split()), stored=entry)
                self._due[self._rulebook.rules[name]][book] = due

    def _driven_by(self, page: str) -> list[Due]:
        table = table_of(page)
        book = page[len(table) :]
        return [self._entry(rule, book) for rule in self._rulebook.driven.get(table, ())]

    def _entry(self, rule: Rule, book: str) -> Due:
        self._unsaved.add((rule, book))
        due = self._due[rule].get(book)
        if due is None:
            due = self._due[rule][book] = Due()
        return due


def _make_whole(due: Due, causes: Collection[str]) -> None:
    if due.whole is None:
        due.whole = set(causes)
    else:
        due.whole.update(causes)
