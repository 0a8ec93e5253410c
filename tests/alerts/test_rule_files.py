import re
from decimal import Decimal
from pathlib import Path

import pytest

from gridsettle.errors import GridsettleError
from gridsettle.regimes import registry
from gridsettle_alerts import rule_files
from gridsettle_alerts.rule_files import load_rules
from gridsettle_alerts.rules import TYPES, Silence
from gridsettle_alerts.settings import AlertSettings

MANUAL = (Path(__file__).parents[2] / "docs/operator/alerts.md").read_text()


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "rules.toml").write_text(text)
        return load_rules(tmp_path / "rules.toml")

    return load


def test_the_defaults_use_every_type_and_the_manual_says_what_to_do_for_each():
    rules = {name: rule for each in load_rules().values() for name, rule in each.items()}
    assert {type(rule) for rule in rules.values()} == set(TYPES.values())
    assert not [name for name in rules if f"`{name}`" not in MANUAL]


@pytest.mark.parametrize("regime", registry.regime_names())
def test_each_regimes_feed_has_one_default_rule(regime):
    assert sum(isinstance(rule, Silence) for rule in load_rules()[regime].values()) == 1


def test_the_manuals_example_changes_disables_and_adds(load):
    rules = load(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1])
    index = rules["co-losses"]["loss-index"]
    assert (index.min, index.max) == (0, Decimal("1.2"))
    assert "silent-hourly-feed" not in rules["ar-generation"]
    assert rules["ar-generation"]["agent-restated"].amount == 1_000_000


def test_a_rule_given_another_type_keeps_nothing_of_the_default(load):
    rules = load('[loss-index]\ntype = "silence"\nlonger_than = "90s"')["pe-vad"]
    assert (rules["loss-index"].regimes, rules["loss-index"].longer_than_ms) == (None, 90_000)


def where(rules, name):
    return {regime for regime, its in rules.items() if name in its}


ALL = set(registry.regime_names())


@pytest.mark.parametrize(
    ("name", "changes", "regimes"),
    [
        ("overdue-year", "", {"it-equalisation"}),
        ("overdue-year", 'regimes = ["pe-vad", "co-losses"]', {"pe-vad", "co-losses"}),
        ("overdue-period", "enabled = true", ALL - {"it-equalisation"}),
        ("overdue-period", 'regimes = ["pe-vad", "it-equalisation"]', {"pe-vad"}),
        ("silent-feed", 'longer_than = "1d"', ALL - {"ar-generation", "it-equalisation"}),
        ("silent-feed", "except_regimes = []", ALL),
        ("silent-feed", 'except_regimes = ["pe-vad"]', ALL - {"pe-vad"}),
    ],
)
def test_a_user_can_change_where_a_default_applies(load, name, changes, regimes):
    assert where(load(f"[{name}]\n{changes}"), name) == regimes


@pytest.fixture
def ship(tmp_path, monkeypatch):
    """Gives pe-vad this alerts.toml in place of its own."""
    folder = rule_files._folder
    monkeypatch.setattr(
        rule_files,
        "_folder",
        lambda name: tmp_path if name == "gridsettle_pe_vad" else folder(name),
    )
    return (tmp_path / "alerts.toml").write_text


def test_a_regime_adjusts_a_default_for_itself_and_a_user_has_the_last_word(load, ship):
    ship('[large-restatement]\npercent = 1\nseverity = "info"')
    rules = load('[large-restatement]\nseverity = "critical"')
    own, other = (rules[regime]["large-restatement"] for regime in ("pe-vad", "co-losses"))
    assert (own.percent, other.percent) == (1, 5)
    assert own.severity == other.severity == "critical"


def test_two_regimes_may_each_have_a_rule_of_one_name(load, ship):
    ship('[loss-index]\ntype = "bounds"\nkinds = ["loss-factors"]\nmax = 1.2')
    rules = load("[loss-index]\nlimit = 3")
    assert where(rules, "loss-index") == {"pe-vad", "co-losses"}
    own, other = rules["pe-vad"]["loss-index"], rules["co-losses"]["loss-index"]
    assert (own.max, own.limit, other.max, other.limit) == (Decimal("1.2"), 3, 2, 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[x", "is not TOML"),
        ("[silent-fed]\nenabled = false", "did you mean silent-feed?"),
        ('[silent-feed]\nenabled = "no"', "enabled: write true or false"),
        ('[silent-feed]\nregimes = ["co-losses"]', "applies to pe-vad alone"),
        ('[x]\ntype = "bounds"\nkinds = ["unit-month"]\nmin = 0', "not a known kind"),
    ],
)
def test_a_mistake_in_a_regimes_file_names_that_file(load, ship, text, cause):
    ship(text)
    with pytest.raises(GridsettleError, match=r"alerts\.toml") as refusal:
        load("")
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[loss-index", "is not TOML"),
        ("percent = 1", "'percent' is not a rule"),
        ('[[rule]]\ntype = "stall"', "'rule' is not a rule"),
        ("[loss-indx]\nmax = 1", "did you mean loss-index?"),
        ('[x]\ntype = "bound"', "did you mean bounds?"),
        ("[loss-index]\nmaxx = 1", "[loss-index] 'maxx' is not a known field; did you mean max?"),
        ("[loss-index]\nmin = 3", "min 3 is above max 2"),
        ("[loss-index]\nmax = nan", "[loss-index] max: "),
        ("[loss-index]\nmax = true", "[loss-index] max: "),
        ('[loss-index]\nenabled = "no"', "enabled: write true or false"),
        ('[loss-index]\nseverity = "dire"', "severity: "),
        ('[loss-index]\nregimes = ["co-loses"]', "did you mean co-losses?"),
        ('[loss-index]\nkinds = ["unit-month"]', "'unit-month' is not a known kind"),
        ('[loss-index]\nvalue = "total"', "'total' is not a known value"),
        ('[loss-index]\nexcept_regimes = ["co-losses"]', "nothing to watch"),
        ('[x]\ntype = "bounds"', "give min, or max"),
        ('[x]\ntype = "restatement"', "give amount, or percent"),
        ('[x]\ntype = "rejects"\ncount = 1', "window: Field required"),
        ("[overdue-period]\ndeadline = 45", "deadline: write a whole number and a unit"),
        ('[overdue-period]\ndeadline = "999999d"', "longer than 36500d"),
        ("[overdue-period]\nlimit = 0", "limit: "),
    ],
)
def test_a_mistake_is_refused_with_its_file_and_cause(load, text, cause):
    with pytest.raises(GridsettleError, match=r"rules\.toml") as refusal:
        load(text)
    assert cause in str(refusal.value)


def test_a_file_that_is_not_there_stops_the_service(live, tmp_path):
    ended = live.run("serve", "alerts", env={"GRIDSETTLE_ALERT_RULES": str(tmp_path / "no.toml")})
    assert ended.returncode == 1
    assert ended.stderr.startswith("gridsettle: cannot read the alert rules in")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("webhook_url", "example.invalid/made-up"),
        ("webhook_url", "http://127.0.0.1:made-up/"),
        ("webhook_token", "made-up\nX-Other: 1"),
    ],
)
def test_a_bad_webhook_setting_is_named_but_not_quoted(name, value):
    with pytest.raises(GridsettleError, match=f"GRIDSETTLE_{name.upper()}") as refusal:
        AlertSettings.load(**{name: value})
    assert "made-up" not in str(refusal.value)
