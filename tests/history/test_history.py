from datetime import UTC, datetime, timedelta

import msgspec
import pytest

from gridsettle import GridsettleError, NotKeptError, UnknownFigureError
from gridsettle.history.revisions import last_id_at
from gridsettle_ar_generation.facts import ZONE
from tests.support.data import json_lines
from tests.support.events import REGIME, reading, unit

pytestmark = pytest.mark.long

MONTH = REGIME, "unit-month", "U1", "2023-09"


@pytest.fixture
def revised(live):
    """U1's month at 100, 110 and 120 MWh, and then withdrawn. U2 starts with the third."""
    live.serve(REGIME)
    live.settle([unit(), reading()])
    live.settle([reading(energy_mwh="110", version=1, source="meter check")])
    live.settle([unit("U2"), reading("U2"), reading(energy_mwh="120", version=2)])
    live.settle([reading(version=3, retract=True), unit(retract=True)])
    return live


def energies(live, as_of):
    results = live.client.results(kind="unit-month", as_of=as_of)
    return {each.subject: each.values["energy_mwh"] for each in results}


def test_each_revision_has_its_delta_and_only_the_events_that_caused_it(revised):
    page = revised.client.history(*MONTH)

    withdrawn, third, second, first = page.revisions
    assert [each.delta["energy"] for each in (first, second, third, withdrawn)] == [
        "115100.00", "11510.00", "11510.00", "-138120.00",
    ]  # fmt: skip
    (cause,) = second.events
    assert (cause.version, cause.source, cause.fields["energy_mwh"]) == (1, "meter check", "110")
    assert [each.key["unit"] for each in third.events] == ["U1"]
    assert (withdrawn.status, withdrawn.events[0].retract) == ("withdrawn", True)
    assert (page.next, page.not_kept) == (None, 0)


def test_pages_join_up_in_the_library_and_the_command(revised):
    newest = revised.client.history(*MONTH, limit=3)
    oldest = revised.client.history(*MONTH, limit=3, start=newest.next)

    assert [each.revision for each in newest.revisions + oldest.revisions] == [4, 3, 2, 1]
    assert oldest.next is None
    whole, cut = (
        revised.run("history", *MONTH, "--json"),
        revised.run("history", *MONTH, "--limit=3"),
    )
    assert [each["revision"] for each in json_lines(whole.stdout)] == [4, 3, 2, 1]
    assert f"1 earlier revision: go on with --start {newest.next}" in cut.stderr
    assert ": retracted" in cut.stdout


def test_of_many_causes_the_latest_are_listed(live):
    sent = [reading(energy_mwh=str(mwh)) for mwh in range(1, 1201)]
    receipt = live.client.publish([unit(), *sent])
    live.serve(REGIME)
    live.client.wait(receipt, timeout=120)

    (most,) = live.client.history(*MONTH).revisions
    (few,) = live.client.history(*MONTH, causes=2).revisions

    assert most.event_count == few.event_count == 1200
    assert [int(each.fields["energy_mwh"]) for each in most.events] == list(range(1101, 1201))
    assert few.events == most.events[-2:]


def test_bad_requests_name_their_cause(revised):
    client = revised.client
    other = client.history(REGIME, "unit-month", "U2", "2023-09").revisions[0].id

    for start in (other, "nonsense"):
        with pytest.raises(GridsettleError, match="not the id of a kept revision of this result"):
            client.history(*MONTH, start=start)
    with pytest.raises(GridsettleError, match="from 1 to 1000"):
        client.history(*MONTH, limit=1001)
    with pytest.raises(GridsettleError, match="causes: at least 1"):
        client.history(*MONTH, causes=0)
    for figure in (("nowhere", *MONTH[1:]), (REGIME, "week", *MONTH[2:]), (*MONTH[:3], "2024-01")):
        with pytest.raises(UnknownFigureError):
            client.history(*figure)
    with pytest.raises(GridsettleError, match="is not a time"):
        energies(revised, "yesterday")


def test_as_of_gives_what_was_known_then(revised):
    _, third, second, first = revised.client.history(*MONTH).revisions

    assert energies(revised, first.published - timedelta(milliseconds=1)) == {}
    assert energies(revised, first.id) == {"U1": "100"}
    assert energies(revised, second.id) == {"U1": "110"}
    assert energies(revised, third.id)["U1"] == "120"
    assert energies(revised, "2100-01-01") == {"U2": "100"}
    done = revised.run("results", "--kind=unit-month", "--as-of", second.id, "--json")
    assert [(each["subject"], each["revision"]) for each in json_lines(done.stdout)] == [("U1", 2)]


def test_a_time_is_local_unless_it_has_an_offset_and_a_day_is_its_end():
    midnight_ms = int(datetime(2023, 10, 6, 3, tzinfo=UTC).timestamp()) * 1000

    assert last_id_at("2023-10-06T00:00", ZONE)[0] == midnight_ms
    assert last_id_at("2023-10-06T03:00Z", ZONE)[0] == midnight_ms
    assert last_id_at("2023-10-05", ZONE)[0] == midnight_ms - 1


def test_what_was_trimmed_away_is_said_to_be_gone(revised):
    _, third, second, _ = revised.client.history(*MONTH).revisions
    keys = revised.keys(REGIME)
    revised.redis.xtrim(keys.results, minid=third.id, approximate=False)
    revised.redis.xdel(keys.events, third.events[0].event)

    page = revised.client.history(*MONTH)

    assert ([each.revision for each in page.revisions], page.not_kept) == ([4, 3], 2)
    assert page.revisions[1].events[0].type is None
    with pytest.raises(NotKeptError, match="no longer kept"):
        energies(revised, second.id)
    done = revised.run("history", *MONTH)
    assert "which is no longer kept" in done.stdout
    assert "No longer kept: 2 earlier revisions" in done.stderr


def test_an_observations_personal_fields_stay_out_of_history_and_explanation(live):
    personal = dict.fromkeys(("company", "name", "role", "city"), "SECRET")
    live.serve("co-losses")
    observation = {
        "type": "co-losses.observation",
        "id": "O1",
        "operator": "OP",
        "month": "2024-03",
    }
    live.settle([observation | personal | {"request": "technical_parameters", "question": "Why?"}])
    figure = "co-losses", "operator-month", "OP", "2024-03"

    live.settle([observation | personal | {"request": "method", "question": "How?"}])
    past = [
        live.client.explain(*figure, **when) for when in ({"as_of": 1}, {"since": "2020-01-01"})
    ]

    for answer in (live.client.history(*figure), live.client.explain(*figure), *past):
        assert b'"O1"' in msgspec.json.encode(answer)
        assert b"SECRET" not in msgspec.json.encode(answer)
