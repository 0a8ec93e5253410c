"""The distribution, installed away from the checkout, carries everything that the demo needs."""

import os
import shutil
import site
import subprocess
import sys
import venv

import pytest

from tests.support.data import ROOT
from tests.support.live import installed


def call(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy, so that building leaves nothing in the checkout."""
    copy = tmp_path / "source"
    for folder in ("shared", "services"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def as_wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", cwd=source)  # by way of the sdist
    (wheel,) = source.glob("dist/*.whl")
    return str(wheel)


def as_git_url(source):
    git = [installed("git"), "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
        call(*git, *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
@pytest.mark.long
def test_the_installed_demo_runs(package, source, tmp_path):
    target = tmp_path / "venv"
    venv.create(target)
    python = target / "bin" / "python"
    pip = ["-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "-I"]
    # The dependencies are borrowed, to need no network. A path added this way has its own .pth
    # files ignored, so the editable install of the checkout is not borrowed with them.
    (packages,) = target.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    call(python, *pip, package(source), cwd=tmp_path)
    shutil.rmtree(source)

    where = call(python, "-c", "import gridsettle; print(gridsettle.__file__)", cwd=tmp_path)
    output = call(target / "bin" / "gridsettle", "demo", "--redis-port=0", "--port=0", cwd=tmp_path)

    assert where.startswith(str(target))
    assert "(+33,367.20)" in output
