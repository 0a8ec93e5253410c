"""Orders to close, on a real server."""

import json

import pytest

from gridsettle import ClosingRefusedError
from gridsettle.streams.state import read_state
from tests.support.live import eventually
from tests.support.metering import event, reading, retracted

pytestmark = pytest.mark.long

CLOSE = event("close", period="2024-01")


def numbers(made):
    return [each.number for each in made.client.statements("made")]


def test_the_checklist_changes_nothing_and_exits_1_until_the_period_is_ready(made):
    made.send(reading(0, "b"))
    events = made.client.status("made")[0].events

    unready = made.run("close", "made", "2024-01", "--check")
    made.send(*retracted(reading(0, "b")))
    ready = made.run("close", "made", "2024-01", "--check")

    assert (unready.returncode, ready.returncode) == (1, 0)
    assert "[ ] No fact of the period is waiting\n    1 fact waits for meter b" in unready.stdout
    assert "[ ]" not in ready.stdout
    assert (numbers(made), made.client.status("made")[0].events) == ([], events + 1)


def test_an_order_sent_straight_to_the_stream_obeys_and_status_says_why(made):
    made.send(reading(0, "b"))

    made.live.redis.xadd(made.live.keys("made").events, CLOSE)
    eventually(lambda: made.client.rejects("made"))

    assert numbers(made) == []
    assert "is not ready: 1 fact waits for meter b" in made.run("status", "--regime", "made").stdout
    refused = made.run("close", "made", "2024-01", "--language", "es")
    assert (refused.returncode, "1 dato espera" in refused.stderr) == (1, True)
    forced = made.run("close", "made", "2024-01", "--force")
    assert "Overridden by force:\n    1 fact waits for meter b" in forced.stdout


@pytest.mark.parametrize(("fields", "issued"), [({"id": "january"}, [1]), ({}, [1, 2])])
def test_a_body_that_holds_an_order_is_safe_to_repeat_only_with_an_id(made, fields, issued):
    for _ in range(2):
        made.send(reading(1, kwh="2"), CLOSE | fields, reading(2, kwh="3"))

    assert numbers(made) == issued


def test_ids_survive_a_rebuild_and_an_upgrade(made):
    def edition():
        return read_state(made.live.redis, made.live.keys("made")).edition

    def assert_carried_out_already():
        again = made.run("close", "made", "2024-01", "--id", "first", "--json")
        assert json.loads(again.stdout)["id"] == first.id
        with pytest.raises(ClosingRefusedError, match="has not changed"):
            made.client.close("made", "2024-01", id="refused")
        assert numbers(made) == [1]
        verified = made.run("verify", "--regime", "made")
        assert verified.returncode == 0, verified.stdout

    first = made.client.close("made", "2024-01", id="first")
    made.send(CLOSE | {"id": "refused"}, reading(1, kwh="2"))

    made.stop()
    assert made.run("rebuild", "--regime", "made").returncode == 0
    made.service = made.live.serve("made")
    assert_carried_out_already()

    made.stop()
    before = edition()
    (made.package / "more.py").write_text("CHANGED = True\n")
    made.live.serve("made")
    eventually(lambda: edition() != before)
    assert_carried_out_already()
