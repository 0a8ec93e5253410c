from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from gridsettle.files import read_events
from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from gridsettle.streams.lease import Lease
from gridsettle.streams.state import read_state
from gridsettle_alerts.durations import period_end_ms
from tests.alerts.watching import accounts, totals, wind_farm
from tests.support.events import REGIME, parameter, reading, unit

pytestmark = pytest.mark.long


def test_a_return_outside_the_band_fires_once_and_resolves_when_corrected(live, watching):
    live.serve("pe-vad")
    live.settle([accounts("fair", 127.5), accounts("rich", 200)])
    watching.start("pe-vad", "rate-of-return")
    (alert,) = watching.turn()
    assert alert.summary == "profitability rich 2023-2027: irr_percent is 19.78 %, above 16."

    live.settle([accounts("rich", 210)])
    assert watching.turn() == [alert]
    watching.start("pe-vad", "rate-of-return")
    assert watching.turn() == [alert]

    live.settle([accounts("rich", 127.5)])
    assert watching.turn() == []
    live.settle([accounts("rich", 50)])
    (again,) = watching.turn()
    assert again.summary.endswith("below 8.")
    assert again.id != alert.id
    assert watching.statuses() == ["firing", "resolved", "firing"]


def test_a_missing_value_is_not_taken_for_zero(live, watching):
    live.serve("pe-vad")
    live.settle([accounts("losing", -5)])
    watching.start("pe-vad", "rate-of-return", "negative-cash-flow")
    assert [alert.rule for alert in watching.turn()] == ["negative-cash-flow"]


def test_an_edited_rule_judges_the_results_that_stand_even_off_the_stream(live, watching):
    live.serve("co-losses")
    live.settle(list(read_events(*example_files("co-losses"))))
    watching.start("co-losses", "loss-index")
    assert watching.turn() == []

    live.redis.xtrim(watching.keys.results, maxlen=0, approximate=False)
    watching.start("co-losses", "loss-index", text='[loss-index]\nmax = 0.1\nsubjects = ["*costa"]')
    found = sorted((alert.subject, alert.period) for alert in watching.turn())
    assert found == [("demo-costa", "2024-03"), ("demo-costa", "2024-04")]

    watching.start("co-losses")
    assert watching.turn() == []


def test_past_its_limit_a_rule_says_how_many_more_there_are(live, watching):
    live.serve("pe-vad")
    live.settle([accounts(name, 200) for name in "abcd"])
    watching.start("pe-vad", "rate-of-return", text="[rate-of-return]\nlimit = 2")
    alerts = {alert.subject: alert.summary for alert in watching.turn()}
    assert alerts.keys() == {"a", "b", None}
    assert alerts[None].startswith("4 findings, of which 2 have alerts")

    live.settle([accounts(name, 127.5) for name in "ab"])
    assert {alert.subject for alert in watching.turn()} == {"c", "d"}


def test_a_period_fires_when_its_deadline_passes_and_resolves_when_complete(live, watching):
    live.serve(REGIME)
    live.settle([*wind_farm(), reading()])
    end = datetime(2023, 10, 1, 3, tzinfo=UTC)  # midnight in Buenos Aires
    watching.start(REGIME, "overdue-period")
    watching.ahead_ms = (end - datetime.now(UTC)) // timedelta(milliseconds=1)
    assert watching.turn(after=f"{45 * 24 - 1}h") == []

    (alert,) = watching.turn(after="2h")
    assert alert.summary.startswith("2023-09 has 3 provisional results more than 45d after its end")
    assert "719 of 720 hourly readings" in alert.summary

    live.settle([reading(hour=hour) for hour in range(720)])
    assert watching.turn() == []


@pytest.mark.parametrize(("left_out", "overdue"), [("[]", 12), ('["availability-index"]', 0)])
def test_a_rule_can_leave_out_a_kind(live, watching, left_out, overdue):
    """The example's first twelve indices have no year of outage logs behind them."""
    live.serve("ar-transmission")
    live.settle(list(read_events(*example_files("ar-transmission"))))
    text = f"[overdue-period]\nexcept_kinds = {left_out}"

    watching.start("ar-transmission", "overdue-period", text=text)

    assert len(watching.turn()) == overdue


@pytest.mark.parametrize(
    ("period", "end"),
    [
        ("2024-03-31T01:00+01:00", "2024-03-31T01:00Z"),
        ("2024-03-31", "2024-03-31T22:00Z"),
        ("2024-02", "2024-02-29T23:00Z"),
        ("2024-B6", "2024-12-31T23:00Z"),
        ("2024", "2024-12-31T23:00Z"),
        ("2022-2026", "2026-12-31T23:00Z"),
        ("winter", None),
        ("2024-13", None),
    ],
)
def test_a_period_ends_in_the_regimes_own_time(period, end):
    expected_ms = end and datetime.fromisoformat(end).timestamp() * 1000
    assert period_end_ms(period, ZoneInfo("Europe/Rome")) == expected_ms


def test_a_regime_that_nobody_uses_raises_nothing(watching):
    watching.start("pe-vad", "silent-feed", "stalled-service", "expiring-parameters")
    assert [watching.turn(after="60d") for _ in range(30)] == [[]] * 30


def test_a_silent_feed_fires_until_the_next_event(live, watching):
    live.client.publish([unit()])
    watching.start(REGIME, "silent-hourly-feed")
    assert watching.turn(after="25h") == []
    (alert,) = watching.turn(after="2h")
    assert alert.summary.startswith("No event has arrived for more than 26h")

    now_ms = read_state(live.redis, watching.keys).now_ms + watching.ahead_ms
    live.redis.xadd(watching.keys.events, unit(), id=f"{now_ms}-0")
    assert watching.turn() == []


def test_rejects_are_counted_over_a_window_and_across_a_restart(live, watching):
    def reject():
        live.redis.xadd(watching.keys.events, {"__data__": "not JSON"})
        live.settle([unit()])

    live.serve(REGIME)
    text = "[rejected-events]\ncount = 2"
    watching.start(REGIME, "rejected-events", text=text)
    reject()
    assert watching.turn() == []
    reject()
    assert watching.turn(after="61m") == []

    watching.start(REGIME, "rejected-events", text=text)
    reject()
    (alert,) = watching.turn(after="30m")
    assert alert.summary.startswith("2 events rejected within 1h")
    assert watching.turn(after="31m") == []


def test_a_regime_with_no_service_fires_after_its_wait_and_survives_a_restart(live, watching):
    receipt = live.client.publish([unit()])
    watching.start(REGIME, "stalled-service")
    assert watching.turn() == []
    (alert,) = watching.turn(after="2m")
    assert (alert.severity, alert.summary[:10]) == ("critical", "No service")

    watching.start(REGIME, "stalled-service")
    assert watching.turn() == [alert]
    live.serve(REGIME)
    live.client.wait(receipt)
    assert watching.turn() == []


def test_a_writer_is_stalled_only_while_it_commits_nothing(live, watching):
    live.client.publish([unit()])
    assert Lease(live.redis, live.keys(REGIME), 3600).take()
    watching.start(REGIME, "stalled-service")
    watching.turn()
    live.redis.hincrby(watching.keys.state, "commits")
    assert watching.turn(after="3m") == []
    assert watching.turn(after="3m") == []  # the wait starts again
    (alert,) = watching.turn(after="3m")
    assert "committed nothing" in alert.summary


def test_a_parameter_fires_before_its_last_day_until_it_has_a_successor(live, watching):
    def price(first, last=None, **fields):
        days = {"valid_from": first, "valid_to": last}
        days = {name: str(today + timedelta(n)) for name, n in days.items() if n is not None}
        return {"type": "ar-transmission.parameter", "name": "k", "value": "1", **days, **fields}

    regime = "ar-transmission"
    today: date = datetime.now(registry.rulebook(regime).regime.zone).date()
    live.serve(regime)
    live.settle([price(0, 100, subject="north")])
    watching.start(regime, "expiring-parameters")
    assert watching.turn(after="38d") == []
    (alert,) = watching.turn(after="3d")
    assert alert.summary == f"After {today + timedelta(100)} nothing is in force for k for north."
    assert watching.turn(after="70d") == [alert]  # running out has not put it right

    live.settle([price(102, subject="north")])  # which leaves one day uncovered
    assert watching.turn() == [alert]
    live.settle([price(101)])
    assert watching.turn() == []


def test_a_parameter_that_falls_back_on_a_shipped_value_does_not_expire(live, watching):
    live.serve(REGIME)
    soon = str(datetime.now(UTC).date() + timedelta(5))
    live.settle([parameter("price.energy.hydro", "1", "2024-01-01", valid_to=soon), totals(1)])
    watching.start(REGIME, "expiring-parameters")
    assert watching.turn() == []
