"""Settling events on a scratch copy of a regime's state."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from msgspec import structs

from gridsettle.compare.answers import WhatIf
from gridsettle.engine.arrivals import Arrival
from gridsettle.engine.engine import Engine
from gridsettle.engine.fact_changes import Watch
from gridsettle.engine.pages import Pages
from gridsettle.engine.query import Selection
from gridsettle.engine.records import StoredResult, results_key
from gridsettle.engine.revisions import delta
from gridsettle.engine.store import MemoryStore, Store
from gridsettle.inputs import Input, checked
from gridsettle.model.events import Event
from gridsettle.model.frames import Frame
from gridsettle.model.messages import message
from gridsettle.model.results import Refusal, Result
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close
from gridsettle.regimes import registry
from gridsettle.streams.snapshot import Reader

_NO_CLOSING = message("closing-tried", "a closing changes no result, so it cannot be tried")


def what_if(events: Iterable[Input] | Frame, selection: Selection, read: Reader) -> WhatIf:
    refused: list[Refusal] = []
    batches: dict[str, list[tuple[str, Event]]] = {}
    for number, event in enumerate(checked(events, refused.append), start=1):
        if event.table.fact is Close:
            refused.append(Refusal(event.table.event_type, _NO_CLOSING))
        else:
            batches.setdefault(event.regime, []).append((f"0-{number}", event))
    answers = [
        read(regime, partial(tried, registry.rulebook(regime), batch, selection))
        for regime, batch in sorted(batches.items())
    ]
    return WhatIf(
        [result for each in answers for result in each.results],
        refused + [fault for each in answers for fault in each.refused],
        sum(each.ignored for each in answers),
    )


def tried(
    rulebook: Rulebook, events: Sequence[tuple[str, Event]], selection: Selection, store: Store
) -> WhatIf:
    """What one regime's events would do to a store, which is only read."""
    today = caught_up(rulebook, store)
    return settle_on(rulebook, events, selection.takes, today, MemoryStore(today), None, [])


def caught_up(rulebook: Rulebook, store: Store) -> Store:
    """A copy with any restatement under way finished, so that none of it is put down to a trial."""
    today = MemoryStore(store)
    engine = Engine(rulebook, today)
    if engine.meta.due:
        for changes in engine.settle([]):
            today.commit(changes)
    return today


def settle_on(
    rulebook: Rulebook,
    events: Sequence[Arrival],
    takes: Callable[[Result], bool],
    today: Store,
    scratch: MemoryStore,
    watch: Watch | None,
    rejects: list[Refusal],
) -> WhatIf:
    """Settle on `scratch`, a copy of `today`, and compare. Refused merges go to `rejects`."""
    last: dict[tuple[str, str, str], Result] = {}
    faults: list[Refusal] = []
    counted = 0
    for changes in Engine(rulebook, scratch, watch=watch).settle(events):
        scratch.commit(changes)
        counted += changes.counted
        rejects += (refusal for refusal, _ in changes.rejects)
        faults += (Refusal(rulebook.name, each.reason, each.reason_code) for each in changes.faults)
        for result in filter(takes, (each.result for each in changes.revisions)):
            last[result.kind, result.subject, result.period] = result

    pages, kinds = Pages(rulebook, today), list(rulebook.kinds)
    pages.load(results_key(*identity) for identity in last)
    results = []
    for identity in sorted(last, key=lambda each: (kinds.index(each[0]), each)):
        current: StoredResult | None = pages.get(results_key(*identity)).get(identity[2])
        if changed := _against(rulebook, current.result if current else None, last[identity]):
            results.append(changed)
    return WhatIf(results, faults, len(events) - counted)


def _against(rulebook: Rulebook, old: Result | None, new: Result) -> Result | None:
    """A large change can revise a result several times: make them one, or none if they cancel."""
    if new.status == "withdrawn" and (old is None or old.status == "withdrawn"):
        return None
    if old and _says(old) == _says(new):
        return None
    change = delta(rulebook.kinds[new.kind], old.values if old else {}, new.values)
    return structs.replace(new, revision=old.revision + 1 if old else 1, delta=change)


def _says(result: Result) -> tuple[object, ...]:
    return result.status, result.values, result.missing, result.notes
