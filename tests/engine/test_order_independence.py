"""However events arrive, live results equal a calculation from scratch. A seed replays its run."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest

from gridsettle import settle
from gridsettle.errors import EventError
from gridsettle.regimes import registry
from tests.support.data import assert_revisions_add_up, case_events, figures
from tests.support.memory import Books


def key_of(event):
    parsed = registry.parse_event(event)
    return parsed.table.name, parsed.book, parsed.row


def altered(event, events, rng):
    """The event with one field changed: a number, a date, or a value that a sibling has."""
    fields = registry.parse_event(event).table.fields
    name = rng.choice([name for name in fields if name in event])
    if fields[name].kind == "number":
        value = str(Decimal(event[name]) * rng.choice([0, 1, Decimal("0.99"), Decimal("1.013")]))
    elif fields[name].kind == "day":
        value = str(date.fromisoformat(event[name]) + timedelta(days=rng.randint(-40, 400)))
    else:
        value = rng.choice([other for other in events if other["type"] == event["type"]]).get(name)
    changed = {field: each for field, each in {**event, name: value}.items() if each is not None}
    try:
        registry.parse_event(changed)
    except EventError:
        return event
    return changed


def shipped_parameters(regime, rng):
    catalogue = registry.rulebook(regime).catalogue
    entries = [entry for each in catalogue.definitions.values() for entry in each.shipped]
    return [
        {
            "type": f"{regime}.parameter",
            "name": entry.name,
            "valid_from": str(entry.valid_from),
            "value": str(entry.value),
            **({"subject": entry.subject} if entry.subject else {}),
        }
        for entry in rng.sample(entries, min(len(entries), 25))
    ]


def versioned_events(regime, rng):
    """Every version of every fact, and apart from that the versions that should stand."""
    base = case_events(regime) + shipped_parameters(regime, rng)
    base = [event for event in base if not event.get("retract")]
    rare = [event for event in base if "valid_from" in event] or base
    changes = [
        altered(event, base, rng) for event in rng.choices(base, k=60) + rng.choices(rare, k=30)
    ]
    retractions = [{**event, "retract": True} for event in rng.choices(base + changes, k=25)]
    later = changes + retractions
    rng.shuffle(later)

    events, standing = [], {}
    for version, event in enumerate(base + later):
        events.append({**event, "version": version})
        standing[key_of(event)] = event
    return events, [event for event in standing.values() if not event.get("retract")]


def deliver_with_crashes(books, batch, rng):
    """As the service does: a batch whose first commit was lost is delivered again."""
    acknowledged = False
    while not acknowledged or books.engine.meta.due:
        for changes in books.engine.settle([] if acknowledged else batch):
            if rng.random() < 0.05:
                books.restart()
                break
            books.commit(changes)
            acknowledged = True
            if rng.random() < 0.1:
                books.restart()
                break


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("regime", registry.regime_names())
def test_any_order_duplication_batching_and_restarts_give_the_results_from_scratch(regime, seed):
    rng = random.Random(seed)
    events, standing = versioned_events(regime, rng)
    events += rng.choices(events, k=len(events) // 4)
    rng.shuffle(events)
    books = Books(
        registry.rulebook(regime),
        cache_bytes=rng.choice([0, 20_000, 10_000_000]),
        parts_per_commit=rng.choice([3, 50, 10_000]),
    )

    while events:
        size = rng.choice([1, 1, 2, 7, 40])
        batch, events = events[:size], events[size:]
        deliver_with_crashes(books, books.numbered(batch), rng)

    from_scratch = settle(standing)
    assert not from_scratch.refused
    assert figures(books.results()) == figures(from_scratch.results())
    assert figures(books.results()) == figures(assert_revisions_add_up(books.revisions))
    meta = books.engine.meta
    assert meta.waiting == sum(from_scratch.waiting.get(regime, {}).values())
    assert meta.provisional == sum(each.status == "provisional" for each in books.results())
