"""A writer that is behind stops reading, so that its memory does not follow the backlog."""

import pytest

from gridsettle import registry
from gridsettle.streams.batches import Delivery
from gridsettle.streams.writer import BATCH_BYTES, BATCH_ENTRIES, Writer
from tests.support.events import REGIME


@pytest.mark.parametrize(("entries", "size"), [(BATCH_ENTRIES // 2, 1), (1, BATCH_BYTES // 2)])
def test_many_entries_or_large_ones_fill_the_queue(live, entries, size):
    writer = Writer(registry.rulebook(REGIME), live.redis, live.keys(REGIME), "token")
    half = Delivery([b"1-1"] * entries, [{b"__data__": b"x" * size}] * entries)

    assert writer.offer(half)
    assert not writer.offer(half)
