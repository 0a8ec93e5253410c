"""What publishing some events, or an undo, would do: tried on a scratch copy of the state."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from msgspec import structs

from gridsettle.compare.what_if import caught_up, settle_on
from gridsettle.engine.arrivals import Imported, Undo
from gridsettle.engine.fact_changes import Watch, place_of
from gridsettle.engine.pages import Pages
from gridsettle.engine.records import META, StoredImport, import_key
from gridsettle.engine.revisions import closed_period, entry_order
from gridsettle.engine.senders import waiting_among
from gridsettle.engine.store import MemoryStore, Store
from gridsettle.inputs import Input
from gridsettle.model.events import Event
from gridsettle.model.frames import Frame
from gridsettle.model.imports import FactList, Import, Preview, Undone
from gridsettle.model.messages import message
from gridsettle.model.origins import InputFile
from gridsettle.model.outcomes import Counts
from gridsettle.model.results import Refusal
from gridsettle.model.statements import Close
from gridsettle.publishing.marking import Marker, taken
from gridsettle.regimes import registry
from gridsettle.streams.snapshot import Reader

_NO_CLOSING = message("closing-previewed", "a closing is not previewed: see `close --check`")


def preview(
    events: Iterable[Input] | Frame,
    last_number: int,
    read: Reader,
    *,
    keep_later: bool,
    merge: bool,
) -> Preview:
    refused: list[Refusal] = []
    markers: dict[InputFile, Marker] = {}
    items: dict[str, list[Event | Imported | Undo]] = {}
    for event in taken(events, refused.append, keep_later=keep_later, merge=merge):
        if event.table.fact is Close:
            refused.append(Refusal(event.table.event_type, _NO_CLOSING))
            continue
        if (file := event.origin and event.origin.file) and file not in markers:
            markers[file] = Marker(last_number + len(markers) + 1, file, keep_later)
        items.setdefault(event.regime, []).append(markers[file].mark(event) if file else event)
    return _of_all(items, refused, read)


def preview_undo(found: Import, read: Reader) -> Preview:
    return _of_all({regime: [Undo(found.number)] for regime in found.regimes}, [], read)


def _of_all(
    items: Mapping[str, Sequence[Event | Imported | Undo]], refused: list[Refusal], read: Reader
) -> Preview:
    parts = [read(regime, partial(_of_regime, regime, items[regime])) for regime in sorted(items)]
    counts: Counter[str] = Counter(refused=len(refused))
    reverted, undone = FactList(), Undone()
    for each in parts:
        counts.update(structs.asdict(each.counts))
        reverted.extend(each.reverted)
        undone.extend(each.undone or Undone())
    return Preview(
        Counts(**counts),
        [fact for each in parts for fact in each.facts],
        [result for each in parts for result in each.results],
        {regime: periods for each in parts for regime, periods in each.closed.items()},
        refused + [refusal for each in parts for refusal in each.refused],
        {file: number for each in parts for file, number in each.repeats.items()},
        reverted,
        undone if any(each.undone for each in parts) else None,
    )


def _of_regime(regime: str, items: Sequence[Event | Imported | Undo], store: Store) -> Preview:
    rulebook = registry.rulebook(regime)
    today = caught_up(rulebook, store)
    before = Pages(rulebook, today)
    meta = before.get(META)
    moment = entry_order(meta.cause)[0] + 1
    arrivals = {f"{moment}-{position}": item for position, item in enumerate(items)}
    scratch, watch, rejects = MemoryStore(today), Watch(), list[Refusal]()
    tried = settle_on(
        rulebook,
        list(arrivals.items()),
        lambda result: rulebook.kinds[result.kind].summary,
        today,
        scratch,
        watch,
        rejects,
    )
    after = Pages(rulebook, scratch)
    refused = []
    for each in rejects:
        item = arrivals[each.where]
        assert isinstance(item, Imported)
        refused.append(structs.replace(each, where=str(place_of(after, item.origin))))
    repeats: dict[str, int] = {}
    reverted, undone = FactList(), None
    for number in dict.fromkeys(each.number for each in items if not isinstance(each, Event)):
        stored: StoredImport = after.get(import_key(number))
        if not stored.undone:
            reverted.extend(stored.reverted)
            repeats |= {stored.file: stored.repeats} if stored.repeats else {}
        elif not before.get(import_key(number)).undone:
            undone = stored.undone
    periods = {closed_period(meta.closed, each.period) for each in tried.results if each.delta}
    closed = sorted(filter(None, periods))
    return Preview(
        Counts(**watch.counts, waiting=waiting_among(rulebook, scratch, arrivals.__contains__)),
        watch.facts,
        tried.results,
        {regime: closed} if closed else {},
        refused + tried.refused,
        repeats,
        reverted,
        undone,
    )
