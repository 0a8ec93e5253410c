"""A file of shipped facts is checked as strictly as events are."""

import dataclasses

import pytest

from gridsettle.errors import GridsettleError
from gridsettle.model.rulebook import Rulebook
from gridsettle.regimes import registry
from gridsettle.regimes.shipped_facts import load_shipped_facts
from tests.support.events import REGIME

STEP = '[[indexation]]\nvalid_from = 2024-03-01\npercent = 0.1\nresolution = "made up"\n'
CITED = STEP + 'citation = "made up"\n'
TOTALS = '[[month_totals]]\nunit = "U1"\nmonth = "2023-09"\nenergy_mwh = 1\ncitation = "made up"\n'


@pytest.fixture
def shipping(tmp_path, monkeypatch):
    def load(text):
        folder = tmp_path / tmp_path.name / "parameters" / "facts"
        folder.mkdir(parents=True)
        (folder / "some.toml").write_text(text)
        monkeypatch.syspath_prepend(tmp_path)
        real = registry.rulebook(REGIME)
        rulebook = Rulebook(dataclasses.replace(real.regime, package=tmp_path.name), real.catalogue)
        load_shipped_facts(rulebook)
        return [each for page in rulebook.shipped.values() for each in page.values()]

    return load


def test_a_fact_ships_with_every_digit_and_its_citation(shipping):
    ((fact, citation),) = shipping(CITED)

    assert (str(fact.percent), citation) == ("0.1", "made up")


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (STEP, "needs a citation"),
        (CITED + CITED, "two facts have the same valid_from"),
        (CITED.replace("0.1", "-100"), "percent: -100 is out of range"),
        (CITED + "retract = true", "retract is for events"),
        (CITED.replace("[[indexation]]", "[indexation]"), "write each fact under"),
        (CITED.replace("indexation", "indexaton"), "did you mean"),
        (TOTALS, "a fact that a rule runs for cannot ship"),
        ("[[", "Invalid"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(shipping, text, error):
    with pytest.raises(GridsettleError, match=f"parameters/facts/some.toml: .*{error}"):
        shipping(text)
