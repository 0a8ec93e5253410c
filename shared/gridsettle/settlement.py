"""Settling events in memory, through the same engine as the services."""

from collections.abc import Iterable, Iterator

from msgspec import structs

from gridsettle.engine.engine import Engine
from gridsettle.engine.gaps import gaps
from gridsettle.engine.listings import faults, waiting_reasons
from gridsettle.engine.query import Selection, current_results
from gridsettle.engine.revisions import first_delta
from gridsettle.engine.store import MemoryStore
from gridsettle.engine.unmatched import unmatched
from gridsettle.inputs import Input, checked
from gridsettle.model.events import Event
from gridsettle.model.frames import Frame
from gridsettle.model.gaps import Gap
from gridsettle.model.messages import Coded, parted
from gridsettle.model.results import Refusal, Result
from gridsettle.regimes import registry

_BATCH = 40_000


class Settlement:
    """What `settle` found."""

    def __init__(self, stores: dict[str, MemoryStore], refused: list[Refusal]) -> None:
        self._stores = dict(sorted(stores.items()))
        self.refused = refused
        """The events that were not taken, and the rules that failed."""
        self.waiting: dict[str, dict[str, int]] = {}
        """By regime: what facts that do not count yet are waiting for, and how many of them."""
        self.waiting_codes: dict[str, tuple[Coded, ...]] = {}
        """By regime: the code and arguments of each of those, in order. Empty if none has any."""
        for regime, store in self._stores.items():
            if reasons := waiting_reasons(store):
                texts, self.waiting_codes[regime] = parted(list(reasons))
                self.waiting[regime] = dict(zip(texts, reasons.values(), strict=True))

    def gaps(
        self, regime: str | None = None, period: str | None = None, *, subject: str | None = None
    ) -> list[Gap]:
        """All that stands between a period, or every period, and its closing.

        Without `regime`, that is in the regimes that got events.
        """
        names = list(self._stores) if regime is None else registry.regime_names(regime)
        return [
            gap
            for name in names
            for gap in gaps(
                registry.rulebook(name), period, subject, self._stores.get(name) or MemoryStore()
            )
        ]

    def results(
        self,
        *,
        regime: str | None = None,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
    ) -> Iterator[Result]:
        """The results, each as a first revision. With a kind, a period takes in those within it."""
        selection = Selection(kind, subject, period)
        for name in registry.regimes_with(regime, kind):
            if store := self._stores.get(name):
                for result in current_results(registry.rulebook(name), store, selection):
                    if result.revision == 1:
                        yield result
                    else:  # how a long input was cut into batches is nobody's concern
                        yield structs.replace(result, revision=1, delta=first_delta(result.values))

    def unmatched(
        self,
        *,
        regime: str | None = None,
        kind: str | None = None,
        subject: str | None = None,
        period: str | None = None,
    ) -> str | None:
        """When `results` gave nothing: a warning that names the filter to blame, if one is."""
        names = [name for name in registry.regimes_with(regime, kind) if name in self._stores]
        states = [(registry.rulebook(name), self._stores[name]) for name in names]
        return unmatched(states, Selection(kind, subject, period), regime)


def settle(events: Iterable[Input] | Frame) -> Settlement:
    """Settle events or tables of any installed regimes from scratch, with no server."""
    refused: list[Refusal] = []
    stores: dict[str, MemoryStore] = {}
    engines: dict[str, Engine] = {}
    batches: dict[str, list[tuple[str, Event]]] = {}

    def settle_batch(regime: str) -> None:
        if regime not in engines:
            stores[regime] = MemoryStore()
            engines[regime] = Engine(registry.rulebook(regime), stores[regime])
        for changes in engines[regime].settle(batches.pop(regime)):
            stores[regime].commit(changes)
            refused.extend(structs.replace(each, where=regime) for each in changes.refusals)

    for number, event in enumerate(checked(events, refused.append), start=1):
        batch = batches.setdefault(event.regime, [])
        batch.append((f"0-{number}", event))
        if len(batch) == _BATCH:
            settle_batch(event.regime)
    for regime in list(batches):
        settle_batch(regime)
    refused += (Refusal(name, fault) for name, store in stores.items() for fault in faults(store))
    return Settlement(stores, refused)
