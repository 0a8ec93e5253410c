import json

import pytest

from gridsettle.engine.engine import Engine
from gridsettle.maintenance.verify import verify
from gridsettle.regimes import registry
from gridsettle.regimes.editions import edition_of
from gridsettle.streams.batches import Delivery, batches
from gridsettle.streams.commit import Committer
from gridsettle.streams.lease import Lease
from gridsettle.streams.log import Log
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore
from tests.maintenance.market import Market
from tests.support.events import REGIME, month_of, reading

CLOSE = {"type": "ar-generation.close", "period": "2023-09", "force": True}


class Settled:
    """ar-generation on a real server, settled by this process so that no test waits for a start."""

    def __init__(self, live):
        self.live, self.redis, self.keys = live, live.redis, live.keys(REGIME)
        self.rulebook = registry.rulebook(REGIME)

    def send(self, *events, commits=None, **options):
        for event in events:
            self.redis.xadd(self.keys.events, {"__data__": json.dumps(event)})
        lease = Lease(self.redis, self.keys, 60, edition_of(REGIME))
        assert lease.take()
        state = read_state(self.redis, self.keys)
        committer = Committer(self.redis, self.keys, lease.token, state)
        store = RedisStore(self.redis, self.keys)
        engine = Engine(self.rulebook, store, edition=edition_of(REGIME), **options)
        delivery = Delivery(*zip(*self.entries(self.keys.events, state.cursor), strict=True))
        for batch in batches(registry.parser(REGIME), [delivery]):
            for changes in engine.settle(batch.events, state.now_ms):
                committer.commit(changes, engine.meta.due, batch)
                batch = type(batch)()
                if committer.commits - state.commits == commits:
                    break
        lease.release()

    def entries(self, stream, *bounds):
        return list(Log(self.redis, stream).between(*bounds))

    def verify(self, **options):
        return verify(self.rulebook, self.redis, self.keys, **options)

    def everything(self):
        return {key: self.redis.dump(key) for key in self.redis.keys(self.keys.prefix + "*")}


@pytest.fixture
def market(live, tmp_path):
    return Market(live, tmp_path)


@pytest.fixture
def settled(live):
    """Two units' first day and a bad entry; then a closing, a correction, a closing, another."""
    made = Settled(live)
    made.send(*month_of(2, hours=24), {"type": "nonsense"})
    made.send(CLOSE, reading(hour=1, energy_mwh="10"))
    made.send(CLOSE, reading(hour=2, energy_mwh="20"))
    return made
