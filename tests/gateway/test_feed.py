"""The feed only relays the results streams, so most of these write revisions there directly."""

import json
import socket

import psutil
import pytest

from tests.gateway.serving import Gateway
from tests.support.events import REGIME, reading, unit
from tests.support.live import eventually

pytestmark = pytest.mark.long


def publish(gateway, revisions, regime=REGIME, subject="U1", note=""):
    with gateway.live.redis.pipeline(transaction=False) as pipeline:
        for revision in revisions:
            result = {
                "regime": regime,
                "kind": "unit-month",
                "subject": subject,
                "period": "2023-09",
                "revision": revision,
                "status": "complete",
                "values": {},
                "delta": {},
                "missing": [],
                "notes": [note],
                "cause": "0-0",
            }
            pipeline.xadd(gateway.live.keys(regime).results, {"__data__": json.dumps(result)})
        pipeline.execute()


def trim(gateway, keep):
    gateway.live.redis.xtrim(gateway.live.keys(REGIME).results, keep, approximate=False)


def revisions(messages):
    return [each["event"] or each["revision"] for each in messages]


def test_a_posted_correction_arrives_with_its_delta(settling):
    settling.live.settle([unit(), reading(energy_mwh="100")])

    with settling.feed(kind="unit-month", subject="U1", period="2023-09") as feed:
        settling.http.post("events", json=[reading(energy_mwh="101.5", version=1)])
        (result,) = feed.take(1)

    assert (result["revision"], result["delta"]["energy_mwh"]) == (2, "1.5")


def test_it_resumes_at_any_message_with_no_gap_or_repeat(live_on_each_server):
    gateway = Gateway(live_on_each_server)
    with gateway.feed() as feed:
        position = feed.last_id
    seen = []
    for start in range(0, 900, 300):
        for regime in (REGIME, "co-losses"):
            publish(gateway, range(start + 1, start + 301), regime)
        for count in (1, 198, 401):
            with gateway.feed(position) as feed:
                seen += feed.take(count)
                position = feed.last_id

    for regime in (REGIME, "co-losses"):
        assert revisions(each for each in seen if each["regime"] == regime) == [*range(1, 901)]


def test_it_starts_at_the_present_unless_asked_for_the_start(bare):
    publish(bare, [1, 2, 3])
    trim(bare, keep=2)

    with bare.feed() as present, bare.feed(after="start") as start:
        publish(bare, [4])
        assert revisions(present.take(1)) == [4]
        assert revisions(start.take(3)) == [2, 3, 4]


@pytest.mark.parametrize(
    ("kept", "expected"), [(3, [3, 4, 5]), (2, [3, 4, 5]), (1, ["gap", 5]), (0, ["gap", 5])]
)
def test_it_says_so_exactly_when_revisions_were_trimmed_away(bare, kept, expected):
    publish(bare, [1, 2, 3, 4])
    with bare.feed(after="start") as feed:
        feed.take(2)
    trim(bare, kept)

    with bare.feed(feed.last_id) as resumed:
        found = resumed.take(len(expected) - 1)
        publish(bare, [5])
        assert revisions(found + resumed.take(1)) == expected


def test_a_position_on_a_stream_that_was_replaced_is_a_gap(bare):
    publish(bare, [1, 2])
    with bare.feed() as feed:
        bare.live.redis.delete(bare.live.keys(REGIME).results)
    publish(bare, [1, 2, 3])

    with bare.feed(feed.last_id) as resumed:
        (gap,) = resumed.take(1)

    assert (gap["event"], gap["regime"]) == ("gap", REGIME)
    assert "read the current results again" in gap["error"]


def test_a_filter_that_matches_nothing_still_moves_its_position(bare):
    with bare.feed(regime=REGIME, subject="U2") as feed:
        publish(bare, range(1, 11))
        eventually(lambda: "data" not in feed.message() and feed.last_id.endswith(":10"))
    trim(bare, keep=0)
    publish(bare, [1], subject="U2")

    with bare.feed(feed.last_id, regime=REGIME, subject="U2") as resumed:
        assert revisions(resumed.take(1)) == [1]


@pytest.mark.parametrize("position", ["12-0", f"{REGIME}:{'9' * 30}-0:1", "x:1-1:1,"])
def test_a_position_that_it_never_gave_is_refused(bare, position):
    response = bare.http.get("feed", headers={"Last-Event-ID": position})

    assert response.status_code == 400
    assert "position" in response.json()["error"]


def test_clients_that_do_not_read_hold_little_memory_and_delay_nobody(bare):
    stalled_clients, count, note = 10, 20_000, "x" * 1000
    process = psutil.Process(bare.process.pid)
    before = process.memory_info().rss
    stalled = [socket.create_connection(("127.0.0.1", bare.port)) for _ in range(stalled_clients)]
    try:
        for client in stalled:
            client.sendall(b"GET /api/v1/feed HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert client.recv(100).startswith(b"HTTP/1.1 200")
        with bare.feed() as feed:
            publish(bare, range(1, count + 1), note=note)
            assert revisions(feed.take(count)) == [*range(1, count + 1)]
        grown = process.memory_info().rss - before
    finally:
        for client in stalled:
            client.close()

    assert grown < stalled_clients * count * len(note) / 5
    eventually(lambda: "gateway_feeds 0.0" in bare.http.get(f"{bare.url}/metrics").text)


def test_one_feed_too_many_is_refused_until_another_closes(live):
    gateway = Gateway(live, {"GRIDSETTLE_MAX_FEEDS": "1"})

    def status():
        with gateway.http.stream("GET", "feed") as response:
            return response.status_code

    with gateway.feed():
        assert status() == 429
    assert eventually(lambda: status() == 200)
