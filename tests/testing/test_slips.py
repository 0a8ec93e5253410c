"""What the engine lets pass, a scenario's check does not."""

import json
from dataclasses import replace

import pytest

from gridsettle.rules import ONE, Fact, View, missing, rule
from gridsettle.testing import CheckError, check_scenario
from tests.support import slips
from tests.support.slips import DAY, OUT, SUMS, Case, case, for_cases


def regime(*rules, **declared):
    return replace(slips.regime(*rules, **declared), package="tests")


@pytest.fixture
def scenario(tmp_path):
    line = {"regime": "slips", "kind": "out", "subject": "a", "period": str(DAY)}
    (tmp_path / "events.jsonl").write_text(json.dumps(case("a")))
    (tmp_path / "expected.jsonl").write_text(json.dumps(line | {"values": {"x": "1"}}))
    return tmp_path


def summing(awaits):
    @rule(SUMS)
    def total(view: View, name: str) -> None:
        """Article 2: a sum."""
        totals = view.totals(SUMS, name)
        view.publish(OUT, name, DAY, {"x": totals.sum("x")}, awaits=awaits(totals))

    def add(view, name, x):
        view.add(SUMS, (name,), {"x": x})
        view.add(SUMS, (name,), {"x": missing("a price")})

    return regime(for_cases(add), total)


@pytest.mark.parametrize("slip", [lambda totals: (), lambda totals: totals.gaps("misspelt")])
def test_a_partial_sum_must_pass_on_its_gaps(scenario, slip):
    check_scenario(scenario, regime=summing(lambda totals: totals.gaps("x")))

    with pytest.raises(CheckError, match=r"rule total failed for a: .* sums\.x leaves out"):
        check_scenario(scenario, regime=summing(slip))


def test_a_misspelt_private_field_fails_the_check(scenario):
    class Owner(Fact, frozen=True):
        key = book = ()
        private = ("e_mail",)
        email: str

    one = for_cases(lambda view, name, x: view.publish(OUT, name, DAY, {"x": ONE}))

    with pytest.raises(CheckError, match="Owner: e_mail"):
        check_scenario(scenario, regime=regime(one, facts=(Case, Owner)))
