"""Uploads are read in a child process."""

from pathlib import Path

import psutil
import pytest

from gridsettle import GridsettleError
from gridsettle.files import NamedFile, ReadOptions, read_events
from gridsettle_gateway.isolation import Caps, isolated
from tests.support import readers
from tests.support.formats import ods_row, parquet, raw_ods, zipped
from tests.support.live import eventually
from tests.support.wording import assert_translates

pytestmark = pytest.mark.long


@pytest.fixture
def file(tmp_path):
    rows = "".join(f"U{number},2023-09-01 10:00,1.5,red\n" for number in range(1200))
    (path := tmp_path / "0").write_text(f"unit,start,energy_mwh,colour\n{rows}X,never,1,\n")
    return NamedFile(path, "f.csv")


def test_it_gives_what_the_reader_gives_with_origins_and_codes(file):
    notes, own_notes = [], []
    *events, refusal = isolated(read_events, file, notify=notes.append)
    *own_events, own_refusal = read_events(file, notify=own_notes.append)

    assert (events, refusal, refusal.reason_code) == (
        own_events,
        own_refusal,
        own_refusal.reason_code,
    )
    assert [each.origin.line for each in events] == list(range(2, 1202))
    (shared,) = {each.origin.file for each in events}
    assert vars(shared) == vars(own_events[0].origin.file)
    assert [each.coded for each in notes] == [each.coded for each in own_notes] != []


def test_options_that_fit_no_file_are_still_an_error(file):
    with pytest.raises(GridsettleError, match="nonsense"):
        list(isolated(read_events, file, options=ReadOptions(type="nonsense")))


@pytest.mark.parametrize(
    ("read", "caps", "taken", "cause"),
    [
        (readers.aborts, Caps(), 500, "reading failed"),
        (readers.hoards, Caps(), 0, "over 1,024 MiB"),
        (readers.hangs, Caps(seconds=0.2), 0, "limit of 0.2 s"),
    ],
)
def test_a_child_that_fails_gives_a_last_refusal(file, read, caps, taken, cause):
    *events, refusal = isolated(read, file, caps=caps)

    assert (len(events), refusal.where) == (taken, "f.csv")
    assert cause in refusal.reason
    assert_translates(refusal.reason, refusal.reason_code)


def test_a_child_that_is_given_up_on_ends_and_leaves_no_file(file):
    told = []
    outcomes = isolated(readers.tells_of_itself, file, notify=told.append)
    next(outcomes)
    ((pid, folder),) = told
    assert Path(folder).exists()

    outcomes.close()

    assert not psutil.pid_exists(pid)
    assert not Path(folder).exists()


def test_uploads_go_on_after_a_workbook_over_the_limits_and_a_lost_child(bare):
    def upload(name, content):
        return bare.http.post("events", files={"file": (name, content)}).json()

    columns = {"unit": ["A"], "month": ["2023-09"], "energy_mwh": ["1"]}
    refused = upload("f.ods", raw_ods(ods_row("x" * 32_000, times=160_000)))["refused"]
    assert [each["reason_code"]["code"] for each in refused] == ["too-much-text"]

    children = psutil.Process(bare.process.pid).children()
    (child,) = [each for each in children if "isolation" in " ".join(each.cmdline())]
    child.kill()
    eventually(lambda: child.status() == psutil.STATUS_ZOMBIE)

    assert upload("f.zip", zipped({"f.parquet": parquet(columns)}))["taken"] == 1
