"""Checking that results do not depend on the way that events arrive."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from gridsettle.errors import EventError
from gridsettle.model.events import Event, EventParser
from gridsettle.model.regime import Regime
from gridsettle.model.rulebook import Rulebook
from gridsettle.model.statements import Close
from gridsettle.testing.books import Books, Fields
from gridsettle.testing.results import CheckError, assert_revisions_add_up, differences, fail_on
from gridsettle.testing.scenarios import Events, load, settled

_FACTORS = (0, 1, Decimal("0.99"), Decimal("1.013"))
_LOST_COMMITS, _RESTARTS = 0.05, 0.1


def check_any_order(
    events: Events, *, regime: Regime | None = None, seeds: Iterable[int] = range(5)
) -> None:
    """Check that live results are those of one batch, however the events arrive.

    Each seed makes up corrections and retractions of the events and of shipped parameters. It then
    delivers everything shuffled, with duplicates, in batches of any size, between restarts.
    Closings are left out, since a statement is meant to depend on what came before it.
    """
    rulebook, loaded = load(events, regime)
    parse = EventParser(rulebook).parse
    facts = [each for each in loaded if parse(each).table.fact is not Close]
    chosen = list(seeds)
    if not chosen or not settled(rulebook, facts).results():
        raise CheckError("there is nothing to check: no seed, or the events give no result")
    for seed in chosen:
        try:
            _check_seed(rulebook, facts, Random(seed))
        except CheckError as error:
            raise CheckError(f"with seeds=[{seed}], {error}") from None
        except Exception as error:
            error.add_note(f"with seeds=[{seed}]")
            raise


def _check_seed(rulebook: Rulebook, given: Sequence[Fields], chance: Random) -> None:
    events, standing = _versions(rulebook, given, chance)
    events += chance.choices(events, k=len(events) // 4 + 1)
    chance.shuffle(events)
    live = Books(
        rulebook,
        cache_bytes=chance.choice([0, 20_000, 10_000_000]),
        parts_per_commit=chance.choice([3, 50, 10_000]),
    )
    while events:
        size = chance.choice([1, 1, 2, 7, 40])
        _deliver_with_crashes(live, live.numbered(events[:size]), chance)
        del events[:size]
    live.restart()

    batch, results = settled(rulebook, standing), live.results()
    fail_on(differences(results, batch.results()), "live results are not those of one batch")
    latest = assert_revisions_add_up(live.revisions)
    fail_on(differences(latest, results), "the last revisions are not the current results")
    meta = live.engine.meta
    counts = {
        "waiting facts": (meta.waiting, batch.engine.meta.waiting),
        "provisional results": (meta.provisional, sum(r.status == "provisional" for r in results)),
    }
    fail_on(
        (f"{name}: {found}, not {due}" for name, (found, due) in counts.items() if found != due),
        "the live counts are wrong",
    )


def _versions(
    rulebook: Rulebook, given: Sequence[Fields], chance: Random
) -> tuple[list[Fields], list[Fields]]:
    """Every version of every fact, and apart from that the versions that should stand."""
    parser = EventParser(rulebook)
    base = sorted(given, key=lambda event: event.get("version", 0))
    base += _shipped_parameters(rulebook, chance)
    facts = [event for event in base if not event.get("retract")]
    rare = [event for event in facts if "valid_from" in event] or facts
    picked = chance.choices(facts, k=60) + chance.choices(rare, k=30)
    later = [_altered(parser, event, facts, chance) for event in picked]
    # Few enough that most of a small scenario is left to compare.
    retracted = chance.choices(facts + later, k=min(25, len(given) // 4 + 1))
    later += [{**event, "retract": True} for event in retracted]
    chance.shuffle(later)

    events: list[Fields] = []
    standing = {}
    for version, event in enumerate(base + later):
        events.append({**event, "version": version})
        parsed = parser.parse(event)
        standing[parsed.table.name, parsed.book, parsed.row] = event
    return events, [event for event in standing.values() if not event.get("retract")]


def _shipped_parameters(rulebook: Rulebook, chance: Random) -> list[Fields]:
    entries = [entry for each in rulebook.catalogue.definitions.values() for entry in each.shipped]
    return [
        {
            "type": f"{rulebook.name}.parameter",
            "name": entry.name,
            "valid_from": str(entry.valid_from),
            "value": str(entry.value),
            **({"subject": entry.subject} if entry.subject else {}),
        }
        for entry in chance.sample(entries, min(len(entries), 25))
    ]


def _altered(
    parser: EventParser, event: Fields, events: Sequence[Fields], chance: Random
) -> Fields:
    """The event with one field changed: a number, a day, or a value that a sibling has."""
    fields = parser.parse(event).table.fields
    name = chance.choice([name for name in fields if name in event])
    value: object
    if fields[name].kind == "number":
        value = str(Decimal(event[name]) * chance.choice(_FACTORS))
    elif fields[name].kind == "day":
        value = str(date.fromisoformat(event[name]) + timedelta(days=chance.randint(-40, 400)))
    else:
        value = chance.choice([each for each in events if each["type"] == event["type"]]).get(name)
    changed = {field: each for field, each in {**event, name: value}.items() if each is not None}
    try:
        parser.parse(changed)
    except EventError:
        return event
    return changed


def _deliver_with_crashes(books: Books, batch: list[tuple[str, Event]], chance: Random) -> None:
    """As the service does: a batch whose first commit was lost is delivered again."""
    acknowledged = False
    while not acknowledged or books.engine.meta.due:
        for changes in books.engine.settle([] if acknowledged else batch):
            lost = chance.random() < _LOST_COMMITS
            if not lost:
                books.commit(changes)
                acknowledged = True
            if lost or chance.random() < _RESTARTS:
                books.restart()
                break
