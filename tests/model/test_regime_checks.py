"""What is wrong in a regime's declarations is refused when it loads, by name."""

from datetime import date
from types import SimpleNamespace

import pytest

from gridsettle import GridsettleError
from gridsettle.regimes import registry
from gridsettle.rules import Fact, Kind, Month, Value, View, rule
from tests.support.slips import OUT, SUMS, Case, for_cases, regime, rulebook, sums


def short(view: View, name: str) -> None:
    """Article 1: a slip."""


def monthly(view: View, name: str, month: Month) -> None:
    """Article 1: a slip."""


def bare(view: View, name, day: date) -> None:
    """Article 1: a slip."""


def floating(view: View, name: float, day: date) -> None:
    """Article 1: a slip."""


def unknown(view: View, name: "Name", day: date) -> None:  # noqa: F821
    """Article 1: a slip."""


def yielding(view: View, name: str, day: date):
    """Article 1: a slip."""
    yield


class Untupled(Fact, frozen=True):
    key = book = "name"
    name: str


class Weekly(Fact, frozen=True):
    key, book = ("day",), ("day:week",)
    day: date


@pytest.mark.parametrize(
    ("rules", "declared", "cause"),
    [
        ([rule(Case)(short)], {}, r"rule short takes \(name\) .* Case go by \(name, day\)"),
        ([rule(Case)(monthly)], {}, r"rule monthly takes \(name, month\)"),
        ([for_cases(None), sums, rule(SUMS)(short)], {}, "rule short .* books of sums"),
        ([rule(Case)(bare)], {}, "rule bare must take"),
        ([rule(Case)(floating)], {}, "rule floating: name is annotated float"),
        ([rule(Case)(unknown)], {}, "rule unknown .* 'Name' is not defined"),
        ([rule(Case)(yielding)], {}, "rule yielding must be a plain function"),
        ([rule()(short)], {}, "rule short names no table"),
        ([rule(Case, writes=[OUT])(short)], {}, "rule short writes out"),
        ([short], {}, "short, which is not decorated"),
        ([], {"kinds": [OUT, Kind("out", "", OUT.values, "x")]}, "two kinds .* out"),
        ([], {"kinds": [Kind("k", "", OUT.values, "y")]}, "kind k: its headline, y,"),
        ([], {"kinds": [Kind("k", "", {"x": Value("", places=-2)}, "x")]}, "places of x"),
        ([], {"facts": [Untupled]}, "Untupled: `key` must be a tuple"),
        ([], {"facts": [Weekly]}, "Weekly: `book` takes only"),
    ],
)
def test_a_slip_is_refused_by_name(rules, declared, cause):
    with pytest.raises(TypeError, match=cause):
        rulebook(*rules, **declared)


@pytest.mark.parametrize(
    ("load", "cause"),
    [
        (lambda: regime(rule(Case)(short)), "rule short takes"),
        (lambda: rule(Case)(lambda view: None), "<lambda> needs a docstring"),
        (lambda: Case, "its entry point must name a Regime"),
    ],
)
def test_an_installed_regime_that_cannot_load_is_an_error_for_the_user(monkeypatch, load, cause):
    monkeypatch.setattr(registry, "_installed", lambda: {"slips": SimpleNamespace(load=load)})
    monkeypatch.setattr(registry, "load_catalogue", lambda regime: None)

    with pytest.raises(GridsettleError, match=f"the regime slips cannot be loaded: {cause}"):
        registry.rulebook("slips")


@pytest.mark.parametrize("declared", ["email", {"email"}, ("email", "phone")])
def test_private_is_taken_in_each_form_that_the_first_release_took(declared):
    class Owner(Fact, frozen=True):
        key = book = ("name",)
        private = declared
        name: str
        email: str

    table = rulebook(facts=[Owner]).facts[Owner]

    assert set(table.fact.private) & set(table.fields) == {"email"}
