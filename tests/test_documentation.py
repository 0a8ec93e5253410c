"""The manual says what the product does."""

import re
import shlex
from configparser import ConfigParser

import openpyxl
import pytest

from gridsettle import settle
from gridsettle.cli import COMMANDS
from gridsettle.config.settings import Settings
from gridsettle.streams.options import StreamSettings
from gridsettle_alerts.settings import AlertSettings
from gridsettle_gateway.settings import GatewaySettings
from tests.support.data import ROOT
from tests.support.events import reading, unit
from tests.support.live import eventually

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(name):
    return (ROOT / name).read_text("utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", text(name), re.DOTALL)
    assert found
    return found


def test_the_library_page_runs(live, monkeypatch):
    live.serve("ar-generation")
    for name, value in live.env.items():
        monkeypatch.setenv(name, value)

    exec("\n".join(blocks("docs/integrator/library.md", "python")), {})

    assert len(live.revisions("ar-generation")) == 6


def test_the_program_of_the_files_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text(
        "type;unit;valid_from;agent;technology;installed_mw\n"
        "ar-generation.unit;WIND1;2023-01-01;demo;wind;80,5\n"
    )
    book = openpyxl.Workbook()
    book.active.append(["unit", "month", "energy_mwh"])
    book.active.append(["WIND1", "2023-09", "1.000"])
    book.save("totals.xlsx")

    exec(blocks("docs/analyst/files.md", "python")[0], names := {})

    (result,) = names["settled"].results(kind="unit-month")
    assert result.values["total"] == "8050000.00"  # 1,000 MWh at 8,050


def test_the_program_of_the_audit_page_runs(live, tmp_path, monkeypatch):
    live.serve("ar-generation")
    live.settle([unit(), reading()])
    monkeypatch.chdir(tmp_path)
    for name, value in live.env.items():
        monkeypatch.setenv(name, value)

    exec(blocks("docs/analyst/audit.md", "python")[0], {})

    sheet = openpyxl.load_workbook("september.xlsx").active
    assert any("U1" in row for row in sheet.values)


@pytest.mark.long
def test_the_readmes_commands_run(live):
    live.serve("ar-generation")
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    commands = [
        shlex.split(line, comments=True)[1:] for line in lines if line[:11] == "gridsettle "
    ]
    assert len(commands) > 3

    for arguments in commands:
        if arguments != ["up"]:
            done = live.run(*arguments, cwd=ROOT)
            assert (done.returncode, bool(done.stdout)) == (0, True), done


def test_the_events_shown_are_taken(live):
    shown = blocks("docs/integrator/events.md", "json") + blocks(
        "docs/reference/ar-generation.md", "json"
    )
    events = [block.encode() for block in shown if '"type"' in block]
    assert len(events) == 4
    assert not settle(events).refused

    (xadd,) = blocks("docs/integrator/events.md", "text")
    live.redis.execute_command(*xadd.replace("gridsettle", live.namespace).split())
    live.serve("co-losses")
    eventually(lambda: live.caught_up("co-losses"))
    (status,) = live.client.status("co-losses")
    assert (status.events, status.rejected) == (1, 0)


def test_every_command_and_setting_is_listed():
    page = text("docs/reference/commands.md")
    settings = (Settings, StreamSettings, AlertSettings, GatewaySettings)
    names = [name.upper() for each in settings for name in each.model_fields]
    names += [name for group in COMMANDS.values() for name in group]

    assert [name for name in names if not re.search(f"`{name}[ `]", page)] == []


def test_the_architecture_page_has_the_layers_and_the_services_of_the_tree():
    page, linter = text("docs/author/architecture.md"), ConfigParser()
    linter.read_string(text(".importlinter"))
    layers = linter["importlinter:contract:layers"]["layers"].strip().splitlines()
    core = ROOT / "shared" / "gridsettle"
    modules = {path.relative_to(core).parts[0].removesuffix(".py") for path in core.rglob("*.py")}
    services = {path.parent.name for path in ROOT.glob("services/*/__init__.py")}

    shown = re.findall(r"^\| (\d+) \| `(\w+)`", page, re.MULTILINE)

    assert shown == [
        (str(level), name) for level, layer in enumerate(layers, 1) for name in layer.split(" | ")
    ]
    assert {name for _, name in shown} == modules - {"__init__"}
    assert set(re.findall(r"`(gridsettle_\w+)`", page)) == services


def links(page):
    prose = re.sub("```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose)
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for linked, anchor in links(page):
        assert linked.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: str(page.relative_to(ROOT)))
def test_a_page_is_reached_from_the_readme_through_its_folders_start_page(page):
    start = page.with_name("README.md")

    assert page in dict(links(ROOT / "README.md" if page == start else start))
