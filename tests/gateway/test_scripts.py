"""The dashboard's scripts and their catalogues, read as files."""

import re
from graphlib import TopologicalSorter

import pytest
from babel.messages.extract import extract

from gridsettle.regimes import dashboards, registry
from gridsettle.regimes.translations import CORE, translations
from tests.support.data import ROOT

FOLDER = ROOT / "services" / "gridsettle_gateway" / "static" / "js"
SCRIPTS = {path: path.read_text("utf-8") for path in FOLDER.rglob("*.js")}


def test_no_imports_go_round_in_a_circle_and_every_script_is_used():
    pattern = re.compile(r'\b(?:from|import)\s*\(?"(\.[^"]+)"')
    imports = {
        path: {(path.parent / name).resolve() for name in pattern.findall(text)}
        for path, text in SCRIPTS.items()
    }

    TopologicalSorter(imports).prepare()  # raises CycleError, which names the circle
    assert set().union(*imports.values()) == set(SCRIPTS) - {FOLDER / "main.js"}


@pytest.mark.parametrize("language", ["es", "it"])
def test_every_phrase_is_extracted_and_translated(language):
    phrases = []
    for path in SCRIPTS:
        with path.open("rb") as file:
            found = extract("javascript", file, {"t": None}, (), {"parse_template_string": True})
            phrases += [phrase for _, phrase, *_ in found]
    words = translations(CORE, language).labels

    assert len(phrases) == len(re.findall(r"\bt\(", "".join(SCRIPTS.values())))
    for english in phrases:
        assert set(re.findall("{.*?}", english)) == set(re.findall("{.*?}", words[english]))


@pytest.mark.parametrize("language", ["es", "it"])
@pytest.mark.parametrize("name", registry.regime_names())
def test_every_label_of_a_regime_is_translated(name, language):
    regime = registry.rulebook(name).regime
    labels = {regime.title, *dashboards.labels(name)}
    for kind in regime.kinds:
        labels |= {kind.title, *(value.label for value in kind.values.values())}

    assert labels <= set(translations(name, language).labels)
