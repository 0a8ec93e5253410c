"""A regime written for the first release, installed as a third party would. Never edit it."""

import pytest

from tests.support.data import assert_revisions_add_up, figures, json_lines
from tests.support.live import run
from tests.support.outside import RELEASED, install

pytestmark = pytest.mark.long

EVENTS = RELEASED / "gridsettle_feed_in" / "example" / "events.jsonl"
NEW_PRICE = EVENTS.parent / "changes" / "1-backdated-price.jsonl"

# At 0.085 a kWh, 41 kWh earn 3.485, 38 earn 3.23 and 12.4 earn 1.054.
PAYMENTS = {
    ("barn", "2024-06-01"): "3.49",
    ("barn", "2024-06-02"): "3.23",
    ("house", "2024-06-01"): "1.05",
    ("farm", "2024-06"): "7.77",
}


@pytest.fixture(scope="module")
def plugged_in(tmp_path_factory):
    return install(RELEASED, tmp_path_factory.mktemp("released"))


def results_of(done):
    assert done.returncode == 0, done.stderr
    return json_lines(done.stdout)


def payments(results):
    return {(each["subject"], each["period"]): each["values"]["payment"] for each in results}


def test_its_events_are_refused_until_it_is_installed():
    done = run("settle", EVENTS)

    assert done.returncode == 1
    assert "installed regime" in done.stderr


def test_it_settles_with_no_server(plugged_in):
    assert payments(results_of(run("settle", EVENTS, "--json", env=plugged_in))) == PAYMENTS


def test_it_gets_a_live_service_with_revisions_and_deltas(plugged_in, live):
    live.serve("feed-in", env=plugged_in)
    for path in (EVENTS, NEW_PRICE):
        done = live.run("publish", path, "--wait", env=plugged_in)
        assert done.returncode == 0, done.stderr

    results = results_of(live.run("results", "--regime", "feed-in", "--json", env=plugged_in))

    restated = {("barn", "2024-06-02"): "3.80", ("farm", "2024-06"): "8.34"}
    assert payments(results) == PAYMENTS | restated
    assert [each["delta"] for each in results if (each["subject"], each["period"]) in restated] == [
        {"payment": "0.57"}
    ] * 2
    entries = live.redis.xrange(live.keys("feed-in").results)
    revisions = json_lines("\n".join(fields[b"__data__"].decode() for _, fields in entries))
    assert figures(assert_revisions_add_up(revisions)) == figures(results)


def test_a_day_with_no_price_is_null_and_an_unregistered_meter_waits(plugged_in, tmp_path):
    more = tmp_path / "more.csv"
    more.write_text(
        "type,meter,day,energy_kwh\n"
        "feed-in.export,barn,2025-01-01,5\n"
        "feed-in.export,shed,2024-06-01,5\n"
    )

    done = run("settle", EVENTS, more, "--json", env=plugged_in)

    results = results_of(done)
    assert payments(results) == PAYMENTS | {("barn", "2025-01-01"): None, ("farm", "2025-01"): None}
    assert {reason for each in results for reason in each["missing"]} == {"parameter price.export"}
    assert "the register entry of meter shed" in done.stderr
