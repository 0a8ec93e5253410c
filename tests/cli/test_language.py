"""The commands in another language, and over results that the rules no longer give."""

import json
import subprocess
import sys

import pytest
from msgspec import structs

from gridsettle import Translator, settle
from gridsettle.cli import COMMANDS, build_app
from gridsettle.cli.tables import revision_line
from gridsettle.regimes import registry
from tests.support.events import REGIME, reading, unit
from tests.support.live import run

pytestmark = pytest.mark.long

KIND = registry.rulebook(REGIME).kinds["unit-month"]


@pytest.fixture
def events(tmp_path):
    path = tmp_path / "events.jsonl"
    rows = [unit(), reading(), reading("U9"), reading(hour=1, energy_mwh="much")]
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def test_every_command_that_shows_results_takes_the_option():
    names = {name for group in COMMANDS.values() for name in group}
    app = build_app()
    without = {
        name for name in names if "--language" not in app[name].assemble_argument_collection()
    }

    assert without == {"up", "serve", "template", "schema", "translate"}


def test_settle_in_spanish_and_the_flag_beats_the_environment(events):
    done = run("settle", events, "--language", "es-AR", env={"GRIDSETTLE_LANGUAGE": "it"})

    label = Translator("es").label
    assert label(KIND.title, REGIME) != KIND.title
    assert f"{label(KIND.title, REGIME)} ({REGIME} unit-month)" in done.stdout
    assert label(KIND.values["energy"].label, REGIME) in done.stdout
    assert "U1 2023-09: Espera 719 de" in done.stdout
    assert "115,100.00" in done.stdout
    assert "1 dato espera" in done.stderr
    assert "register entry" not in done.stderr
    assert f"{events}:4: energy_mwh: 'much' no es un número" in done.stderr


def test_json_is_the_same_in_every_language(events):
    english = run("settle", events, "--json").stdout

    assert "hourly readings" in english
    assert run("settle", events, "--json", "--language", "it").stdout == english


def test_an_unknown_language_is_an_error_that_lists_the_known(events):
    done = run("settle", events, env={"GRIDSETTLE_LANGUAGE": "xx"})

    assert (done.returncode, done.stdout) == (1, "")
    assert "no translation into 'xx'; use one of en, es, it" in done.stderr


def test_english_does_not_import_babel(events):
    program = "import sys; sys.modules['babel'] = None; import gridsettle.cli as c; c.main()"
    done = subprocess.run([sys.executable, "-c", program, "settle", events], capture_output=True)

    assert b"Awaits 719 of 720" in done.stdout
    assert b"Traceback" not in done.stderr


def test_the_codes_of_waiting_facts_are_beside_their_plain_text():
    settled = settle([reading("U9")])

    ((reason, facts),), (coded,) = settled.waiting[REGIME].items(), settled.waiting_codes[REGIME]
    assert (type(reason), facts, coded.arguments["unit"]) == (str, 1, "U9")


def test_a_live_figure_in_italian(live):
    live.serve(REGIME)
    live.settle([unit(), reading(), reading("U9")])
    figure = REGIME, "unit-month", "U1", "2023-09"
    italian = {"GRIDSETTLE_LANGUAGE": "it"}

    status = live.run("status", "--regime", REGIME, env=italian).stdout
    assert "1 dato attende" in status
    assert "register entry" not in status
    explained = live.run("explain", *figure, env=italian).stdout
    assert "revisione 1, provvisorio" in explained
    assert f"{Translator('it').label(KIND.values['energy'].label, REGIME)} (energy) =" in explained
    for printed in explained, live.run("history", *figure, env=italian).stdout:
        assert "Attende 719" in printed
    for printed in explained, live.run("export", "--kind", "unit-month", env=italian).stdout:
        assert "hourly readings" not in printed


def test_a_kind_that_the_rules_no_longer_give_is_printed(live, monkeypatch, capsys):
    live.serve(REGIME)
    live.settle([unit(), reading()])
    line = live.client.close(REGIME, "2023-09", force=True).lines[0]
    live.settle([reading(hour=1)])
    live.client.close(REGIME, "2023-09", force=True)
    rulebook = registry.rulebook(REGIME)
    others = {name: kind for name, kind in rulebook.kinds.items() if name != line.kind}
    monkeypatch.setattr(rulebook, "kinds", others)
    for name, value in live.env.items():
        monkeypatch.setenv(name, value)

    for command in (
        ["statements", REGIME, "2023-09", "--number", "1"],
        ["statements", REGIME, "2023-09", "--number", "2"],
        ["statements", REGIME, "--adjustments"],
        ["history", REGIME, line.kind, "U1", "2023-09"],
    ):
        build_app()(command)
        assert "115,100.00" in capsys.readouterr().out
    assert "unit-month U1 2023-09 r1 provisional" in revision_line(line).plain
    bare = structs.replace(line, status="withdrawn", values={}, delta={})
    assert revision_line(bare).plain.endswith("r1 withdrawn")
