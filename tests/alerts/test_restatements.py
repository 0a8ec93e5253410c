import pytest

from gridsettle_alerts import watch
from tests.alerts.watching import totals, wind_farm
from tests.support.events import REGIME, parameter, reading, unit

pytestmark = pytest.mark.long

RULE = "large-restatement"
UNITS = '[large-restatement]\nkinds = ["unit-month"]\n'


@pytest.fixture(autouse=True)
def _a_month_worth_ten_thousand_pesos(live):
    live.serve(REGIME)
    live.settle([*wind_farm(), totals(1000)])


def test_it_fires_only_over_its_size_and_resolves_after_its_hold(live, watching):
    watching.start(REGIME, RULE, text=UNITS)
    live.settle([totals(1050)])  # exactly 5%
    assert watching.turn() == []

    cause = live.settle([totals(945)]).last_ids[REGIME]
    (alert,) = watching.turn()
    assert (alert.kind, alert.subject, alert.period) == ("unit-month", "U1", "2023-09")
    assert alert.summary == (
        f"unit-month U1 2023-09 was restated after event {cause}: "
        "total moved by -1050.00 ARS (10.00% of 10500.00)."
    )

    watching.start(REGIME, RULE, text=UNITS)
    assert watching.turn(after="23h") == [alert]
    assert watching.turn(after="1h") == []
    fired, resolved = watching.stream()
    assert (resolved.id, resolved.status, fired.ends_at) == (fired.id, "resolved", None)
    assert resolved.ends_at > resolved.starts_at


def test_with_an_amount_and_a_percentage_both_must_be_passed(live, watching):
    watching.start(REGIME, RULE, text=UNITS + "amount = 1000")
    live.settle([totals(1100)])  # 10%, and exactly 1,000 pesos
    assert watching.turn() == []
    live.settle([totals("1200.001")])
    assert len(watching.turn()) == 1


@pytest.mark.parametrize("results_per_turn", [1, 5000])
def test_one_change_is_one_alert_that_names_its_largest_effect(
    live, watching, monkeypatch, results_per_turn
):
    monkeypatch.setattr(watch, "RESULTS_PER_TURN", results_per_turn)
    live.settle([*wind_farm("U2"), totals(3000, "U2"), *wind_farm("U3"), totals(2000, "U3")])
    watching.start(REGIME, RULE, text=UNITS)
    live.settle([parameter("price.energy.non_conventional", "12")])

    (alert,) = watching.turn()
    assert alert.subject == "U2"
    assert alert.summary.endswith("+6000.00 ARS (20.00% of 30000.00), the largest of 3.")


def test_a_month_that_is_filling_up_is_not_a_restatement(live, watching):
    watching.start(REGIME, RULE, text=UNITS)
    live.settle([unit("U2"), reading("U2", 0)])
    live.settle([reading("U2", 1)])
    assert watching.turn() == []


def test_a_withdrawal_is_a_restatement(live, watching):
    watching.start(REGIME, RULE, text=UNITS)
    retraction = {"type": "ar-generation.month_totals", "unit": "U1", "month": "2023-09"}
    live.settle([retraction | {"retract": True}])
    (alert,) = watching.turn()
    assert "was withdrawn" in alert.summary
    assert "-10000.00 ARS (100.00% of 10000.00)" in alert.summary


def test_at_the_limit_the_oldest_give_way_but_each_change_has_its_alert(live, watching):
    watching.start(REGIME, RULE, text=UNITS + "limit = 2")
    for energy_mwh in (2000, 4000, 8000):
        live.settle([totals(energy_mwh)])
    watching.turn()
    watching.turn()
    assert watching.statuses() == ["firing"] * 3 + ["resolved"]
    assert "+10000.00 ARS" in watching.stream()[-1].summary


def test_what_happened_before_the_first_start_or_during_a_stop_is_found_once(live, watching):
    live.settle([totals(2000)])
    watching.start(REGIME, RULE, text=UNITS)
    assert len(watching.turn()) == 1
    live.settle([totals(4000)])
    watching.start(REGIME, RULE, text=UNITS)
    watching.turn()
    assert watching.statuses() == ["firing", "firing"]


def test_an_entry_that_is_no_result_blocks_nothing(live, watching, caplog):
    watching.start(REGIME, RULE, text=UNITS)
    live.settle([totals(2000)])
    live.redis.xadd(watching.keys.results, {"__data__": "[]"})
    assert len(watching.turn()) == 1
    assert "is not a result" in caplog.text
