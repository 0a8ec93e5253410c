"""The commit script writes everything or nothing."""

import pytest

from gridsettle import ServerError
from gridsettle.engine.engine import Engine
from gridsettle.regimes import registry
from gridsettle.streams.batches import Delivery, batches
from gridsettle.streams.commit import Committer
from gridsettle.streams.lease import Lease
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore
from tests.support.events import REGIME, reading, unit
from tests.support.live import eventually


class Prepared:
    """A writer that has worked out a batch of three entries, one bad, and is about to commit it."""

    def __init__(self, live, skip=0):
        self.live, self.keys = live, live.keys(REGIME)
        for event in (unit(), reading(), {"type": "nonsense"}):
            live.redis.xadd(self.keys.events, event)
        self.lease = Lease(live.redis, self.keys, seconds=0.01)
        assert self.lease.take()
        self.state = read_state(live.redis, self.keys)
        delivery = Delivery(*zip(*live.redis.xrange(self.keys.events)[skip:], strict=True))
        (self.batch,) = batches(registry.parser(REGIME), [delivery])
        engine = Engine(registry.rulebook(REGIME), RedisStore(live.redis, self.keys))
        (self.changes,) = engine.settle(self.batch.events, now_ms=1000)

    def commit(self):
        committer = Committer(self.live.redis, self.keys, self.lease.token, self.state)
        committer.commit(self.changes, 0, self.batch)

    def assert_refused(self, words):
        def everything():
            keys = self.live.redis.keys(self.keys.prefix + "*")
            return {key: self.live.redis.dump(key) for key in keys}

        before = everything()
        with pytest.raises(ServerError, match=words):
            self.commit()
        assert everything() == before


@pytest.fixture
def prepared(live_on_each_server):
    return Prepared(live_on_each_server)


def test_facts_results_rejects_and_the_acknowledgement_arrive_together(prepared):
    prepared.commit()

    (status,) = prepared.live.client.status(REGIME)
    assert (status.events, status.lag, status.rejected) == (3, 0, 1)
    assert prepared.live.revisions(REGIME) == list(prepared.live.client.results(regime=REGIME))
    assert len(prepared.live.revisions(REGIME)) == 4


def test_a_fenced_off_writer_can_write_nothing(prepared):
    eventually(Lease(prepared.live.redis, prepared.keys, seconds=60).take)

    prepared.assert_refused("FENCED")
    assert prepared.lease.renew() is None


def test_a_commit_sent_twice_counts_once(prepared):
    prepared.commit()
    prepared.assert_refused("STALE")


def test_a_batch_that_skips_an_entry_is_refused(live):
    Prepared(live, skip=1).assert_refused("does not start at the cursor")


def test_a_key_of_the_wrong_type_is_found_before_the_first_write(prepared):
    prepared.live.redis.set(prepared.keys.rejected, "in the way")
    prepared.assert_refused("not a stream")


def test_a_strangers_entry_on_the_results_stream_is_found_before_the_first_write(prepared):
    prepared.live.redis.xadd(prepared.keys.results, {"by": "a stranger"})
    prepared.assert_refused("something else has written")
