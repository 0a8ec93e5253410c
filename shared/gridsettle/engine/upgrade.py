"""Restating what another edition of the rules settled, from the stored facts alone.

Nothing that the old rules worked out is trusted, or even read: their ledgers and tallies may have
other names and shapes. All of it is deleted, and the rules run in their order over every book. The
results stay meanwhile, so the reviser publishes just what differs, once. What is left to do is an
index, shortened by the commit that does the work, so any kill resumes.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import get_args

import msgspec

from gridsettle.engine.blind_spots import BLIND_SPOTS
from gridsettle.engine.closing import statements_of
from gridsettle.engine.dependents import reader_entry
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import (
    DISPUTE,
    FAULTS,
    QUEUE,
    REFUSED,
    RESULTS,
    RUN,
    SHAPES,
    UPGRADE,
    WAITING,
    Meta,
    Read,
    Stage,
    StoredResult,
    Upgrade,
    is_dispute,
    run_key,
)
from gridsettle.engine.revalidation import Revalidator
from gridsettle.engine.revisions import Reviser
from gridsettle.engine.store import Changes, ListableStore, Scan
from gridsettle.engine.work_queue import WorkQueue, table_of
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook

STAGES: tuple[Stage, ...] = get_args(Stage)
_DOING: dict[Stage, str] = {
    "clear": "dropping the work of the old rules",
    "survey": "listing what is stored",
    "check": "checking the stored facts",
    "settle": "settling them again",
    "withdraw": "withdrawing results that are no longer given",
}
_LISTED_FOR: dict[str, Stage] = {"fact": "check", REFUSED: "check", RESULTS: "withdraw"}
_BOOKS_PER_FEED = 100


class _Reads(msgspec.Struct):
    """The one part of a run that every format has alike."""

    reads: list[Read] = []


_decode_run = msgspec.json.Decoder(_Reads).decode


def adopt(meta: Meta, edition: str) -> None:
    """Begin an upgrade, if anything was settled by another edition."""
    if meta.edition != edition and meta.cause != Meta().cause:
        meta.upgrade, meta.sweep, meta.due = Upgrade(), None, 1
        meta.waiting, meta.faults, meta.watched, meta.disputes = 0, 0, set(), {}
    meta.edition = edition


def being_upgraded(regime: str) -> str:
    return f"{regime} is being restated by new rules: try again when `gridsettle status` is clear"


def progress(upgrade: Upgrade) -> str:
    """Such as "step 4 of 5, settling them again: 300 of about 27,900"."""
    step = f"step {STAGES.index(upgrade.stage) + 1} of {len(STAGES)}, {_DOING[upgrade.stage]}"
    total = upgrade.totals.get(upgrade.stage)
    return f"{step}: {upgrade.done:,} of about {total:,}" if total else step


class Upgrader:
    def __init__(
        self,
        rulebook: Rulebook,
        pages: Pages,
        queue: WorkQueue,
        reviser: Reviser,
        meta: Meta,
        pages_per_commit: int,
    ) -> None:
        assert meta.upgrade
        self._upgrade = meta.upgrade
        self._rulebook = rulebook
        self._pages = pages
        self._queue = queue
        self._reviser = reviser
        self._meta = meta
        self._at_once = pages_per_commit
        self._unlisted: Iterator[str] | None = None

    def advance(self, changes: Changes) -> None:
        """One commit's work, when no rule is due."""
        stages = {
            "clear": self._clear,
            "survey": self._survey,
            "check": self._check,
            "settle": self.feed,
            "withdraw": self._withdraw,
        }
        upgrade = self._upgrade
        if stages[upgrade.stage](changes):
            return
        upgrade.totals.pop(upgrade.stage, None)
        upgrade.done, upgrade.start = 0, ""
        if later := STAGES[STAGES.index(upgrade.stage) + 1 :]:
            upgrade.stage = later[0]
        else:
            self._meta.upgrade = None

    # Each stage does a piece of its work, and says whether there was any.

    def _clear(self, changes: Changes) -> bool:
        indexes = (QUEUE, WAITING, FAULTS, BLIND_SPOTS, UPGRADE)
        scans = [Scan(name, limit=self._at_once * 10) for name in indexes]
        for scan, entries in zip(scans, self._pages.store.scan(scans), strict=True):
            changes.index.update(((scan.name, entry), False) for entry in entries)
        return bool(changes.index)

    def _survey(self, changes: Changes) -> bool:
        """A listing cannot be resumed on a server that has restarted, so this one starts over."""
        if self._unlisted is None:
            assert isinstance(self._pages.store, ListableStore)
            self._unlisted, self._upgrade.totals = self._pages.store.page_keys(), {}
        keys = list(islice(self._unlisted, self._at_once))
        runs = []
        for key in keys:
            family = key.partition(SEPARATOR)[0].partition(".")[0]
            if family in _LISTED_FOR:
                self._list(_LISTED_FOR[family], key, changes)
            elif family in (RUN, DISPUTE, SHAPES, "ledger", "tally"):
                changes.pages[key] = None
                runs += [key] if family == RUN else []
        for key, data in zip(runs, self._pages.read_json(runs), strict=True):
            for read in _decode_run(data).reads:
                changes.index[read[0], reader_entry(key, read)] = False
        return bool(keys)

    def _check(self, changes: Changes) -> bool:
        keys = self._next(self._at_once)
        rules = self._rulebook.regime.rules
        for key in Revalidator(self._rulebook, self._pages).check(keys, changes):
            table = table_of(key)
            for rule in self._rulebook.driven.get(table, ()):
                book = f"{rules.index(rule):04}{SEPARATOR}{key.removeprefix(table)}"
                self._list("settle", book, changes)
        return self._strike(keys, changes)

    def feed(self, changes: Changes) -> bool:
        """Put the next books on the queue, if no earlier rule is due. Call it before each run."""
        books = self._next(_BOOKS_PER_FEED) if self._upgrade.stage == "settle" else []
        if not books:
            return False
        position = books[0].partition(SEPARATOR)[0]
        rule = self._rulebook.regime.rules[int(position)]
        if not self._queue.has_work_through(rule.name):
            books = [each for each in books if each.startswith(position)]
            for each in books:
                self._queue.rerun(run_key(rule.name, each.partition(SEPARATOR)[2]), ())
            self._strike(books, changes)
        return True

    def _withdraw(self, changes: Changes) -> bool:
        keys = self._next(self._at_once)
        if former := {key.split(SEPARATOR)[1] for key in keys} - self._reviser.kinds.keys():
            self._reviser.recall(former, self._stated_kinds())
        self._pages.load(keys)
        results: dict[str, dict[str, StoredResult]] = {key: self._pages.get(key) for key in keys}
        runs = {each.run for page in results.values() for each in page.values() if each.run}
        self._pages.load(runs)
        given: set[tuple[str, str]] = set()
        for key in runs:
            giver = self._pages.get(key)
            if is_dispute(key):
                given.add((giver.page, giver.slot))
            else:
                given.update(place for part in giver.parts for place in giver.output(part).results)
        for key, page in results.items():
            for period in sorted(period for period in page if (key, period) not in given):
                self._reviser.withdraw(key, period, page[period].run, (), changes)
        return self._strike(keys, changes)

    def _stated_kinds(self) -> set[str]:
        kinds: set[str] = set()
        for period in self._meta.closed:
            pages = Pages(self._rulebook, self._pages.store)  # let go with each: they are large
            issued = statements_of(pages, self._meta, period)
            kinds.update(line.kind for statement in issued for line in statement.lines)
        return kinds

    def _list(self, stage: Stage, item: str, changes: Changes) -> None:
        changes.index[UPGRADE, f"{stage}:{item}"] = True
        self._upgrade.totals[stage] = self._upgrade.totals.get(stage, 0) + 1

    def _next(self, limit: int) -> list[str]:
        stage = self._upgrade.stage
        scan = Scan(UPGRADE, f"{stage}:{self._upgrade.start}", f"{stage};", limit)
        return [entry.partition(":")[2] for entry in self._pages.store.scan([scan])[0]]

    def _strike(self, items: Sequence[str], changes: Changes) -> bool:
        upgrade = self._upgrade
        for item in items:
            changes.index[UPGRADE, f"{upgrade.stage}:{item}"] = False
            upgrade.start = item + "\0"
        upgrade.done += len(items)
        return bool(items)
