"""A rule that raises costs only its own subject, and leaves nothing stale behind."""

import pytest

from gridsettle.engine.listings import faults
from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from tests.support import shares
from tests.support.data import assert_revisions_add_up
from tests.support.memory import Books
from tests.support.shares import pot


def standing(books):
    return {
        (each.kind, each.subject): (each.status, each.values["each"]) for each in books.results()
    }


def test_other_subjects_settle_and_the_failure_is_listed():
    books = Books(shares.RULEBOOK)

    books.send(pot("a", 10, 0), pot("b", 10, 4))

    assert standing(books)["share", "b"] == ("complete", "2.50")
    (fault,) = faults(books.store)
    assert fault.startswith("rule share failed for a: DivisionByZero")


def test_everything_that_rested_on_it_turns_provisional_until_it_is_put_right():
    books = Books(shares.RULEBOOK)
    books.send(pot("a", 10, 2), pot("b", 10, 4))
    before = standing(books)

    books.send(pot("a", 10, 0))

    assert standing(books) == before | {
        ("share", "a"): ("provisional", None),
        ("double", "a"): ("provisional", None),
        ("sum", "all"): ("provisional", "2.5"),
    }

    books.send(pot("a", 10, 2))

    assert standing(books) == before
    assert not faults(books.store)
    assert_revisions_add_up(books.revisions)


def test_rules_out_of_order_are_refused_when_the_regime_loads():
    with pytest.raises(TypeError, match="double runs for a table"):
        Rulebook(shares.regime([shares.double, shares.share]), Catalogue([]))
