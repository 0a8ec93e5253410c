import re
from decimal import Decimal
from pathlib import Path

import pytest

from gridsettle.errors import GridsettleError
from gridsettle.regimes import registry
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
    rules = load_rules()
    assert {type(rule) for rule in rules.values()} == set(TYPES.values())
    assert not [name for name in rules if f"`{name}`" not in MANUAL]


@pytest.mark.parametrize("regime", registry.regime_names())
def test_each_regimes_feed_has_one_default_rule(regime):
    feeds = [rule for rule in load_rules().values() if isinstance(rule, Silence)]
    assert sum(rule.applies_to(registry.rulebook(regime)) for rule in feeds) == 1


def test_the_manuals_example_changes_disables_and_adds(load):
    rules = load(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1])
    assert (rules["loss-index"].min, rules["loss-index"].max) == (0, Decimal("1.2"))
    assert "silent-hourly-feed" not in rules
    assert rules["agent-restated"].amount == 1_000_000


def test_a_rule_given_another_type_keeps_nothing_of_the_default(load):
    rules = load('[loss-index]\ntype = "silence"\nlonger_than = "90s"')
    assert (rules["loss-index"].regimes, rules["loss-index"].longer_than_ms) == (None, 90_000)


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
