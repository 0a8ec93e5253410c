import re

import pytest

from tests.support.data import ROOT


@pytest.mark.parametrize("library", ["polars", "pandas"])
def test_the_round_trip_of_the_library_page_runs(library, live, monkeypatch):
    page = (ROOT / "docs/integrator/library.md").read_text("utf-8")
    *setups, trip = re.findall("```py\n(.*?)```", page, re.DOTALL)
    (setup,) = (each for each in setups if f"import {library}" in each)
    live.serve("ar-generation")
    for name, value in live.env.items():
        monkeypatch.setenv(name, value)

    exec(setup + trip, names := {})

    assert type(names["facts"]).__module__.startswith(library)
    assert [each.file for each in live.client.imports()] == ["october", "table"]
