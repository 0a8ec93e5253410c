"""Backup and restore, by the very commands of docs/operator/maintenance.md."""

import os
import re
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from gridsettle import Client, settle
from gridsettle.local.server import embedded_binary
from tests.support.data import ROOT, figures
from tests.support.events import REGIME, month_of
from tests.support.live import Live, installed, start_server

pytestmark = pytest.mark.long

PAGE = (ROOT / "docs/operator/maintenance.md").read_text("utf-8")


def follow_the_page(heading, **variables):
    commands = re.search(rf"^## {heading}\n.*?```sh\n(.*?)```", PAGE, re.MULTILINE | re.DOTALL)[1]
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    subprocess.run(["sh", "-ec", commands], env=environment, check=True, capture_output=True)


def in_namespace(live, namespace):
    live.client.disconnect()
    live.namespace = live.env["GRIDSETTLE_NAMESPACE"] = namespace
    live.client = Client(live.url, namespace=namespace)
    return live


@pytest.mark.parametrize("program", ["embedded", "redis-server"])
def test_a_backup_of_a_busy_server_restores_and_takes_the_rest(tmp_path, program):
    installed("redis-cli")
    binary = embedded_binary() if program == "embedded" else installed(program)
    events, backup = month_of(3, hours=200), tmp_path / "backup"
    with ExitStack() as stack:
        server = start_server(
            tmp_path / "old" / "data", binary, ["--repl-diskless-sync-delay", "0"]
        )
        stack.callback(server.stop)
        stack.callback((old := Live(server.url)).close)
        old.serve(REGIME)
        old.settle(events[:100])
        archive = tmp_path / "old" / "archive"
        assert old.run("archive", "--older-than=0", "--to", archive).returncode == 0
        old.client.publish(events[100:500])
        follow_the_page("Backup", URL=server.url, ARCHIVE=archive, BACKUP=backup)
        old.settle(events[500:550])
    shutil.rmtree(tmp_path / "old")

    follow_the_page("Restore", BACKUP=backup, DATA=tmp_path / "data", ARCHIVE=tmp_path / "archive")

    with ExitStack() as stack:
        server = start_server(tmp_path / "data", binary)
        stack.callback(server.stop)
        stack.callback((new := in_namespace(Live(server.url), old.namespace)).close)
        assert new.redis.xinfo_stream(new.keys(REGIME).events)["entries-added"] == 500
        new.serve(REGIME)
        new.settle(events[450:])
        server.process.kill()
        server.stop()
        server.start()

        done = new.run("verify", env={"GRIDSETTLE_ARCHIVE": str(tmp_path / "archive")})
        assert done.returncode == 0, done.stdout + done.stderr
        assert figures(new.client.results()) == figures(settle(events).results())
