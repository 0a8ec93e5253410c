"""Imports through the library. A wind farm earns 8,050 ARS/MWh (Res. 750/2023, annex III §6.1)."""

import hashlib

import openpyxl
import pytest

from gridsettle import Counts, GridsettleError, ServerError, read_events
from gridsettle.maintenance.rebuild import Rebuild
from gridsettle.regimes.editions import edition_of
from gridsettle.streams.keys import imports_key
from gridsettle.streams.lease import Lease
from gridsettle.streams.state import read_state
from tests.support.events import REGIME, month_of, parameter, reading, totals, unit

CLOSE = {"type": f"{REGIME}.close", "period": "2023-09", "force": True}


def wind(name="W1", **fields):
    return unit(name, technology="wind", installed_mw="20", fuel=None, **fields)


def figures(desk):
    return [(r.kind, r.subject, r.period, r.status, r.values) for r in desk.client.results()]


def test_a_wrong_file_with_a_higher_version_is_previewed_published_found_and_undone(desk):
    desk.publish(desk.file(wind(), totals("W1"), CLOSE))
    before, stored = figures(desk), desk.everything()
    wrong = desk.file(wind("W2"), totals("W1", energy_mwh="1000", version=9), totals("W9"))

    preview = desk.client.preview(read_events(wrong))
    assert desk.everything() == stored
    assert preview.counts == Counts(new=2, changed=1, waiting=1)
    (change,) = (each for each in preview.facts if each.outcome == "changed")
    assert (change.before["energy_mwh"], change.after["energy_mwh"]) == ("100", "1000")
    assert str(change.origin) == "file-1.jsonl:2"
    assert preview.results[0].delta["energy"] == "7245000.00"
    assert preview.closed == {REGIME: ["2023-09"]}

    assert desk.publish(wrong, sender="someone").counts == preview.counts
    found, _ = desk.client.imports()
    assert (found.number, found.file, found.sender) == (2, wrong.name, "someone")
    assert found.sha256 == hashlib.sha256(wrong.read_bytes()).hexdigest()
    assert (found.status, found.cut_short) == ("settled", False)
    assert desk.client.preview_undo(2).results[0].delta["energy"] == "-7245000.00"

    assert desk.undo(2).undone.restored == 3
    assert figures(desk) == before
    assert desk.verify().listed == []
    moves = [each for each in desk.client.adjustments(REGIME) if each.subject == "W1"]
    assert [each.delta["energy"] for each in moves] == ["7245000.00", "-7245000.00"]
    (cause,) = desk.client.history(REGIME, "unit-month", "W1", "2023-09").revisions[0].events
    assert (cause.type, cause.key) == (f"{REGIME}.undo", {"import": "2"})
    assert desk.publish(desk.file(totals("W1", energy_mwh="120"))).counts == Counts(changed=1)


def test_an_undo_lists_what_it_leaves_and_what_it_revives(desk):
    desk.publish(desk.file(wind(), totals("W1")))
    desk.publish(desk.file(totals("W1", energy_mwh="110")))
    desk.publish(desk.file(totals("W1", energy_mwh="120")))

    (left,) = desk.undo(2).undone.left.listed
    assert (left.key["unit"], left.origin.number) == ("W1", 3)
    (revived,) = desk.undo(3).undone.revived.listed
    assert revived.after["energy_mwh"] == "110"
    assert desk.client.undo(2).last_ids == {}
    with pytest.raises(GridsettleError, match="there is no import 4"):
        desk.client.undo(4)


def test_an_undo_in_many_commits_revises_each_result_once(desk):
    desk.send(*month_of(3, hours=48))
    before = figures(desk)
    hours = [reading(f"U{n}", hour, "1") for n in (1, 2, 3) for hour in range(72)]
    price = parameter("price.energy.cc_large.gas", "2000")
    desk.client.publish(read_events(desk.file(price, *hours)))
    desk.send(parts_per_commit=60)
    revisions, commits = len(desk.live.revisions(REGIME)), read_state(desk.redis, desk.keys).commits

    desk.client.undo(1)
    desk.send(parts_per_commit=60)

    revised = [(r.kind, r.subject, r.period) for r in desk.live.revisions(REGIME)[revisions:]]
    assert len(revised) == len(set(revised)) > 216
    assert read_state(desk.redis, desk.keys).commits - commits > 216 / 16
    assert figures(desk) == before


def test_a_merge_changes_given_fields_and_names_a_row_that_is_not_whole(desk):
    desk.publish(desk.file(wind(), totals("W1")))
    path = desk.folder / "agents.xlsx"
    book = openpyxl.Workbook()
    book.active.title = "Units"
    book.active.append(["type", "unit", "valid_from", "agent", "installed_mw"])
    for name in ("W1", "W2"):
        book.active.append([f"{REGIME}.unit", name, "2023-01-01", "A2", None])
    book.save(path)

    preview = desk.client.preview(read_events(path, partial=True), merge=True)
    receipt = desk.publish(path, merge=True)

    assert receipt.counts == receipt.imports[0].counts == Counts(changed=1, refused=1)
    (refusal,) = receipt.refused
    assert refusal.where == preview.refused[0].where == "agents.xlsx[Units]:3"
    assert "the row must be whole" in refusal.reason
    (agent,) = desk.client.results(kind="agent-month")
    assert (agent.subject, agent.values["energy"]) == ("A2", "805000.00")
    assert desk.verify().listed == []


def test_mappings_are_loose_and_cannot_pass_for_an_import_or_an_undo(desk):
    forged = [{"type": f"{REGIME}.undo", "import": 1}, wind() | {"import": "1:1"}]
    assert len(desk.client.publish([*forged, wind()]).refused) == 2
    assert len(desk.client.publish([wind()], merge=True).refused) == 1
    desk.publish(desk.file(totals("W1")))
    desk.redis.xadd(desk.keys.events, {"type": f"{REGIME}.undo", "import": "undo:1"})
    desk.redis.xadd(desk.keys.events, {"__data__": "{}", "import": "1:x"})
    desk.send(*forged)

    assert [each.status for each in desk.client.imports()] == ["settled"]
    assert desk.energy() == {"W1": "805000.00"}
    assert desk.client.status(REGIME)[0].rejected == 4


def test_an_import_that_is_cut_short_says_so_and_can_be_undone(desk):
    def cut(events):
        yield from events
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        desk.client.publish(cut(read_events(desk.file(*month_of(3)))))
    desk.send()

    (found,) = desk.client.imports()
    assert (found.cut_short, found.counts) == (True, Counts(new=2000))
    desk.undo(1)
    assert figures(desk) == []


def test_an_import_spans_regimes_and_counts_its_own_refusals(desk):
    holiday = {"type": "co-losses.parameter", "name": "nonsense", "valid_from": "2024-01-01"}
    other = {"type": "co-losses.close", "period": "2024-01"}
    files = desk.file(holiday, wind(), other), desk.file(holiday, holiday, wind("W2"))

    first, second = desk.client.publish(read_events(*files)).imports

    assert (first.regimes, first.counts.refused) == ([REGIME, "co-losses"], 1)
    assert (second.number, second.status, second.counts.refused) == (2, "pending", 2)
    assert set(desk.client.undo(1).last_ids) == {REGIME, "co-losses"}


def test_a_number_that_the_register_has_lost_is_not_given_again(desk):
    desk.publish(desk.file(wind()))
    desk.redis.delete(imports_key(desk.live.namespace))

    assert desk.publish(desk.file(wind("W2"))).imports[0].number == 2


def test_format_1_gets_loose_events_and_refuses_what_needs_the_writer(desk):
    desk.redis.hset(desk.keys.state, "format", 1)
    path = desk.file(wind())

    with pytest.raises(ServerError, match="neither be merged nor keep"):
        desk.client.publish(read_events(path), keep_later=True)
    receipt = desk.client.publish(read_events(path))

    assert (receipt.taken, receipt.imports, desk.client.imports()) == (1, [], [])
    assert "cannot be undone" in receipt.warnings[0]
    assert [list(fields) for _, fields in desk.entries(desk.keys.events)] == [[b"__data__"]]


def test_the_first_import_marks_the_format_and_holds_no_service(desk):
    desk.client.publish(read_events(desk.file(wind())))

    state = read_state(desk.redis, desk.keys)
    assert (state.format, state.edition) == (2, None)
    assert Lease(desk.redis, desk.keys, 60, edition_of(REGIME)).take(upgrade=False)


def test_verify_does_not_take_an_undo_beside_it_for_damage(desk):
    desk.publish(desk.file(wind(), totals("W1")))
    desk.publish(desk.file(wind("W2"), totals("W1", energy_mwh="120")))

    assert desk.verify(progress=lambda _: desk.undo(2)).listed == []


def test_an_import_can_be_undone_after_its_pages_are_rebuilt(desk):
    desk.publish(desk.file(wind(), totals("W1")))
    desk.publish(desk.file(totals("W1", energy_mwh="120")))
    listed = desk.client.imports()
    desk.redis.delete(desk.keys.pages)

    Rebuild(desk.rulebook, desk.redis, desk.keys).run()

    assert desk.client.imports() == listed
    desk.undo(2)
    assert desk.energy() == {"W1": "805000.00"}


@pytest.mark.long
def test_an_old_file_sent_again_names_the_correction_that_it_undoes(desk):
    live = desk.live
    live.serve(REGIME)
    live.settle([wind("EOL1")])
    for name, energy in (("totals", 100), ("correction", 120), ("again", 100)):
        (desk.folder / f"{name}.csv").write_text(f"unit,month,energy_mwh\nEOL1,2023-09,{energy}\n")

    def run(command):
        done = live.run(*command.split(), cwd=desk.folder)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    run("publish totals.csv correction.csv --wait")
    assert "It would undo these corrections" in run("publish again.csv --preview")
    said = run("publish again.csv")
    assert "the bytes of again.csv were imported before, as import 1" in said
    assert "EOL1 2023-09: energy_mwh 120 → 100 (import 2, correction.csv:2)" in said
    assert desk.energy() == {"EOL1": "805000.00"}
    assert "energy_mwh 100 → 120" in run("undo 3 --preview")
    assert "Facts put back: 1; left: 0" in run("undo 3 --wait")
    assert "1 ignored to keep a later change" in run("publish again.csv --keep-later --wait")
    assert desk.energy() == {"EOL1": "966000.00"}
    assert "undone; same bytes as 1" in run("imports")
