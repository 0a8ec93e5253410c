"""Reading from a store what is not counted yet, and which parameters are in force."""

from collections import Counter
from datetime import date

from gridsettle.engine.pages import Pages
from gridsettle.engine.records import FAULTS, WAITING
from gridsettle.engine.store import Scan, Store
from gridsettle.engine.timelines import Timelines
from gridsettle.model.messages import from_key
from gridsettle.model.parameters import ParameterEntry
from gridsettle.model.periods import SEPARATOR
from gridsettle.model.rulebook import Rulebook


def waiting_for(store: Store, books: int | None = None) -> dict[str, int]:
    """How many facts wait for each thing, over at most so many books."""
    return {str(reason): facts for reason, facts in waiting_reasons(store, books).items()}


def waiting_reasons(store: Store, books: int | None = None) -> dict[str, int]:
    """The same, by messages that have their codes."""
    counts: Counter[str] = Counter()
    for entry in store.scan([Scan(WAITING, limit=books)])[0]:
        reason, facts, _ = entry.split(SEPARATOR, 2)
        counts[from_key(reason)] += int(facts)
    return dict(counts)


def faults(store: Store, limit: int | None = None) -> list[str]:
    """The rules that are failing, each with its book and its error."""
    return store.scan([Scan(FAULTS, limit=limit)])[0]


def parameter_entries(rulebook: Rulebook, store: Store, on: date | None) -> list[ParameterEntry]:
    """For each parameter and subject, the entry in force on a day; every entry if `on` is None."""
    timelines = Timelines(rulebook, Pages(rulebook, store))
    found: list[ParameterEntry] = []
    for name in timelines.names():
        timeline = timelines.of(name)
        for subject in sorted(timeline, key=lambda whom: whom or ""):
            entries = timeline[subject]
            found += reversed(entries) if on is None else [e for e in entries if e.covers(on)][:1]
    return found
