"""Reading current results from a store."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import BY_PERIOD, BY_SUBJECT, StoredResult, results_key
from gridsettle.engine.store import Scan, Store, scan_all
from gridsettle.model.periods import SEPARATOR, group_of, within
from gridsettle.model.results import Result
from gridsettle.model.rulebook import Rulebook

_END = "\U0010ffff"


@dataclass(frozen=True, slots=True)
class Selection:
    """Which results are wanted. With a kind, a period also takes in the periods within it."""

    kind: str | None = None
    subject: str | None = None
    period: str | None = None

    def takes_period(self, period: str) -> bool:
        if self.period is None:
            return True
        return within(period, self.period) if self.kind else period == self.period

    def takes(self, result: Result) -> bool:
        return (
            self.kind in (None, result.kind)
            and self.subject in (None, result.subject)
            and self.takes_period(result.period)
        )


def current_results(
    rulebook: Rulebook,
    store: Store,
    selection: Selection,
    after: tuple[str, str, str] | None = None,
) -> Iterator[Result]:
    """The results that are not withdrawn. `after` is a kind, subject and period to resume at."""
    results = (current.result for current in stored_results(rulebook, store, selection, after))
    return (result for result in results if result.status != "withdrawn")


def stored_results(
    rulebook: Rulebook,
    store: Store,
    selection: Selection,
    after: tuple[str, str, str] | None = None,
    is_sought: Callable[[str], bool] | None = None,
) -> Iterator[StoredResult]:
    """The latest revisions, withdrawn or not: by kind, in an order fixed by the selection.

    Nothing is read of a subject that `is_sought` turns down.
    """
    pages = Pages(rulebook, store, cache_bytes=0)
    kinds = list(rulebook.kinds)
    if selection.kind and selection.kind not in kinds:  # one that earlier rules gave
        kinds.append(selection.kind)
    for kind in kinds[kinds.index(after[0]) if after else 0 :]:
        if selection.kind not in (None, kind):
            continue
        resume = after[1:] if after and after[0] == kind else None
        for listed in _pages_of(store, kind, selection, resume):
            chunk = [each for each in listed if is_sought(each[0])] if is_sought else listed
            keys = [results_key(kind, subject, group) for subject, group in chunk]
            pages.load(keys)
            for key, (subject, group) in zip(keys, chunk, strict=True):
                seen = (
                    resume[1]
                    if resume and (resume[0], group_of(resume[1])) == (subject, group)
                    else ""
                )
                for period, current in sorted(pages.get(key).items()):
                    if period > seen and selection.takes_period(period):
                        yield current
            pages.flush()


def _pages_of(
    store: Store, kind: str, selection: Selection, resume: tuple[str, str] | None
) -> Iterator[list[tuple[str, str]]]:
    """The subject and period of each page that may hold a selected result, a chunk at a time."""
    prefix = group_of(selection.period or "")
    by_period = selection.subject is None and selection.period is not None
    if by_period and not selection.kind:
        prefix += SEPARATOR  # that very period, and none within it
    if selection.subject is not None:
        prefix = f"{selection.subject}{SEPARATOR}{prefix}"
    order = -1 if by_period else 1
    start = SEPARATOR.join((resume[0], group_of(resume[1]))[::order]) if resume else ""
    index = (BY_PERIOD if by_period else BY_SUBJECT) + kind
    for entries in scan_all(store, Scan(index, max(prefix, start), prefix + _END), chunk=200):
        pairs = (entry.split(SEPARATOR)[::order] for entry in entries)
        yield [(subject, group) for subject, group in pairs]
