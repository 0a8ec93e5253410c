"""The short form of the fault run, and proof that its check can fail."""

import pytest

from tests.faults.run import run, schedule


@pytest.mark.long
def test_one_fault_of_each_kind_loses_and_doubles_nothing(tmp_path):
    outcome = run(tmp_path, 8, seed=1, lease_seconds=2)

    assert outcome.problems == []
    assert list(outcome.faults.values()) == [1] * 8
    assert outcome.acknowledged
    assert outcome.revisions


@pytest.mark.long
def test_the_check_fails_against_a_commit_that_is_not_atomic(tmp_path):
    outcome = run(
        tmp_path,
        5,
        seed=1,
        regimes=["ar-generation"],
        kinds=["SIGKILL of a writer"],
        lease_seconds=1,
        torn=True,
    )

    assert outcome.faults.total() == 5
    assert any("wrong for the events counted by then" in each for each in outcome.problems)


def test_a_seed_fixes_the_order_of_the_faults():
    def plan(seed):
        return schedule(seed, list("abcdefgh"), ["one", "two"], 20)

    assert plan(7) == plan(7) != plan(8)
    assert len(plan(7)) == 20
