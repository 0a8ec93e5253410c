"""Undos and merges across an upgrade to rules that refuse a sale over 250."""

import json

import pytest

from gridsettle.engine.engine import Engine
from gridsettle.maintenance.verify import verify
from gridsettle.model.events import EventParser
from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from gridsettle.streams.batches import Batch, Delivery, batches
from gridsettle.streams.commit import Committer
from gridsettle.streams.lease import Lease
from gridsettle.streams.log import Log
from gridsettle.streams.state import read_state
from gridsettle.streams.store import RedisStore
from tests.maintenance import fees

LAX, STRICT = (Rulebook(each, Catalogue([])) for each in (fees.MISTAKEN, fees.STRICT))


@pytest.fixture
def fee_after(live):
    """Settles sales, as (mark, amount), under some rules. Gives the fee, which `verify` agrees."""
    redis, keys, lease = live.redis, live.keys("fees"), Lease(live.redis, live.keys("fees"), 60)

    def settle(rulebook, *sales):
        for mark, amount in sales:
            opening = "" if "undo" in mark else f' {{"file":"f","sha256":"{mark}"}}'
            data = json.dumps(fees.sale("a", amount) | {"version": 5 * (amount == 900)})
            redis.xadd(keys.events, {"__data__": data, "import": mark + opening})
        assert lease.take()
        state = read_state(redis, keys)
        committer = Committer(redis, keys, lease.token, state)
        engine = Engine(rulebook, RedisStore(redis, keys), edition=str(id(rulebook)))
        entries = list(Log(redis, keys.events).between(state.cursor))
        deliveries = [Delivery(*zip(*entries, strict=True))] if entries else []
        for batch in [Batch(), *batches(EventParser(rulebook), deliveries)]:
            for changes in engine.settle(batch.events, state.now_ms):
                committer.commit(changes, engine.meta.due, batch)
                batch = Batch()
        assert verify(rulebook, redis, keys).listed == []
        results = [json.loads(fields[b"__data__"]) for _, fields in redis.xrange(keys.results)]
        return [each["values"]["fee"] for each in results if each["kind"] == "fee"][-1]

    return settle


def test_what_an_undo_puts_back_is_checked_by_todays_rules(fee_after):
    assert fee_after(LAX, ("1:1", 300), ("2:1", 100)) == "10.00"
    assert fee_after(STRICT, ("undo:2", None)) is None
    assert fee_after(LAX) == "30.00"


def test_a_fact_kept_aside_does_not_come_back_once_it_is_undone(fee_after):
    assert fee_after(LAX, ("1:1", 100), ("2:1", 900)) == "90.00"
    assert fee_after(STRICT) is None
    assert fee_after(STRICT, ("undo:2", None)) == "10.00"
    assert fee_after(LAX) == "10.00"


def test_an_undo_uncovers_a_fact_that_the_rules_take_again(fee_after):
    assert fee_after(LAX, ("1:1", 300)) == "30.00"
    assert fee_after(STRICT, ("2:1", 100)) == "10.00"
    assert fee_after(LAX, ("undo:2", None)) == "30.00"


def test_a_merge_of_a_fact_that_is_refused_later_is_refused_with_it(fee_after):
    assert fee_after(LAX, ("1:1", 300), ("+2:1", None)) == "30.00"
    assert fee_after(STRICT) is None
    assert fee_after(STRICT, ("+3:1", 200)) == "20.00"
