"""Every result of every case, scenario and example explains itself to the published figure."""

import msgspec
import pytest

from gridsettle import Explanation
from gridsettle.cli.explain import print_explanation
from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from gridsettle.testing import check_explanations
from gridsettle.testing.scenarios import load, settled
from tests.explain.explaining import explained
from tests.support.data import SCENARIOS, case_files

pytestmark = pytest.mark.parametrize("regime", registry.regime_names())


def test_each_result_of_the_case(regime):
    check_explanations(case_files(regime))


def test_each_kind_of_the_scenarios(regime):
    for folder in sorted((SCENARIOS / regime).glob("*/")):
        check_explanations(folder, per_kind=8)


def test_each_kind_of_the_example(regime):
    check_explanations(example_files(regime), per_kind=1)


def test_each_kind_of_the_example_prints_and_survives_json(regime, capsys):
    books = settled(*load(example_files(regime), None))
    for kind in books.rulebook.kinds:
        result = books.results(kind=kind)[-1]
        found = explained(books, kind, result.subject, result.period)

        print_explanation(found)

        printed = capsys.readouterr().out
        assert all(f"\n{name}" in printed for name in result.values)
        assert msgspec.json.decode(msgspec.json.encode(found), type=Explanation) == found
