"""A rule that raises costs only its own subject, and leaves nothing stale behind."""

from dataclasses import replace
from functools import wraps

import pytest

from gridsettle.engine.blind_spots import BLIND_SPOTS
from gridsettle.engine.listings import faults
from gridsettle.engine.store import Scan
from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry
from gridsettle_ar_generation import hours, months
from tests.support import shares
from tests.support.data import assert_revisions_add_up
from tests.support.events import REGIME, reading, totals, unit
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


@pytest.mark.parametrize("parts_per_commit", [1, 1000])
@pytest.mark.parametrize("batches", [["ab"], ["a", "b"], ["b", "a"]])
@pytest.mark.parametrize(
    ("mend", "whole"), [(pot("a", 10, 2), "7.5"), (pot("a", 10, 0) | {"retract": True}, "2.5")]
)
def test_a_sum_is_provisional_over_a_book_that_has_never_settled(
    batches, parts_per_commit, mend, whole
):
    books = Books(shares.RULEBOOK, parts_per_commit=parts_per_commit)
    pots = {"a": pot("a", 10, 0), "b": pot("b", 10, 4)}
    for batch in batches:
        books.send(*(pots[name] for name in batch))
        books.restart()

    assert standing(books) == {
        ("share", "b"): ("complete", "2.50"),
        ("double", "b"): ("complete", "5"),
        ("sum", "all"): ("provisional", "2.5"),
    }
    (short,) = books.results(kind="sum")
    assert short.missing == ("a mended rule share, whose failure may leave this short",)

    books.send(mend)
    assert standing(books)["sum", "all"] == ("complete", whole)
    assert_revisions_add_up(books.revisions)


def failing_for(name, broken):
    """The rules of generation, one of which raises for a unit's September."""
    rulebook = registry.rulebook(REGIME)

    @wraps(broken.function)
    def function(view, unit, period):
        if unit == name and str(period).startswith("2023-09"):
            raise ValueError("a bug")
        broken.function(view, unit, period)

    rules = [replace(r, function=function) if r is broken else r for r in rulebook.regime.rules]
    made = Rulebook(replace(rulebook.regime, rules=rules), rulebook.catalogue)
    made.shipped = rulebook.shipped
    return made


@pytest.mark.parametrize("broken", [hours.unit_hours, months.unit_month])
def test_it_reaches_every_level_of_its_own_month_and_no_other_unit_until_an_upgrade(broken):
    wind = {"technology": "wind", "installed_mw": "20"}
    books = Books(failing_for("U2", broken), edition="bug")
    books.send(unit("U1", **wind), totals("U1", "2023-09"), totals("U1", "2023-10"))

    last_day = (reading("U2", hour, energy_mwh="1") for hour in range(696, 720))
    books.send(unit("U2", valid_from="2023-09-30", **wind), *last_day, totals("U2", "2023-09"))

    def marked():
        found = (each for each in books.results() if "mended rule" in "".join(each.missing))
        return {(each.kind, each.period) for each in found if each.subject != "U2"}

    assert marked() == {("agent-month", "2023-09"), ("market-month", "2023-09")}
    books.upgrade(registry.rulebook(REGIME), "mended")
    books.send()
    books.send(totals("U2", "2023-10"))
    assert marked() == set()
    assert not books.store.scan([Scan(BLIND_SPOTS)])[0]
