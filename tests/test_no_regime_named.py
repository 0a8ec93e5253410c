"""The core, the gateway and the alerts service know no regime by name."""

import re

import pytest

from gridsettle.regimes import registry
from tests.support.data import ROOT

FOLDERS = ["shared/gridsettle", "services/gridsettle_gateway", "services/gridsettle_alerts"]
# Also as an identifier or a package spells it: some_regime, someRegime, gridsettle_some_regime.
SPELLINGS = [
    spelling
    for name in registry.regime_names()
    for spelling in (name.replace("-", "[-_]?"), registry.rulebook(name).regime.package)
]
NAME = rf"(?<![a-z0-9])(?:{'|'.join(SPELLINGS)})(?![a-z0-9])"
EXAMPLE_OR_NAME = re.compile(rf"(?P<example>such\s+as\s+[`\"']?)?{NAME}", re.IGNORECASE)


def mentions(folder):
    found = []
    for path in sorted(folder.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            place, text = path.relative_to(folder), path.read_text("utf-8", errors="replace")
            if EXAMPLE_OR_NAME.search(str(place)):
                found.append(str(place))
            for each in EXAMPLE_OR_NAME.finditer(text):
                if not each["example"]:
                    line = text.count("\n", 0, each.start()) + 1
                    found.append(f"{place}:{line}")
    return found


@pytest.mark.parametrize("folder", FOLDERS)
def test_no_regime_is_named_but_as_an_example(folder):
    assert (ROOT / folder / "__init__.py").is_file()
    assert mentions(ROOT / folder) == []


def test_a_name_is_found_in_code_scripts_and_file_names(tmp_path):
    (tmp_path / "help.py").write_text('"""A regime, such as pe-vad."""\nif name == "pe-vad": ...')
    (tmp_path / "imports.py").write_text("import gridsettle_co_losses")
    (tmp_path / "chart.js").write_text("\nconst charts = { arGeneration };")
    (tmp_path / "it-equalisation.css").write_text("")

    found = mentions(tmp_path)

    assert found == ["chart.js:2", "help.py:2", "imports.py:1", "it-equalisation.css"]
