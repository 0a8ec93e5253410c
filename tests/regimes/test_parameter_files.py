"""Parameters are declared once, and a slip in a name shows when the regime is loaded."""

import dataclasses
import sys
from typing import Literal

import pytest

from gridsettle import GridsettleError
from gridsettle.regimes.parameter_files import load_catalogue
from gridsettle.rules import Between, Family, Parameter
from tests.maintenance.fees import MISTAKEN

RATE = Parameter("rate", "%", "A rate", Between(0, 100))
PRICE = Family[Literal["small", "large"], Literal["gas"]]("price.{size}.{fuel}", "EUR", "By {fuel}")
FINE = Family[str]("fine.{project}", "EUR", "A fine")
VALUES = 'citation = "Made up"\nvalues = [{ valid_from = 2024-01-01, value = %s }]'


@pytest.fixture
def load(tmp_path, monkeypatch):
    def load(toml, parameters=(RATE, PRICE, FINE)):
        (tmp_path / "priced" / "parameters").mkdir(parents=True)
        (tmp_path / "priced" / "__init__.py").touch()
        (tmp_path / "priced" / "parameters" / "all.toml").write_text(toml)
        monkeypatch.syspath_prepend(tmp_path)
        return load_catalogue(
            dataclasses.replace(MISTAKEN, package="priced", parameters=parameters)
        )

    yield load
    sys.modules.pop("priced", None)


def test_a_family_has_a_member_for_each_choice_of_its_parts(load):
    catalogue = load(f'["fine.dam"]\n{VALUES % 7}')

    names = ["rate", "price.small.gas", "price.large.gas", "fine.*", "fine.dam"]
    assert list(catalogue.definitions) == names
    assert (catalogue.find("fine.dam").shipped[0].value, FINE("weir").name) == (7, "fine.weir")
    assert PRICE("small", "gas").description == "By gas"
    with pytest.raises(LookupError, match="no member for small, coal"):
        PRICE("small", "coal")


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        (f'["price.smal.gas"]\n{VALUES % 1}', "did you mean price.small.gas"),
        (f"[rate]\n{VALUES % 101}", "the most allowed is 100"),
        ('[rate]\nunit = "%"\ndescription = "Again"', "declared in code too"),
    ],
)
def test_a_file_that_does_not_fit_the_declarations_is_refused(load, toml, cause):
    with pytest.raises(GridsettleError, match=cause):
        load(toml)


def test_a_name_is_declared_once(load):
    with pytest.raises(GridsettleError, match="rate is declared twice"):
        load("", [RATE, Parameter("rate", "1", "Another")])
