"""How many waiting facts came from one sender. A rule only says how many wait in its book."""

from collections.abc import Callable, Iterator

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META, WAITING, Totals, split_run_key, tally_runs
from gridsettle.engine.runner import Runner
from gridsettle.engine.store import Scan, Store, scan_all
from gridsettle.engine.timelines import Timelines
from gridsettle.engine.work_queue import PendingRun
from gridsettle.model.facts import FactTable
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook


def waiting_among(rulebook: Rulebook, store: Store, is_own: Callable[[str], bool]) -> int:
    """`is_own` tells the sender's events by their ids."""
    if not Pages(rulebook, store).get(META).waiting:
        return 0
    waits: dict[str, int] = {}
    for entries in scan_all(store, Scan(WAITING)):
        for entry in entries:
            _, facts, _, _, run = entry.split(SEPARATOR, 4)
            waits[run] = waits.get(run, 0) + int(facts)
    runs = [run for run in waits if split_run_key(run)[0] in rulebook.rules]
    counted: set[str] = set()
    for start in range(0, len(runs), 200):
        pages, chunk = Pages(rulebook, store), runs[start : start + 200]
        pages.load(key for run in chunk for key in _drivers(rulebook, run))
        for run in chunk:
            books = list(dict.fromkeys(_books_behind(rulebook, pages, run)))
            events = [each.event for key in books for each in pages.get(key).values() if each.fact]
            own, waiting = list(filter(is_own, events)), waits[run]
            if own and max(len(own), waiting) < len(events) and _has_facts(rulebook, run):
                waiting -= _waiting_without(rulebook, store, run, books, is_own)
            counted.update(own[: max(0, waiting)])
    return len(counted)


def _drivers(rulebook: Rulebook, run: str, kind: type = object) -> list[str]:
    rule, book = split_run_key(run)
    tables = rulebook.drivers[rulebook.rules[rule]]
    return [table.prefix + book for table in tables if isinstance(table, kind)]


def _has_facts(rulebook: Rulebook, run: str) -> bool:
    return bool(_drivers(rulebook, run, FactTable))


def _books_behind(rulebook: Rulebook, pages: Pages, run: str) -> Iterator[str]:
    """The books of facts that a rule runs for, or else those that fed its ledgers and tallies."""
    if books := _drivers(rulebook, run, FactTable):
        yield from books
        return
    for page in map(pages.get, _drivers(rulebook, run)):
        givers = tally_runs(page) if isinstance(page, Totals) else {r.run for r in page.values()}
        for giver in givers:
            if split_run_key(giver)[0] in rulebook.rules:
                yield from _books_behind(rulebook, pages, giver)


def _waiting_without(
    rulebook: Rulebook, store: Store, run: str, books: list[str], is_own: Callable[[str], bool]
) -> int:
    """Where senders share a book and only some of it waits: what would wait without this one."""
    pages = Pages(rulebook, store)
    for key in books:
        pages.put(key, {row: it for row, it in pages.get(key).items() if not is_own(it.event)})
    rule, book = split_run_key(run)
    runner = Runner(rulebook, pages, Timelines(rulebook, pages))
    outcome = runner.run(rulebook.rules[rule], book, PendingRun(set()))
    return sum(each.facts for each in outcome.waiting)
