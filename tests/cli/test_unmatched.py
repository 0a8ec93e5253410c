"""A filter that matches nothing says so, and says what there is."""

import os
from contextlib import closing
from subprocess import PIPE, Popen
from urllib.parse import unquote

import pytest

from gridsettle import settle
from tests.gateway.serving import Gateway
from tests.support.events import REGIME, reading, unit
from tests.support.live import GRIDSETTLE, Live

pytestmark = pytest.mark.long

NO_OCTOBER = "Nothing matches the period '2023-10'. Choose from: 2023-09."


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("september")
    (made / "totals.csv").write_text("unit,month,energy_mwh\nEOL1,2023-09,100\n")
    (made / "units.csv").write_text(
        "unit,valid_from,agent,technology,installed_mw\nEOL1,2023-01-01,Viento,wind,20\n"
    )
    return made


@pytest.fixture(scope="module")
def september(embedded_server, folder):
    with closing(Live(embedded_server.url)) as live:
        live.serve(REGIME)
        assert live.run("publish", folder, "--wait").returncode == 0
        live.client.close(REGIME, "2023-09")
        yield live


def test_an_export_of_nothing_warns_and_exits_0(september, tmp_path):
    done = september.run("export", tmp_path / "october.csv", "--period", "2023-10")

    assert done.returncode == 0
    assert "Wrote 0 rows" in done.stderr
    assert NO_OCTOBER in done.stderr


@pytest.mark.parametrize(
    "command",
    [
        "results --period 2023-10",
        "results --period 2023-10 --json",
        "export --period 2023-10 --json",
        "settle . --period 2023-10 --json",
        "what-if . --period 2023-10 --json",
        "statements ar-generation 2023-10 --json",
    ],
)
def test_each_command_warns_on_standard_error_alone(september, folder, command):
    done = september.run(*command.split(), cwd=folder)

    assert (done.returncode, done.stdout) == (0, "")
    assert NO_OCTOBER in done.stderr


def test_tail_warns_and_goes_on_following(september):
    command = [*GRIDSETTLE, "tail", "--period", "2023-10"]
    with Popen(command, env=os.environ | september.env, stderr=PIPE, text=True) as tail:
        lines = [tail.stderr.readline(), tail.stderr.readline()]
        tail.terminate()

    assert lines == [f"{NO_OCTOBER}\n", "Following results; Ctrl-C stops.\n"]


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        (
            "--regime pe-vad --all-dates --subject Enell",
            "the subject 'Enell'. The nearest are: enel, ",
        ),
        ("--regime ar-generation --on 1989-12-31", "the period '1989-12-31'. "),
    ],
)
def test_parameters_warn(september, flags, warning):
    done = september.run("parameters", "--shipped", "--json", *flags.split())

    assert done.returncode == 0
    assert warning in done.stderr


def test_the_gateway_warns_beside_its_answers(september):
    gateway = Gateway(september)

    page = gateway.http.get("results", params={"period": "2023-10"})
    file = gateway.http.get("export", params={"subject": "Ñandú €", "language": "es"})

    assert page.json() == {"results": [], "next": None}
    assert page.headers["Gridsettle-Warning"] == NO_OCTOBER
    assert "Gridsettle-Warning" not in gateway.http.get("results").headers
    assert (file.status_code, len(file.text.splitlines())) == (200, 1)
    assert unquote(file.headers["Gridsettle-Warning"]).startswith("Nada coincide con el sujeto 'Ñ")


def test_a_time_before_the_results_is_named(september):
    assert "as of '2020-01-01'" in september.client.unmatched(as_of="2020-01-01")


def test_the_filter_to_blame_is_the_one_named():
    names = [f"PLANT{number}" for number in range(20)]
    october = reading("PLANT1", start="2023-10-01T00:00")
    settled = settle([*map(unit, names), *map(reading, names), october])

    assert "subject 'plant17'. The nearest are: PLANT17, " in settled.unmatched(subject="plant17")
    assert settled.unmatched(subject="PLANT1", period="2023").endswith("from: 2023-09, 2023-10.")
    assert settled.unmatched(regime="pe-vad") == "The regime pe-vad has no results."
    assert "the kind bonus" in settled.unmatched(kind="bonus")
    assert settled.unmatched(subject="PLANT1", period="2023-10") is None
    assert settle([]).unmatched() is None
