"""A regime's dashboard.toml."""

import pytest

from gridsettle.errors import GridsettleError
from gridsettle.regimes import dashboards, registry

LINES = '[[chart]]\ntitle = "T"\ntype = "lines"\nkind = "bonus"\n'
RAMP = '[[chart]]\ntitle = "T"\ntype = "ramp"\nkind = "bonus"\nvalue = "vpm"\ntotal = "bonus"\n'
WATERFALL = LINES.replace("lines", "waterfall") + 'values = ["sp"]\ntotal = "bonus"\n'


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(dashboards, "files", lambda package: tmp_path)

    def load(text):
        if text is not None:
            (tmp_path / "dashboard.toml").write_bytes(text.encode(errors="surrogateescape"))
        return dashboards.load_dashboard(registry.rulebook("ar-transmission"))

    return load


@pytest.mark.parametrize("regime", registry.regime_names())
def test_each_regime_declares_a_lead_and_charts(regime):
    dashboard = dashboards.load_dashboard(registry.rulebook(regime))

    assert dashboard.lead
    assert dashboard.chart
    assert {dashboard.subject, *(c.title for c in dashboard.chart)} <= {*dashboards.labels(regime)}


def test_the_file_is_optional_and_may_have_a_byte_order_mark(load):
    assert load(None) == dashboards.Dashboard()
    assert load('\ufefftable = "bonus"\r\n').table == "bonus"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("table = ", "Invalid value"),
        ('table = "\udcf1"', "can't decode"),
        ('tabel = "bonus"', "unknown field `tabel`"),
        ('table = "bonsu"', "table: 'bonsu' is not a kind of result; .*bonus"),
        ('lead = { kind = "bonus", values = ["net"] }', "lead: 'net' is not a value of bonus"),
        (LINES, "missing required field `values`"),
        (LINES + "values = []", "length >= 1"),
        (LINES + 'values = ["vmp"]', "chart 'T': 'vmp' is not a value of bonus"),
        (LINES + 'values = ["vpm", "bonus"]', "share an axis"),
        (LINES + 'values = ["vpm"]\nlegend = ["a", "b"]', "one name for each"),
        (LINES + 'values = ["vpm", "vop"]\ncompare = true', "give one value"),
        (LINES + 'values = ["vpm"]\ntotal = "vpm"', "unknown field `total`"),
        (LINES.replace("lines", "pie"), "'pie'"),
        (RAMP + 'start = "vo"\nend = "vn"', "'vn' is not a parameter"),
        (WATERFALL + 'steps = { kind = "bonus", value = "net" }', "'net' is not a value"),
        (WATERFALL + 'steps = { kind = "bonus", value = "sp", subject = "{a}" }', "only {subject}"),
    ],
)
def test_a_fault_is_named_with_its_file(load, text, cause):
    with pytest.raises(
        GridsettleError, match=f"^gridsettle_ar_transmission/dashboard.toml: .*{cause}"
    ):
        load(text)
