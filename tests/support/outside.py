"""Regimes in packages of their own."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support.data import ROOT

SAMPLE = ROOT / "docs" / "examples" / "regime"
RELEASED = ROOT / "tests" / "regimes" / "released" / "feed-in"


def install(project, folder):
    """Build and install a project. Returns the environment of a process that can see it."""
    pytest.importorskip("flit_core", reason="needs flit_core to build the package offline")
    source = shutil.copytree(project, folder / "source")
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index"]
    pip += ["--no-build-isolation", "--target", folder / "site", source]
    done = subprocess.run(pip, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    shutil.rmtree(source)
    paths = [str(folder / "site"), os.environ.get("PYTHONPATH")]
    return {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
