"""One test for each default of the libraries that would lose or bend data."""

import asyncio
import json

import pytest
from faststream.redis import RedisBroker

from tests.support.events import REGIME, month_of, reading, unit
from tests.support.live import eventually

pytestmark = pytest.mark.long


@pytest.fixture
def live(live_on_each_server):
    return live_on_each_server


def add(live, data):
    return live.redis.xadd(live.keys(REGIME).events, {"__data__": data}).decode()


def paid(live):
    eventually(lambda: live.caught_up(REGIME))
    return [
        each.values["paid_mwh"] for each in live.client.results(regime=REGIME, kind="unit-hour")
    ]


def test_events_sent_before_the_first_start_are_settled(live):
    live.client.publish([unit(), reading()])
    live.serve(REGIME)
    assert paid(live) == ["100"]


def test_entries_that_a_dead_consumer_left_pending_are_settled_along_with_new_ones(live):
    events = live.keys(REGIME).events
    live.client.publish(month_of(1, hours=300))
    live.redis.xgroup_create(events, "gridsettle", "0")
    assert live.redis.xreadgroup("gridsettle", "dead", {events: ">"})
    live.client.publish([reading(hour=300)])

    live.serve(REGIME)

    assert len(paid(live)) == 301


def test_one_bad_entry_costs_no_other_in_its_batch(live):
    add(live, json.dumps(unit()))
    add(live, json.dumps(reading(hour=0)))
    bad = [
        add(live, data) for data in (b"{broken \xff", b"", json.dumps({"type": "co-losses.bus"}))
    ]
    bad.append(add(live, json.dumps(reading(source="x" * 70_000))))
    add(live, json.dumps(reading(hour=1)))

    live.serve(REGIME)

    assert paid(live) == ["100", "100"]
    rejects = live.client.rejects(REGIME)[::-1]
    assert [each.id for each in rejects] == bad
    assert rejects[0].data == "{broken \\xff"
    assert [each.reason.split(":")[0] for each in rejects] == [
        "bad JSON",
        "bad JSON",
        "type",
        "event",
    ]


def test_a_json_number_never_passes_through_a_float(live):
    add(live, json.dumps(unit()))
    add(live, json.dumps(reading(energy_mwh="HERE")).replace('"HERE"', "0.30000000000000000001"))
    live.serve(REGIME)
    assert paid(live) == ["0.30000000000000000001"]


def test_nan_and_huge_exponents_are_rejected_and_small_values_have_no_exponent(live):
    for event in (
        unit(),
        reading(energy_mwh="1E-7"),
        reading(energy_mwh="NaN"),
        reading(energy_mwh="1e999999"),
    ):
        add(live, json.dumps(event))
    live.serve(REGIME)
    assert paid(live) == ["0.0000001"]
    assert [each.reason[:10] for each in live.client.rejects(REGIME)] == ["energy_mwh"] * 2


def test_results_and_published_events_are_plain_json(live):
    live.serve(REGIME)
    live.settle([unit(), reading()])
    keys = live.keys(REGIME)

    (_, event), (_, result) = (
        live.redis.xrange(key, count=1)[0] for key in (keys.events, keys.results)
    )

    assert json.loads(event[b"__data__"])["unit"] == "U1"
    assert list(json.loads(result[b"__data__"])) == [
        *("regime", "kind", "subject", "period", "revision", "status"),
        *("values", "delta", "missing", "notes", "cause"),
    ]


def test_faststreams_envelope_and_flat_fields_are_both_taken(live):
    events = live.keys(REGIME).events

    async def publish():
        async with RedisBroker(live.url) as broker:
            await broker.publish(reading(hour=0, energy_mwh="1.5"), stream=events)

    asyncio.run(publish())
    live.redis.xadd(events, unit(digo="true"))
    live.redis.xadd(events, reading(hour=1, energy_mwh="2.5", version="3"))
    live.serve(REGIME)

    assert paid(live) == ["1.5", "2.5"]


def test_a_deleted_group_stops_nothing_and_comes_back(live):
    events = live.keys(REGIME).events
    service = live.serve(REGIME)
    live.settle([unit(), reading()])

    assert live.redis.xgroup_destroy(events, "gridsettle")
    receipt = live.settle([reading(hour=1)])

    assert service.poll() is None
    assert len(paid(live)) == 2
    (group,) = live.redis.xinfo_groups(events)
    assert group["last-delivered-id"].decode() == receipt.last_ids[REGIME]
    assert (group["pending"], group["lag"]) == (0, 0)
