import dataclasses
from datetime import UTC
from decimal import Decimal

import msgspec
import pytest

from gridsettle import GridsettleError, Link, UnknownFigureError
from gridsettle.cli.explain import print_explanation
from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry
from gridsettle.rules import Fact, Kind, Regime, Value, View, rule
from tests.explain.explaining import explained, of_type, walk
from tests.support.events import REGIME, month_of, parameter, reading, unit
from tests.support.memory import Books

MONTH = "unit-month", "U1", "2023-09"
FIRST_HOUR = "unit-hour", "U1", "2023-09-01T00:00-03:00"


@pytest.fixture
def books():
    return Books(registry.rulebook(REGIME))


def test_an_hour_shows_formula_operands_article_citation_version_and_source(books):
    books.send(unit(source="register"), reading(energy_mwh="301.5", version=3, source="meter 7"))

    (energy,) = explained(books, *FIRST_HOUR, value="energy").values

    assert (energy.value, energy.unit, energy.article) == ("347026.5", "ARS", "Annex II §5.1")
    assert energy.formula == "energy_mwh × price.energy.cc_large.gas"
    assert energy.operands == "301.5 × 1,151"
    metered, price, size_class = energy.children
    assert (metered.fact.version, metered.fact.source, metered.fact.event) == (3, "meter 7", "1-2")
    assert price.parameter.citation == "Resolución SE 750/2023, annex II §5.1"
    assert size_class.formula == "installed_mw > threshold.cc_large"
    assert size_class.operands == "300 > 150"
    assert size_class.children[0].fact.source == "register"


def test_a_comparison_that_failed_is_shown_the_way_it_is_true(books):
    books.send(unit(installed_mw="150"), reading())

    (test,) = of_type(explained(books, *FIRST_HOUR, value="energy").values, "test")

    assert test.operands == "150 ≤ 150"


def test_an_hour_shows_the_register_entry_in_force_and_not_the_one_before(books):
    books.send(unit(), unit(valid_from="2023-08-01", agent="A2"), reading())

    read = explained(books, *FIRST_HOUR).read

    assert [each.label for each in read] == [
        "reading U1 2023-09-01T00:00-03:00",
        "unit U1 2023-08-01",
    ]
    assert read[1].fact.fields["agent"] == "A2"


def test_a_rounded_line_shows_what_it_was_before(books):
    books.send(unit(), reading(energy_mwh="0.005"))

    (energy,) = explained(books, *MONTH, value="energy").values

    assert (energy.unrounded, energy.value) == ("5.755", "5.76")


def test_hours_are_summed_up_by_price_and_can_be_opened(books):
    new_price = parameter("price.energy.cc_large.gas", "1200", "2023-09-21", source="made up")
    books.send(unit(), *(reading(hour=hour) for hour in range(720)), new_price)

    old, new = of_type(explained(books, *MONTH, value="energy").values, "group")

    assert (old.operands, old.value, old.folded) == ("48,000 × 1,151", "55248000", 480)
    assert (new.operands, new.value, new.folded) == ("24,000 × 1,200", "28800000", 240)
    assert new.children[0].parameter.citation == "made up"

    opened = explained(books, *MONTH, value="energy", opened=[new.path])

    old, new = of_type(opened.values, "group")
    hours = [each for each in new.children if each.result]
    assert (old.folded, new.folded, len(hours)) == (480, 0, 240)
    assert hours[0].result == Link("unit-hour", "U1", "2023-09-21T00:00-03:00")
    assert hours[0].operands == "100 × 1,200"


def test_an_agent_links_to_its_units_the_largest_first(books):
    names = [f"U{number}" for number in range(1, 31)]
    books.send(*map(unit, names), *(reading(name, energy_mwh=name[1:]) for name in names))

    found = explained(books, "agent-month", "A1", "2023-09", value="energy")

    (units,) = of_type(found.values, "sum")
    assert [each.result.subject for each in units.children] == ["U30", "U29", "U28", "U27", "U26"]
    assert (units.children[0].value, units.folded) == ("34530.00", 25)


def test_a_market_month_reads_no_hour(books):
    books.send(*month_of(3, hours=48))
    asked, read = [], books.store.read
    books.store.read = lambda keys: asked.extend(keys) or read(keys)

    found = explained(books, "market-month", "all", "2023-09")

    assert not found.discrepancies
    assert asked
    assert not [key for key in asked if "reading" in key or "hours" in key]


def test_a_missing_value_says_what_it_awaits_and_is_not_zero(books, capsys):
    books.send(unit(fuel=None), reading())

    found = explained(books, *FIRST_HOUR, value="energy")
    print_explanation(found)

    (energy,) = found.values
    assert (energy.value, energy.awaits, energy.operands) == (None, ("fuel",), "100 × missing")
    assert "energy = missing\n│ awaits fuel" in capsys.readouterr().out


def test_a_withdrawn_result_has_nothing_to_explain(books):
    books.send(unit(), reading())
    books.send(reading(retract=True))

    found = explained(books, *MONTH)

    assert (found.result.status, found.values) == ("withdrawn", [])


def test_an_hour_is_found_in_any_spelling(books):
    books.send(unit(), reading())

    for spelling in ("2023-09-01T03:00Z", "2023-09-01 00:00"):
        assert explained(books, "unit-hour", "U1", spelling).result.period == FIRST_HOUR[2]


def test_unknown_names_are_refused_with_their_cause(books):
    books.send(unit(), reading())

    with pytest.raises(UnknownFigureError, match=r"no unit-month of .U2."):
        explained(books, "unit-month", "U2", "2023-09")
    with pytest.raises(UnknownFigureError, match="did you mean energy"):
        explained(books, *MONTH, value="enrgy")
    with pytest.raises(GridsettleError, match=r"no node .energy.9."):
        explained(books, *MONTH, opened=["energy.9"])


def with_another_price(rulebook):
    """The regime as a later release might ship it, over the state that this one wrote."""
    definitions = dict(rulebook.catalogue.definitions)
    price = rulebook.catalogue.find("price.energy.cc_large.gas")
    shipped = tuple(msgspec.structs.replace(each, value=Decimal(1000)) for each in price.shipped)
    definitions[price.name] = dataclasses.replace(price, shipped=shipped)
    return Rulebook(rulebook.regime, Catalogue(definitions.values()))


def test_it_says_when_the_rules_no_longer_give_what_was_published(books):
    books.send(unit(), reading())
    books.rulebook = with_another_price(books.rulebook)

    hour, month = explained(books, *FIRST_HOUR), explained(books, *MONTH)

    assert "energy is 115100, but the rule gives 100000" in hour.discrepancies
    assert month.discrepancies == [
        "energy of tally.hours U1 2023-09 holds 115,100, but its members give 100,000"
    ]


def test_between_the_commits_of_a_restatement_it_says_that_one_is_under_way():
    books = Books(registry.rulebook(REGIME), parts_per_commit=1)
    books.send(*month_of(1, hours=72))
    steps = books.engine.settle(books.numbered([parameter("price.energy.cc_large.gas", "1")]))
    books.commit(next(steps))

    assert "restatement is under way" in explained(books, *MONTH).discrepancies[-1]


class Claim(Fact, frozen=True):
    """A made-up claim."""

    key = book = ("claim",)
    private = ("holder", "income")

    claim: str
    holder: str
    income: Decimal
    shares: Decimal


AID = Kind("aid", "Aid", {"aid": Value("Aid")}, headline="aid")


@rule(Claim)
def aid(view: View, claim: str) -> None:
    """§1: a made-up rule."""
    for each in view.each(Claim):
        view.publish(AID, claim, "2023", {"aid": each.income / each.shares})


@pytest.fixture
def claims():
    regime = Regime(
        name="aid",
        title="",
        regulation="",
        zone=UTC,
        package="",
        facts=[Claim],
        kinds=[AID],
        rules=[aid],
    )
    return Books(Rulebook(regime, Catalogue([])))


def claim(shares):
    return {
        "type": "aid.claim",
        "claim": "C",
        "holder": "SECRET",
        "income": "777",
        "shares": shares,
    }


def test_personal_fields_are_not_shown_even_as_operands(claims):
    claims.send(claim("7"))

    found = explained(claims, "aid", "C", "2023")

    assert found.values[0].operands == "private ÷ 7"
    assert b"SECRET" not in msgspec.json.encode(found)
    assert b"777" not in msgspec.json.encode(found)


def test_a_failing_rule_explains_why_its_result_has_no_value(claims):
    claims.send(claim("7"))
    claims.send(claim("0"))

    found = explained(claims, "aid", "C", "2023")

    assert [(each.value, each.awaits) for each in walk(found.values)] == [
        (None, ("rule aid failed for C",))
    ]
    assert not found.discrepancies


def test_a_source_cannot_command_the_terminal(books, capsys):
    books.send(unit(source="[bold]x[/bold] \x1b[2J"), reading())

    print_explanation(explained(books, *MONTH))

    assert r'source "[bold]x[/bold] \x1b[2J"' in capsys.readouterr().out


def test_an_hour_that_lacks_a_field_casts_no_doubt_on_the_trace(books):
    books.send(unit(), reading(spinning_mw=None, available_mw=None))

    found = explained(books, *MONTH)

    assert found.result.status == "provisional"
    assert "left the trace" not in repr(found)
