"""The commands of docs/analyst/defending-a-figure.md, run in order against what the page shows."""

import re
import shlex
import shutil

import pytest

from tests.support.data import ROOT

pytestmark = pytest.mark.long

PAGE = ROOT / "docs/analyst/defending-a-figure.md"


def levelled(text):
    """Without what differs from run to run: times, ids and the padding of tables."""
    text = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d-03:00", "TIME", text)
    return " ".join(re.sub(r"\d{13}-\d+", "ID", text).split())


def test_the_page_takes_a_month_from_readings_to_a_re_settlement(live, tmp_path):
    folder = shutil.copytree(ROOT / "docs" / "examples" / "month", tmp_path / "month")
    sessions = "".join(re.findall(r"```console\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL))
    live.serve("ar-generation")

    for step in re.split(r"^\$ gridsettle ", sessions, flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        done = live.run(*shlex.split(command, comments=True), cwd=folder)

        assert done.returncode == command.endswith("# exits 1"), (command, done.stderr)
        pattern = ".*".join(re.escape(levelled(part)) for part in shown.split("..."))
        assert re.fullmatch(pattern, levelled(done.stdout + done.stderr)), (command, done)

    first, second = live.client.statements("ar-generation")
    wind = next(each for each in first.lines if each.subject == "WIND1")
    # Annex III §6.1 pays 8,050 ARS/MWh: for 10,460 MWh, and then for 2.5 more.
    assert (wind.delta["total"], second.lines[0].delta["total"]) == ("84203000.00", "20125.00")
