"""Each check passes a sound regime, and fails a faulty one. The regimes are made up."""

import json
import subprocess
import sys
from datetime import UTC
from decimal import Decimal
from itertools import count

import pytest

from gridsettle.rules import (
    Day,
    Fact,
    Kind,
    Month,
    Quantity,
    Regime,
    Value,
    View,
    allocate,
    rule,
    step,
)
from gridsettle.testing import CheckError, check_any_order, check_explanations, check_scenario
from gridsettle.testing.results import assert_revisions_add_up
from gridsettle.testing.scenarios import load, settled
from tests.explain.explaining import explained, of_type

BILL = Kind("bill", "A bill", {"due": Value("Due")}, headline="due", period=Month)
USES = [
    {"type": "toy.use", "month": f"2024-0{month}", "user": user, "kwh": kwh}
    for month in (1, 2, 3)
    for user, kwh in (("a", "1"), ("b", "2"), ("c", "4"))
]
LINE = {"regime": "toy", "kind": "bill", "subject": "a", "period": "2024-01"}


class Use(Fact, frozen=True):
    """A user's month."""

    key = ("month", "user")
    book = ("month",)

    month: Month
    user: str
    kwh: Quantity


def toy(settle_month):
    @rule(Use)
    def bills(view: View, month: Month) -> None:
        """Art. 1: users pay for the month."""
        settle_month(view, month)

    return Regime(
        name="toy",
        title="Toy",
        regulation="None",
        zone=UTC,
        package="tests.support",
        facts=[Use],
        kinds=[BILL],
        rules=[bills],
    )


def sound(view, month):
    weights = {each.user: each.kwh for each in view.facts(Use, month)}
    for user, due in allocate(Decimal(-100), weights, 2).items():
        view.publish(BILL, user, month, {"due": due})


def each_pays(amount_of, period_of=str):
    def settle_month(view, month):
        for each in view.facts(Use, month):
            view.publish(BILL, each.user, period_of(month), {"due": amount_of(each)})

    return toy(settle_month)


def scenario(folder, *expected, events=USES):
    for name, lines in (("events", events), ("expected", expected)):
        (folder / f"{name}.jsonl").write_text("\n".join(map(json.dumps, lines)))
    return folder


def test_a_sound_regime_passes_without_being_installed(tmp_path):
    absent = LINE | {"subject": "z", "status": "absent"}
    folder = scenario(tmp_path, LINE | {"values": {"due": "-14.290"}}, absent)
    for check in (check_scenario, check_any_order, check_explanations):
        check(folder, regime=toy(sound))


def test_an_allocated_share_is_explained_down_to_every_weight():
    found = explained(settled(*load(USES, toy(sound))), "bill", "a", "2024-01", opened=["all"])
    assert {node.value for node in of_type(found.values, "fact")} == {"1", "2", "4"}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (LINE | {"values": {"due": "-14.28"}}, "bill a 2024-01: due is -14.29, not -14.28"),
        (LINE | {"values": {"due": None}}, "due is -14.29, not None"),
        (LINE | {"values": {"due": "much"}}, "not a number"),
        (LINE | {"values": {"owed": "1"}}, "no value owed, only due"),
        (LINE | {"status": "provisional"}, "complete, not provisional"),
        (LINE | {"status": "absent"}, "complete, not absent"),
        (LINE | {"subject": "z", "values": {}}, "bill z 2024-01: absent, not present"),
        (LINE | {"value": {"due": "1"}}, "neither values nor a status"),
        ({"kind": "bill"}, "has no regime, subject, period"),
    ],
)
def test_a_scenario_says_what_differs(tmp_path, line, said):
    with pytest.raises(CheckError, match=said):
        check_scenario(scenario(tmp_path, line), regime=toy(sound))


def test_a_check_of_nothing_fails(tmp_path):
    with pytest.raises(CheckError, match="no such file"):
        check_scenario(tmp_path, regime=toy(sound))
    with pytest.raises(CheckError, match="expects nothing"):
        check_scenario(scenario(tmp_path), regime=toy(sound))
    for check in (check_any_order, check_explanations):
        with pytest.raises(CheckError, match="nothing to check"):
            check(USES, regime=toy(lambda view, month: None))
        with pytest.raises(CheckError, match="has none"):
            check([])


def test_a_refused_event_a_failing_rule_and_a_period_of_another_type_fail():
    with pytest.raises(CheckError, match="event 1: kwh"):
        check_explanations([USES[0] | {"kwh": "-1"}], regime=toy(sound))
    with pytest.raises(CheckError, match="rule bills failed"):
        check_explanations(USES, regime=each_pays(lambda use: use.kwh / 0))
    daily = each_pays(lambda use: use.kwh, lambda month: Day.of(month.first_day))
    with pytest.raises(CheckError, match="bill 2024-01-01 is no Month"):
        check_explanations(USES, regime=daily)


def test_a_running_total_across_turns_depends_on_the_order_and_its_seed_replays():
    def running_total(view, month):
        so_far = Decimal(0)
        for each in view.each(Use):
            so_far += each.kwh
            view.publish(BILL, each.user, month, {"due": so_far})

    with pytest.raises(CheckError, match=r"seeds=\[\d\], live results .*\n  bill .*due") as first:
        check_any_order(USES, regime=toy(running_total))
    seed = int(str(first.value).partition("[")[2][0])
    with pytest.raises(CheckError) as again:
        check_any_order(USES, regime=toy(running_total), seeds=[seed])
    assert str(again.value) == str(first.value)


def test_a_rule_with_a_memory_cannot_be_explained():
    runs = count()
    with pytest.raises(CheckError, match="values are not explained:\n  bill c 2024-03: due"):
        check_explanations(USES, regime=each_pays(lambda use: use.kwh + next(runs)))


def test_a_step_without_an_article_is_not_an_explanation():
    @step
    def doubled(use):
        """: twice the energy."""
        return use.kwh * 2

    with pytest.raises(CheckError, match="names no article"):
        check_explanations(USES, regime=each_pays(lambda use: doubled(use) + 1))


@pytest.mark.parametrize(
    ("second", "said"),
    [
        ({"revision": 3}, "does not follow revision 1"),
        ({"values": {"due": "1"}}, "says nothing new"),
        ({"delta": {"due": "2"}}, "do not add up"),
    ],
)
def test_revisions_that_do_not_add_up_fail(second, said):
    first = LINE | {"revision": 1, "status": "complete", "missing": [], "notes": []}
    first |= {"values": {"due": "1"}, "delta": {"due": "1"}}
    with pytest.raises(CheckError, match=said):
        assert_revisions_add_up([first, first | {"revision": 2, "values": {"due": "2"}} | second])


def test_the_checks_need_no_pytest():
    code = "import sys, gridsettle.testing; sys.exit('pytest' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
