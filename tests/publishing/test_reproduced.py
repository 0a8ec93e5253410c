"""Imports and undos outlast maintenance. A wind farm earns 8,050 ARS/MWh (annex III §6.1)."""

import json

import pytest

from gridsettle.maintenance.rebuild import Rebuild
from tests.publishing.test_imports import figures, wind
from tests.support.events import REGIME, totals

TOTALS = f"{REGIME}.month_totals"


def rebuild(desk):
    desk.redis.delete(desk.keys.pages)
    Rebuild(desk.rulebook, desk.redis, desk.keys).run()


def archive(desk):
    done = desk.live.run(
        "archive", "--regime", REGIME, "--older-than", "0", "--to", desk.folder / "archive"
    )
    assert done.returncode == 0, done.stderr
    assert desk.redis.xlen(desk.keys.events) < 3


def upgrade(desk):
    desk.send(edition="another")
    desk.send()


@pytest.mark.parametrize(
    "steps",
    [[rebuild], [upgrade], pytest.param([archive, rebuild, upgrade], marks=pytest.mark.long)],
    ids=["rebuild", "upgrade", "archive"],
)
def test_imports_merges_keeps_and_undos_are_reproduced(desk, steps):
    def state():
        return desk.client.imports(), list(desk.client.facts(TOTALS)), figures(desk)

    first = desk.file(wind(), totals("W1"))
    desk.publish(first)
    desk.publish(desk.file(totals("W1", energy_mwh="120")), merge=True)
    desk.publish(first, keep_later=True)
    desk.publish(desk.file(totals("W1", energy_mwh="1000", version=9), totals("W2")))
    desk.undo(4)
    before = state()
    assert desk.energy() == {"W1": "966000.00"}

    for step in steps:
        step(desk)
        assert state() == before
        assert desk.verify().listed == []

    assert desk.undo(2).undone.restored == 1
    assert desk.energy() == {"W1": "805000.00"}
    assert desk.verify().listed == []


@pytest.mark.long
def test_by_command_a_wrong_file_is_previewed_published_found_traced_and_undone(desk):
    def run(command):
        done = desk.live.run(*command.split(), cwd=desk.folder)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    desk.publish(desk.file(wind(), totals("W1")))
    desk.live.serve(REGIME)
    before = figures(desk)
    assert "Wrote 1 row" in run(f"facts {TOTALS} --where unit=W1 --output wrong.csv")
    path = desk.folder / "wrong.csv"
    path.write_text(path.read_text("utf-8").replace(",100,", ",1000,").replace("0,,,a", "9,,,a"))

    assert "energy_mwh 100 → 1000" in run("publish wrong.csv --preview")
    assert "1 changed" in run("publish wrong.csv --wait")
    assert desk.energy() == {"W1": "8050000.00"}
    assert json.loads(run("imports --json").splitlines()[0])["file"] == "wrong.csv"
    assert "import 2, wrong.csv:2" in run(f"facts {TOTALS}")
    assert "Facts put back: 1" in run("undo 2 --wait")

    fact = json.loads(run(f"facts {TOTALS} --json"))
    assert (fact["values"]["energy_mwh"], fact["version"], fact["origin"]["line"]) == ("100", 0, 2)
    assert figures(desk) == before
    assert desk.verify().listed == []
