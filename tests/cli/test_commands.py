"""The commands as a user runs them."""

import json
import os
import subprocess

import pytest

from gridsettle.cli import COMMANDS, build_app
from gridsettle.local.processes import spawn, stop
from tests.support.data import json_lines
from tests.support.events import REGIME, parameter, reading, unit
from tests.support.live import GRIDSETTLE, free_port, run

pytestmark = pytest.mark.long


@pytest.fixture
def events_file(tmp_path):
    def write(*events):
        path = tmp_path / "events.jsonl"
        path.write_text("".join(json.dumps(event) + "\n" for event in events))
        return path

    return write


@pytest.mark.parametrize("command", [name for group in COMMANDS.values() for name in group])
def test_every_command_has_help(command, capsys):
    build_app()([command, "--help"])
    assert f"gridsettle {command}" in capsys.readouterr().out


def test_settle_prints_the_summary_kinds_as_tables(events_file):
    done = run("settle", events_file(unit("[red]U1"), reading("[red]U1")))

    assert done.returncode == 0
    assert "115,100.00" in done.stdout
    assert "[red]U1 2023-09: Awaits 719 of 720 hourly readings" in done.stdout
    assert "unit-hour" not in done.stdout


def test_settle_names_a_refused_line_goes_on_and_exits_1(events_file):
    path = events_file(unit(), reading(energy_mwh="much"), reading(hour=1), reading("U9"))

    done = run("settle", path, "--json")

    assert done.returncode == 1
    assert f"{path}:2: energy_mwh: 'much' is not a number" in done.stderr
    assert "1 fact waiting for the register entry of unit U9" in done.stderr
    kinds = [each["kind"] for each in json_lines(done.stdout)]
    assert kinds == ["unit-hour", "unit-month", "agent-month", "market-month"]


def test_publish_results_status_and_parameters(live, events_file):
    live.serve(REGIME)
    price = parameter("price.energy.cc_large.gas", "2000", source="Made-up resolution")
    path = events_file(unit(), reading(), reading("U9"), price, {"type": "nonsense"})

    published = live.run("publish", path, "--wait")
    assert published.returncode == 1
    assert f"{path}:5: type" in published.stderr

    (month,) = json_lines(live.run("results", "--kind", "unit-month", "--json").stdout)
    assert month["values"]["energy"] == "200000.00"
    assert "1 fact waiting for the register entry of unit U9" in live.run("status").stdout
    listed = live.run("parameters", "--regime", REGIME).stdout
    assert "Made-up resolution" in listed
    assert "Resolución SE 750/2023, annex IV §3.1" in listed
    assert "With no value: price.capacity.engine_small" in listed


def test_namespaces_keep_results_apart(live):
    live.serve(REGIME)
    live.settle([unit(), reading()])

    assert live.run("results", "--json").stdout
    assert not live.run("results", "--json", "--namespace", "another").stdout


def test_tail_prints_revisions_as_they_come(live):
    live.serve(REGIME)
    live.settle([unit(), reading()])
    command = [*GRIDSETTLE, "tail", "--kind", "unit-hour"]
    tail = spawn(command, env=os.environ | live.env, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    try:
        assert b"Following" in tail.stderr.readline()
        live.settle([reading(energy_mwh="101")])
        assert tail.stdout.readline().endswith(b"r2 complete  total 156,752 (+1,552)\n")
    finally:
        stop(tail)
        tail.stdout.close()
        tail.stderr.close()


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["results", "--redis", "redis://:secret@127.0.0.1:{port}"], "gridsettle up"),
        (["results", "--redis", "127.0.0.1:{port}"], "redis://"),
        (["results", "--regime", "co-loses"], "did you mean co-losses?"),
        (["results", "--kind", "unit-months"], "did you mean unit-month?"),
        (["results", "--namespace", "a{{b"], "GRIDSETTLE_NAMESPACE"),
        (["serve", "nothing"], "use one of ar-generation"),
    ],
)
def test_an_error_says_what_to_do(arguments, advice):
    port = free_port()
    env = {"GRIDSETTLE_REDIS_PORT": str(port)}

    done = run(*(each.format(port=port) for each in arguments), env=env)

    assert done.returncode == 1
    assert advice in done.stderr
    assert "Traceback" not in done.stderr
    assert "secret" not in done.stderr
