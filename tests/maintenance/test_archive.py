"""Old entries move to files, and whatever reads the past still reaches them."""

import random
import shutil
from pathlib import Path

import pytest

from gridsettle import GridsettleError
from gridsettle.maintenance import archive as archiving
from gridsettle.maintenance.archive import Archiver, archived_streams
from gridsettle.maintenance.rebuild import Rebuild
from gridsettle.streams.archive_files import ArchiveError
from gridsettle.streams.log import Log
from tests.support.data import json_lines
from tests.support.events import REGIME, reading
from tests.support.live import Live, start_server

pytestmark = pytest.mark.long


def archive(settled, folder, seconds=0, **options):
    # Revisions' ids can be a little ahead of the clock.
    done = Archiver(settled.redis, settled.keys, folder, **options).archive(seconds or -60)
    return {each.stream: each for each in done}


def test_every_stream_reads_the_same_from_the_archive_and_settling_goes_on(settled, tmp_path):
    streams = archived_streams(settled.keys)
    before = [settled.entries(stream) for stream in streams]

    done = archive(settled, tmp_path, entries_per_file=20)

    assert (done["events"].entries, len(done["events"].files)) == (55, 3)
    assert [settled.redis.xlen(stream) for stream in streams] == [0] * 4
    assert [settled.entries(stream) for stream in streams] == before
    settled.send(reading(hour=1, energy_mwh="5"))
    found = settled.verify()
    assert (found.events, found.listed) == (56, [])
    assert Rebuild(settled.rulebook, settled.redis, settled.keys).run().revised == 0
    (status,) = settled.live.client.status(REGIME)
    assert (status.events, status.lag, status.rejected) == (56, 0, 1)


def test_any_range_and_any_entry_reads_as_it_did_on_the_server(live_on_each_server, tmp_path):
    redis, keys, chance = live_on_each_server.redis, live_on_each_server.keys("x"), random.Random(1)
    with redis.pipeline() as pipeline:
        for number in range(3, 3000):
            fields = {"__data__": chance.randbytes(500), b"\xff": ""}
            pipeline.xadd(keys.results, fields, f"{number // 3}-{number % 3 * 2}")
        pipeline.execute()
    redis.copy(keys.results, "copy" + keys.results)
    redis.xgroup_create(keys.results, "slow", "800-0")
    list(Archiver(redis, keys, tmp_path, entries_per_file=700).archive(0))
    log, plain = Log(redis, keys.results), Log(redis, "copy" + keys.results)
    assert redis.xlen(keys.results) == 599

    edges = [each for segment in log.segments() for each in (segment.first, segment.last)]
    ids = edges + [f"{chance.randrange(1100)}-{chance.randrange(6)}" for _ in range(200)]
    assert log.get(ids) == plain.get(ids)
    for after in ["0-0", *ids[:20]]:
        for until in ("+", "500", after, *chance.sample(edges, 2), chance.choice(ids)):
            assert list(log.between(after, until)) == list(plain.between(after, until))


def test_a_reader_misses_nothing_that_is_archived_while_it_reads(live, tmp_path):
    keys = live.keys("x")
    with live.redis.pipeline() as pipeline:
        for number in range(1, 5001):
            pipeline.xadd(keys.results, {"n": number}, number)
        pipeline.execute()
    reader = Log(live.redis, keys.results).between()
    first = next(reader)

    list(Archiver(live.redis, keys, tmp_path, entries_per_file=1500).archive(0))

    assert [int(fields[b"n"]) for _, fields in (first, *reader)] == list(range(1, 5001))


def test_history_and_as_of_reach_the_archive(settled, tmp_path):
    earlier = settled.entries(settled.keys.results)[-5][0].decode()
    commands = [
        ("history", REGIME, "unit-month", "U1", "2023-09", "--json"),
        ("results", "--regime", REGIME, "--as-of", earlier, "--json"),
        ("statements", REGIME, "2023-09", "--adjustments", "--json"),
    ]
    before = [settled.live.run(*command) for command in commands]
    assert all(each.returncode == 0 and each.stdout for each in before), before

    archive(settled, tmp_path)

    assert [settled.live.run(*each).stdout for each in commands] == [each.stdout for each in before]


def test_recent_entries_stay(settled, tmp_path):
    done = archive(settled, tmp_path, seconds=3600)

    assert (done["events"].entries, done["events"].kept, done["events"].held_by) == (0, 55, None)
    assert not list(tmp_path.iterdir())


def test_events_that_are_not_settled_stay(settled, tmp_path):
    settled.live.client.publish([reading(hour=40)])

    events = archive(settled, tmp_path)["events"]

    assert (events.kept, events.held_by) == (1, "the service has not settled them")


def test_entries_stay_until_every_group_has_read_and_acknowledged_them(settled, tmp_path):
    redis, results = settled.redis, settled.keys.results
    redis.xgroup_create(results, "billing", "0")
    assert archive(settled, tmp_path)["results"].held_by == "group billing has not read them"

    ((_, read),) = redis.xreadgroup("billing", "one", {results: ">"}, count=10)
    ids = [entry_id for entry_id, _ in read]
    redis.xack(results, "billing", *ids[:4], *ids[5:])
    done = archive(settled, tmp_path)["results"]
    assert (done.entries, done.held_by) == (4, "group billing has not acknowledged them")

    redis.xack(results, "billing", ids[4])
    assert archive(settled, tmp_path)["results"].entries == 6


def after_writing(monkeypatch, action):
    write = archiving.write_segment

    def write_and_act(*arguments):
        segment = write(*arguments)
        action(Path(segment.folder) / segment.name)
        return segment

    monkeypatch.setattr(archiving, "write_segment", write_and_act)


def flip_a_bit(path, position=40):
    data = bytearray(path.read_bytes())
    data[position] ^= 1
    path.write_bytes(data)


def test_a_group_that_appears_while_the_file_is_written_holds_the_trim(
    settled, tmp_path, monkeypatch
):
    after_writing(monkeypatch, lambda _: settled.redis.xgroup_create(settled.keys.events, "b", "0"))

    with pytest.raises(GridsettleError, match="group b has not read"):
        archive(settled, tmp_path)
    assert settled.redis.xlen(settled.keys.events) == 55


def test_a_file_that_does_not_read_back_trims_nothing_and_is_written_again(
    settled, tmp_path, monkeypatch
):
    before = settled.everything()
    with monkeypatch.context() as patch:
        after_writing(patch, flip_a_bit)
        with pytest.raises(ArchiveError, match="damaged"):
            archive(settled, tmp_path)
    assert settled.everything() == before

    assert archive(settled, tmp_path)["events"].entries == 55
    assert settled.verify().listed == []


def test_a_folder_that_cannot_be_written_trims_nothing(settled, tmp_path):
    (tmp_path / "file").touch()

    done = settled.live.run("archive", "--older-than", "0", "--to", tmp_path / "file")

    assert done.returncode == 1
    assert f"cannot write to {tmp_path / 'file'}" in done.stderr
    assert settled.redis.xlen(settled.keys.events) == 55


def test_an_archive_that_is_not_at_hand_is_asked_for(settled, tmp_path):
    archive(settled, tmp_path / "here")
    shutil.move(tmp_path / "here", tmp_path / "there")

    lost = settled.live.run("verify")
    found = settled.live.run("verify", env={"GRIDSETTLE_ARCHIVE": str(tmp_path / "there")})

    assert lost.returncode == 1
    assert "set GRIDSETTLE_ARCHIVE" in lost.stderr
    assert "Traceback" not in lost.stderr
    assert found.returncode == 0


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (flip_a_bit, "is damaged"),
        (lambda path: flip_a_bit(path, -20), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:100]), "is damaged"),
        (lambda path: path.write_bytes(b"gridsettle archive 2\n"), "format 2.*upgrade gridsettle"),
    ],
)
def test_a_damaged_or_later_file_is_refused(settled, tmp_path, damage, words):
    (path,) = archive(settled, tmp_path)["events"].files
    damage(Path(path))

    with pytest.raises(ArchiveError, match=words):
        settled.entries(settled.keys.events)


def test_the_command_wants_a_folder_once_and_a_readable_age(settled, tmp_path):
    run = settled.live.run
    assert "--to or GRIDSETTLE_ARCHIVE" in run("archive").stderr
    assert "such as 30d" in run("archive", "--older-than", "soon").stderr
    assert "events: moved 55 to 1 file" in run("archive", "--older-than=0", "--to", tmp_path).stdout
    settled.send(reading(hour=50))

    events = json_lines(run("archive", "--older-than", "0s", "--json").stdout)[0]

    assert events["entries"] == 1
    assert Path(events["files"][0]).is_relative_to(tmp_path)


def test_a_full_server_can_be_archived(tmp_path):
    server = start_server(tmp_path / "server")
    live = Live(server.url)
    try:
        keys = live.keys(REGIME)
        live.redis.xadd(keys.results, {"n": 1}, 1)
        live.redis.config_set("maxmemory", 1)

        (done,) = Archiver(live.redis, keys, tmp_path).archive(0)
    finally:
        live.close()
        server.stop()
    assert (done.entries, done.kept) == (1, 0)
