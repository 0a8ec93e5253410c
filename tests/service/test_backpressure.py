"""A writer that is behind stops reading, so that its memory does not follow the backlog."""

import json

import pytest

from gridsettle.regimes import registry
from gridsettle.service.writer import BATCH_BYTES, BATCH_ENTRIES, Writer
from gridsettle.streams.batches import BATCH_BOOKS, Delivery, batches
from tests.support.events import REGIME, unit


@pytest.mark.parametrize(("entries", "size"), [(BATCH_ENTRIES // 2, 1), (1, BATCH_BYTES // 2)])
def test_many_entries_or_large_ones_fill_the_queue(live, entries, size):
    writer = Writer(registry.rulebook(REGIME), live.redis, live.keys(REGIME), "token")
    half = Delivery([b"1-1"] * entries, [{b"__data__": b"x" * size}] * entries)

    assert writer.offer(half)
    assert not writer.offer(half)


def test_a_batch_ends_at_so_many_books_and_the_next_carries_on():
    units = [unit(f"U{number}") for number in range(BATCH_BOOKS + 2)]
    ids = [f"1-{number}" for number in range(len(units))]
    entries = [{b"__data__": json.dumps(each).encode()} for each in units]

    first, second = batches(registry.parser(REGIME), [Delivery([i.encode() for i in ids], entries)])

    assert (first.ids, second.ids) == (ids[:BATCH_BOOKS], ids[BATCH_BOOKS:])
    assert (first.read_to, second.read_to) == ([first.ids[-1]], [second.ids[-1]])
