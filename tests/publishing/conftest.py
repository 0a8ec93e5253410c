import itertools
import json

import pytest

from gridsettle import read_events
from gridsettle.engine.engine import Engine
from gridsettle.regimes import registry
from gridsettle.regimes.editions import edition_of
from gridsettle.streams.batches import Batch, Delivery, batches
from gridsettle.streams.commit import Committer
from gridsettle.streams.lease import Lease
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore
from tests.maintenance.conftest import Settled
from tests.support.events import REGIME


class Desk(Settled):
    """An analyst's files, published through the library and settled by this process."""

    def __init__(self, live, folder, regime=REGIME):
        super().__init__(live)
        self.keys, self.rulebook = live.keys(regime), registry.rulebook(regime)
        self.client, self.folder = live.client, folder
        self._names = (f"file-{number}.jsonl" for number in itertools.count(1))

    def send(self, *events, commits=None, edition=None, **options):
        """Send loose events, and be a service that ends when idle or is killed after `commits`."""
        for event in events:
            self.redis.xadd(self.keys.events, {"__data__": json.dumps(event)})
        lease = Lease(self.redis, self.keys, 60, edition_of(self.rulebook.name))
        edition = edition or edition_of(self.rulebook.name)
        assert lease.take()
        state = read_state(self.redis, self.keys)
        committer = Committer(self.redis, self.keys, lease.token, state)
        store = RedisStore(self.redis, self.keys)
        engine = Engine(self.rulebook, store, edition=edition, **options)
        entries = self.entries(self.keys.events, state.cursor)
        deliveries = [Delivery(*zip(*entries, strict=True))] if entries else []
        arrived = list(batches(registry.parser(self.rulebook.name), deliveries))
        try:
            for batch in [Batch()] * bool(state.due or not arrived) + arrived:
                for changes in engine.settle(batch.events, state.now_ms):
                    committer.commit(changes, engine.meta.due, batch)
                    batch = Batch()
                    if committer.commits - state.commits == commits:
                        return
        finally:
            lease.release()

    def file(self, *events):
        path = self.folder / next(self._names)
        path.write_text("".join(json.dumps(event) + "\n" for event in events))
        return path

    def publish(self, path, **options):
        events = read_events(path, partial=options.get("merge", False))
        return self.settle(self.client.publish(events, **options))

    def undo(self, number):
        return self.settle(self.client.undo(number)).imports[0]

    def settle(self, receipt):
        if receipt.last_ids:
            self.send()
        return self.client.wait(receipt)

    def energy(self):
        months = self.client.results(kind="unit-month")
        return {each.subject: each.values["energy"] for each in months}


@pytest.fixture
def desk(live, tmp_path):
    return Desk(live, tmp_path)
