"""docker-compose.yml as docker-compose reads it, and its containers as processes on loopback."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import yaml

from gridsettle.local.processes import spawn, stop
from tests.support.data import ROOT
from tests.support.live import installed

SECRETS = {
    "REDIS_PASSWORD": "made-up-redis-password",
    "GRIDSETTLE_READ_TOKEN": "made-up-read-token",
    "GRIDSETTLE_WRITE_TOKEN": "made-up-write-token",
    "GRAFANA_PASSWORD": "made-up-grafana-password",
}
# What the images call their programs, and what Debian does.
PROGRAMS = {
    "redis-server": "redis-server",
    "redis-cli": "redis-cli",
    "prometheus": "prometheus",
    "promtool": "promtool",
    "alertmanager": "prometheus-alertmanager",
    "amtool": "amtool",
}
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/gridsettle.json").read_text())
(RULES,) = (
    group["rules"]
    for group in yaml.safe_load((ROOT / "deploy/prometheus/rules.yml").read_text())["groups"]
)


def compose_config(variables):
    """Needs no Docker engine. A developer's own .env is left out."""
    with tempfile.NamedTemporaryFile() as empty:
        command = [installed("docker-compose"), "--env-file", empty.name, "config"]
        env = {"PATH": os.defpath, **variables}
        return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)


def services():
    done = compose_config(SECRETS)
    assert done.returncode == 0, done.stderr
    return yaml.safe_load(done.stdout.replace("$$", "$"))["services"]


def inner_ports(service):
    published = (each.partition("/")[0].rpartition(":")[2] for each in service.get("ports", ()))
    return {*service.get("expose", ()), *published}


def _reserved_port():
    """Bound and not listening: no other test is given it, and a server can still take it."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


class Composition:
    """Commands, settings and files are the deployed ones, but for three replacements.

    Every address becomes loopback, every declared port a free one, and every mount a folder of the
    test's. A reference to a port that its service does not declare is an error.
    """

    def __init__(self, folder):
        self.services = services()
        self._folder = folder
        self._processes = []
        (folder / "bin").mkdir()
        for name, program in PROGRAMS.items():
            (folder / "bin" / name).symlink_to(installed(program))
        self._path = os.pathsep.join(map(str, (folder / "bin", Path(sys.executable).parent)))
        self._reserved = {
            (name, port): _reserved_port()
            for name, service in self.services.items()
            for port in inner_ports(service)
        }
        self.ports = {key: each.getsockname()[1] for key, each in self._reserved.items()}

    def port(self, name):
        (port,) = inner_ports(self.services[name])
        return self.ports[name, port]

    def start(self, name):
        service = self.services[name]
        for target, source in self._mounts(name).items():
            self._mount(name, source, self._place(name, target))
        command = self._local(name, [*service.get("entrypoint", ()), *service["command"]])
        with (self._folder / f"{name}.log").open("w") as log:
            self._processes.append(spawn(command, env=self._env(name), stdout=log, stderr=log))

    def execute(self, name, *command):
        """As `docker compose exec` would."""
        local = self._local(name, command)
        return subprocess.run(local, env=self._env(name), capture_output=True, text=True)

    def is_healthy(self, name):
        form, *command = self.services[name]["healthcheck"]["test"]
        shell = {"CMD": [], "CMD-SHELL": ["sh", "-c"]}[form]
        return self.execute(name, *shell, *command).returncode == 0

    def listening(self):
        sockets = (
            s for each in self._processes for s in psutil.Process(each.pid).net_connections()
        )
        return {tuple(each.laddr) for each in sockets if each.status == psutil.CONN_LISTEN}

    def log(self, name):
        return (self._folder / f"{name}.log").read_text()

    def stop(self):
        for process in reversed(self._processes):
            stop(process)
        for holder in self._reserved.values():
            holder.close()

    def _env(self, name):
        settings = self.services[name].get("environment", {})
        return {
            **os.environ,
            "PATH": os.pathsep.join((self._path, os.defpath)),
            "no_proxy": "*",
            **dict(zip(settings, self._local(name, settings.values()), strict=True)),
        }

    def _mounts(self, name):
        """By path in the container: the file or folder, or else the volume's name."""
        service = self.services[name]
        volumes = (volume.split(":") for volume in service.get("volumes", ()))
        return dict.fromkeys(service["tmpfs"], "") | {to: source for source, to, _ in volumes}

    def _place(self, name, target):
        return self._folder / name / target.lstrip("/")

    def _mount(self, name, source, place):
        place.parent.mkdir(parents=True, exist_ok=True)
        if not source.startswith("/"):
            place.mkdir()
        elif Path(source).is_dir():
            for child in Path(source).iterdir():
                self._mount(name, str(child), place / child.name)
        else:
            place.write_text(*self._local(name, [Path(source).read_text()]))

    def _local(self, name, texts):
        def alternatives(words):
            return "|".join(map(re.escape, words))

        def replacement(found):
            if found["peer"]:
                return f"127.0.0.1:{self.ports[found['peer'], found['peer_port']]}"
            if found["port"]:
                return str(self.ports[name, found["port"]])
            return str(self._place(name, found["path"])) if found["path"] else "127.0.0.1"

        pattern = re.compile(
            rf"\b(?P<peer>{alternatives(self.services)}):(?P<peer_port>[0-9]+)"
            rf"|\b(?P<port>{alternatives(inner_ports(self.services[name]))})\b"
            rf"|(?<![\w/])(?P<path>{alternatives(self._mounts(name))})\b"
            r"|0\.0\.0\.0"
        )
        return [pattern.sub(replacement, text) for text in texts]
