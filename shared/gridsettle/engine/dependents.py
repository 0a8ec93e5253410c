"""Finding the runs that read a page which has changed, and putting them on the queue.

Most changes have few readers, and all are found at once. A parameter backdated over years can have
more than fit in memory. Those are *swept*: found a stretch at a time, as the queue empties, in one
pass for each rule so that the rules still run in their order.
"""

from collections.abc import Iterable, Iterator, Sequence

from gridsettle.engine.records import ANY_SUBJECT, Meta, Read, Scope, Sweep, split_run_key
from gridsettle.engine.store import Scan, Store
from gridsettle.engine.work_queue import PendingRun, WorkQueue, table_of
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook

EVERYTHING = Scope()
# However many pages changed together, this many readers of each are worth one round trip.
_FEW = 100


def reader_entry(run: str, read: Read) -> str:
    """A page's readers sort by the last day they read, so that a change skips all earlier ones."""
    _, subject, first, last = read
    return f"{last:07}{SEPARATOR}{first}{SEPARATOR}{subject}{SEPARATOR}{run}"


class Dependents:
    def __init__(
        self, rulebook: Rulebook, store: Store, meta: Meta, queue: WorkQueue, at_once: int
    ) -> None:
        self._rules = list(rulebook.rules)
        self._store = store
        self._meta = meta
        self._queue = queue
        self._at_once = at_once
        self._changed: dict[tuple[str, Scope], set[str]] = {}

    def tell(self, page: str, causes: Iterable[str], scope: Scope = EVERYTHING) -> None:
        """Note a change for `find`, which looks up all who read it in one round trip."""
        if table_of(page) in self._meta.watched:
            self._changed.setdefault((page, scope), set()).update(causes)

    def find(self) -> None:
        changed, self._changed = self._changed, {}
        if not changed:
            return
        found = self._scan(list(changed), "")
        for ((page, scope), causes), (entries, more) in zip(changed.items(), found, strict=True):
            if more:
                self._meta.sweep = sweep = self._meta.sweep or Sweep(self._rules[0])
                sweep.changes.setdefault(page, []).append((scope, causes))
                continue
            for run in _reached(scope, entries):
                self._queue.rerun(run, causes)

    def sweep(self) -> None:
        """Go on with the sweep, if there is one, until it ends or a rule must run first."""
        while (sweep := self._meta.sweep) and not self._queue.has_work_through(sweep.rule):
            changes = [(page, *each) for page in sweep.changes for each in sweep.changes[page]]
            found = self._scan([(page, scope) for page, scope, _ in changes], sweep.start)
            # All pages advance together, so that a run which read several is found once.
            end = min((entries[-1] for entries, more in found if more), default=None)
            for (_, scope, causes), (entries, _) in zip(changes, found, strict=True):
                for run in _reached(scope, (e for e in entries if end is None or e <= end)):
                    if split_run_key(run)[0] == sweep.rule:
                        self._queue.rerun(run, causes)
            if end is not None:
                sweep.start = end + "\0"
            elif later := self._rules[self._rules.index(sweep.rule) + 1 :]:
                sweep.rule, sweep.start = later[0], ""
            else:
                self._meta.sweep = None

    def catch_up(self, due: PendingRun, reads: Iterable[Read]) -> None:
        """A run that comes round before the sweep gets to it answers for those changes too."""
        if sweep := self._meta.sweep:
            for page, subject, first, last in reads:
                for scope, causes in sweep.changes.get(page, ()):
                    if _overlaps(scope, subject, first, last):
                        due.make_whole(causes)

    def _scan(
        self, changes: Sequence[tuple[str, Scope]], start: str
    ) -> list[tuple[list[str], bool]]:
        """For each change: the next readers of its page, and whether there may be more."""
        limit = max(self._at_once // len(changes), min(self._at_once, _FEW))
        scans = [
            Scan(page, max(start, f"{scope.first:07}"), None, limit) for page, scope in changes
        ]
        return [(entries, len(entries) == limit) for entries in self._store.scan(scans)]


def _reached(scope: Scope, entries: Iterable[str]) -> Iterator[str]:
    for entry in entries:
        last, first, subject, run = entry.split(SEPARATOR, 3)
        if _overlaps(scope, subject, int(first), int(last)):
            yield run


def _overlaps(scope: Scope, subject: str, first: int, last: int) -> bool:
    concerned = not scope.subject or subject in (scope.subject, ANY_SUBJECT)
    return concerned and first <= scope.last and last >= scope.first
