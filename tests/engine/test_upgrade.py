"""New rules restate stored facts: each difference once, whenever the process dies."""

import copy
import dataclasses
import json
from collections import Counter
from decimal import Decimal

import pytest
from msgspec import structs

from gridsettle import ServerError, settle
from gridsettle.engine.engine import Engine
from gridsettle.engine.listings import faults
from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry
from gridsettle.rules import Fact
from tests.maintenance import fees
from tests.maintenance.fees import sale
from tests.support.data import assert_revisions_add_up, case_events, figures
from tests.support.memory import Books

CLOSE = {"type": "fees.close", "period": "2024-01"}


def rules(regime):
    return Rulebook(regime, Catalogue([]))


def market(**options):
    books = Books(rules(fees.MISTAKEN), edition="old", **options)
    books.send(sale("a", 50), sale("b", 200), sale("c", 300), CLOSE)
    books.commits.clear()
    return books


def said(results):
    return sorted((each.kind, each.subject, each.status, each.delta) for each in results)


def finish_dying_after_each_commit(books):
    """The listing of the store starts over after a death, so it is let finish the third time."""
    deaths_while_listing = 2
    while books.engine.meta.due:
        for changes in books.engine.settle([]):
            books.commit(changes)
            upgrade = books.engine.meta.upgrade
            listing = bool(upgrade) and upgrade.stage == "survey"
            if not listing or deaths_while_listing:
                deaths_while_listing -= listing
                break
        books.restart()


def mispriced(rulebook):
    """The regime with each shipped value doubled."""
    other = copy.copy(rulebook)
    other.catalogue = Catalogue(
        dataclasses.replace(
            each,
            shipped=tuple(
                entry if each.integer else structs.replace(entry, value=entry.value * 2)
                for entry in each.shipped
            ),
        )
        for each in rulebook.catalogue.definitions.values()
    )
    return other


def pages(store, family):
    return [key for key in store.page_keys() if key.startswith(family)]


def indexes(store):
    """Less those of results, which also list the withdrawn."""
    return {
        name: set(entries)
        for name, entries in store._indexes.items()
        if entries and not name.startswith("by-")
    }


@pytest.mark.parametrize("regime", registry.regime_names())
def test_each_regime_ends_as_if_settled_from_scratch_with_one_revision_a_difference(regime):
    rulebook, events = registry.rulebook(regime), case_events(regime)
    books = Books(mispriced(rulebook), edition="old", parts_per_commit=600)
    books.send(*events)
    before, published = figures(books.results()), len(books.revisions)

    books.upgrade(rulebook, "new")
    finish_dying_after_each_commit(books)

    after = figures(settle(events).results())
    assert figures(books.results()) == after == figures(assert_revisions_add_up(books.revisions))
    revised = Counter((regime, r.kind, r.subject, r.period) for r in books.revisions[published:])
    assert revised == {key: 1 for key in before | after if before.get(key) != after.get(key)}
    fresh = Books(rulebook)
    fresh.send(*events)
    assert indexes(books.store) == indexes(fresh.store)
    for counter in ("waiting", "provisional", "faults"):
        assert getattr(books.engine.meta, counter) == getattr(fresh.engine.meta, counter)


def test_the_same_edition_restates_nothing():
    books = market()
    books.restart()
    assert not books.engine.meta.due


def test_differences_are_revisions_and_adjustments_that_name_the_upgrade():
    books = market(parts_per_commit=1)
    published = len(books.revisions)

    books.upgrade(rules(fees.CORRECTED), "new")
    finish_dying_after_each_commit(books)

    # From a tenth of 50, 200 and 300 with a duty of 1 each, to a fifth of the last two.
    assert said(books.revisions[published:]) == [
        ("fee", "a", "withdrawn", {"fee": "-5.00"}),
        ("fee", "b", "complete", {"fee": "20.00"}),
        ("fee", "c", "complete", {"fee": "30.00"}),
        *(("stamp", each, "withdrawn", {"duty": "-1"}) for each in "abc"),
        ("total", "all", "complete", {"fee": "45.00"}),
    ]
    assert sum(len(each.adjustments) for each in books.commits) == 7
    trails = {each.trail.split(" ", 1)[1] for commit in books.commits for each in commit.revisions}
    assert trails == {"0 upgrade:new"}
    assert not pages(books.store, "tally.fees")

    books.send(CLOSE)
    ((_, statement),) = books.commits[-1].statements
    assert len(json.loads(statement)["lines"]) == 7


def test_a_closing_that_was_under_way_states_the_new_figures():
    books = market(parts_per_commit=1)
    books.commit(next(books.engine.settle(books.numbered([sale("a", 500), sale("d", 100), CLOSE]))))

    books.upgrade(rules(fees.CORRECTED), "new")
    books.send()

    ((_, statement),) = (each for commit in books.commits for each in commit.statements)
    (total,) = (line for line in json.loads(statement)["lines"] if line["kind"] == "total")
    assert total["values"] == {"fee": "220.00"}  # a fifth of 500 + 200 + 300 + 100


@pytest.mark.parametrize("commits", range(1, 40, 2))
def test_a_third_edition_can_take_over_an_unfinished_upgrade(commits):
    books = market(parts_per_commit=1)
    first = figures(books.results())
    books.upgrade(rules(fees.CORRECTED), "second")
    for _, changes in zip(range(commits), books.engine.settle([]), strict=False):
        books.commit(changes)

    books.upgrade(rules(fees.MISTAKEN), "third")
    books.send()

    assert figures(books.results()) == first == figures(assert_revisions_add_up(books.revisions))
    assert not indexes(books.store)


def test_nothing_else_settles_on_a_half_restated_state():
    books = market(parts_per_commit=1)
    books.upgrade(rules(fees.CORRECTED), "new")
    books.commit(next(books.engine.settle([])))

    with pytest.raises(RuntimeError, match="finish the work"):
        books.send(sale("d", 100))
    with pytest.raises(ServerError, match="being restated"):
        Engine(books.rulebook, books.store)


def test_a_refused_fact_is_reported_once_and_counts_again_when_later_rules_take_it():
    books = market()
    first = figures(books.results())
    for edition in ("strict", "as strict"):
        books.upgrade(rules(fees.STRICT), edition)
        books.send()

    assert books.results(kind="total")[0].values == {"fee": "25.00"}
    ((refusal, key),) = (each for commit in books.commits for each in commit.uncounted)
    assert (refusal.where, json.loads(key)) == ("1-3", {"type": "fees.sale", "seller": "c"})
    assert refusal.reason.startswith("amount: 300 is out of range")

    books.upgrade(rules(fees.MISTAKEN), "lenient")
    books.send()
    assert figures(books.results()) == first


def test_facts_of_a_type_that_is_gone_are_kept_until_it_is_back():
    books = market()
    first = figures(books.results())

    books.upgrade(rules(dataclasses.replace(fees.MISTAKEN, facts=[], rules=[])), "empty")
    books.send()
    assert not books.results()
    assert sum(len(each.uncounted) for each in books.commits) == 3

    books.upgrade(rules(fees.MISTAKEN), "back")
    books.send()
    assert figures(books.results()) == first


def test_facts_move_to_the_books_that_the_new_rules_file_them_in():
    class Sale(Fact, frozen=True):
        key, book = ("seller",), ()

        seller: str
        amount: Decimal

    books = market(parts_per_commit=1)
    first = figures(books.results())

    books.upgrade(rules(dataclasses.replace(fees.MISTAKEN, facts=[Sale], rules=[])), "one book")
    books.send()
    assert len(pages(books.store, "fact.")) == 1

    books.upgrade(rules(fees.MISTAKEN), "back")
    books.send()
    assert figures(books.results()) == first


def test_a_rule_that_fails_is_reported_and_leaves_no_old_figure_standing():
    books = market()
    first = figures(books.results())

    books.upgrade(rules(fees.BROKEN), "broken")
    books.send()
    assert not books.results()
    assert len(faults(books.store)) == sum(len(each.faults) for each in books.commits) == 3

    books.upgrade(rules(fees.MISTAKEN), "mended")
    books.send()
    assert figures(books.results()) == first
    assert not faults(books.store)
