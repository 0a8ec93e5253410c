"""What can be checked without running the stack."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest
import yaml

from gridsettle.regimes import registry
from tests.deploy import composition
from tests.deploy.composition import DASHBOARD, RULES, SECRETS, compose_config, inner_ports
from tests.support.data import ROOT
from tests.support.live import installed

pytestmark = pytest.mark.long

DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text()


@pytest.fixture(scope="module")
def services():
    return composition.services()


def test_every_installed_service_has_a_container_of_the_one_image(services):
    ours = {name: each for name, each in services.items() if each["image"] == "gridsettle"}
    assert ours.keys() == {*registry.regime_names(), *registry.other_services()}
    assert all(each["command"] == ["gridsettle", "serve", name] for name, each in ours.items())
    (build,) = (each["build"] for each in ours.values() if "build" in each)
    assert build == {"context": str(ROOT), "dockerfile": "deploy/Dockerfile"}


def test_every_container_is_checked_confined_and_published_only_on_loopback(services):
    for service in services.values():
        assert service["healthcheck"]["test"]
        assert (service["read_only"], service["cap_drop"]) == (True, ["ALL"])
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))


@pytest.mark.parametrize("secret", SECRETS)
def test_no_secret_has_a_default(secret):
    refused = compose_config(SECRETS | {secret: ""})
    assert refused.returncode == 1
    assert secret in refused.stderr


def test_the_image_runs_as_the_user_that_owns_its_volume():
    user = re.findall(r"^USER (\d+)", DOCKERFILE.rpartition("\nFROM ")[2], re.MULTILINE)[-1]
    assert int(user) > 0
    assert f"--uid {user} " in DOCKERFILE


def test_what_the_dockerfile_copies_builds_the_whole_package(tmp_path):
    allowed = re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    for line in re.findall(r"^COPY (?!--from)(.+) \S+$", DOCKERFILE, re.MULTILINE):
        for name in line.split():
            assert name in allowed
            if (ROOT / name).is_dir():
                left_out = shutil.ignore_patterns("__pycache__", "*.egg-info")
                shutil.copytree(ROOT / name, tmp_path / name, ignore=left_out)
            else:
                shutil.copy(ROOT / name, tmp_path)
    assert (tmp_path / re.search(r"pip install .*-c (\S+)", DOCKERFILE)[1]).exists()

    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation"]
    subprocess.run(build, cwd=tmp_path, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as contents:
        names = set(contents.namelist())
    assert {"gridsettle_alerts/rules.toml", "gridsettle_alerts/commit.lua"} <= names


def test_prometheus_rules_fire_and_stay_quiet_as_they_should():
    cases = ROOT / "tests/deploy/rule_cases.yml"
    done = subprocess.run([installed("promtool"), "test", "rules", cases], capture_output=True)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()

    checks = [
        c for case in yaml.safe_load(cases.read_text())["tests"] for c in case["alert_rule_test"]
    ]
    assert {c["alertname"] for c in checks if c["exp_alerts"]} == {rule["alert"] for rule in RULES}


def test_the_manual_says_what_to_do_for_each_of_prometheuss_alerts():
    manual = (ROOT / "docs/operator/alerts.md").read_text()
    assert set(re.findall(r"`(Gridsettle\w+)`", manual)) == {rule["alert"] for rule in RULES}


def test_grafana_is_given_the_dashboard_and_the_source_that_it_reads(services):
    folder = ROOT / "deploy/grafana"
    (source,) = yaml.safe_load((folder / "provisioning/datasources/prometheus.yml").read_text())[
        "datasources"
    ]
    assert source["url"] == "http://prometheus:{}".format(*inner_ports(services["prometheus"]))
    readers = DASHBOARD["panels"] + DASHBOARD["templating"]["list"]
    assert {each["datasource"]["uid"] for each in readers} == {source["uid"]}

    providers = yaml.safe_load((folder / "provisioning/dashboards/gridsettle.yml").read_text())
    path = providers["providers"][0]["options"]["path"]
    assert f"{folder}/dashboards:{path}:ro" in services["grafana"]["volumes"]
