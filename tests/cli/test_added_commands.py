"""Commands that other packages add."""

import os
import subprocess

import pytest

from tests.support.live import GRIDSETTLE

pytestmark = pytest.mark.long

ENTRY_POINTS = """[gridsettle.commands]
greet = greeting:greet
broken = broken:run
absent = no_such.module:run
settle = greeting:greet
"""
GREETING = '''
print("imported")

def greet(name: str) -> int:
    """Greet someone."""
    print("hello", name)
    return 3
'''


@pytest.fixture
def run(tmp_path):
    (info := tmp_path / "others-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: others\nVersion: 1\n")
    (info / "entry_points.txt").write_text(ENTRY_POINTS)
    (tmp_path / "greeting.py").write_text(GREETING)
    (tmp_path / "broken.py").write_text("def run(:")

    def run(*arguments, **environment):
        env = os.environ | {"PYTHONPATH": str(tmp_path), **environment}
        return subprocess.run([*GRIDSETTLE, *arguments], env=env, capture_output=True, text=True)

    return run


def test_help_lists_them_and_imports_none(run):
    done = run("--help", PYTHONPROFILEIMPORTTIME="1")

    assert done.returncode == 0
    for text in ("Greet someone.", "broken", "absent", "load-flow", "co-losses events"):
        assert text in done.stdout
    assert "imported" not in done.stdout
    assert "cyclopts" in done.stderr
    assert "gridsettle_co_losses" not in done.stderr


def test_one_runs_beside_a_broken_one(run):
    done = run("greet", "Ana")

    assert (done.returncode, done.stdout) == (3, "imported\nhello Ana\n")


@pytest.mark.parametrize("name", ["broken", "absent"])
def test_a_broken_one_says_so(run, name):
    done = run(name)

    assert done.returncode == 1
    assert done.stderr.startswith(f"gridsettle: the command {name} (")


def test_a_mistyped_command_loads_none(run):
    done = run("gret")

    assert done.returncode
    assert "Traceback" not in done.stderr
    assert "imported" not in done.stdout


def test_a_built_in_command_keeps_its_name(run):
    assert "Print the results of some files" in run("settle", "--help").stdout
