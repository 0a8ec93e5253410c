"""The file of `facts --output`: unedited it changes nothing, and it holds nothing personal."""

import csv
import io
import zipfile
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import openpyxl
import polars as pl
import pytest

from gridsettle import Counts, GridsettleError, Wanted, read_events, settle, to_table
from gridsettle.files.events import gap_template
from gridsettle.model.events import KEPT
from gridsettle.model.statements import Close
from gridsettle.publishing import fact_files
from gridsettle.regimes import registry
from gridsettle.regimes.examples import change_files, example_files
from tests.publishing.conftest import Desk
from tests.support.events import REGIME, parameter, reading, unit

OBSERVATION = {
    "type": "co-losses.observation",
    "id": "O1",
    "operator": "OR1",
    "month": "2024-03",
    "request": "method",
    "question": "Why?",
}
PERSONAL = {"name": "SECRET name", "email": "SECRET@example.org"}
both_formats = pytest.mark.parametrize("ending", ["csv", "xlsx"])


def exported(desk, name, ending, **options):
    path = desk.folder / f"{name}.{ending}"
    with path.open("wb") as file:
        return path, desk.client.export_facts(name, file, ending, **options)


def assert_round_trip(desk, name, ending):
    def standing():
        return [(each.values, each.version, each.source) for each in desk.client.facts(name)]

    before, revisions = standing(), desk.redis.xlen(desk.keys.results)
    path, rows = exported(desk, name, ending)
    receipt = desk.publish(path)

    assert receipt.refused == []
    assert receipt.taken == receipt.counts.unchanged == rows
    assert (standing(), desk.redis.xlen(desk.keys.results)) == (before, revisions)
    return rows


@pytest.mark.long
@pytest.mark.parametrize("regime", registry.regime_names())
def test_every_fact_of_every_example_comes_back_unchanged(live, tmp_path, regime):
    desk = Desk(live, tmp_path, regime)
    for path in (*example_files(regime), *change_files(regime)):
        desk.publish(path)
    names = [each.event_type for each in desk.rulebook.facts.values() if each.fact is not Close]

    rows = [assert_round_trip(desk, name, each) for name in names for each in ("csv", "xlsx")]

    assert sum(map(bool, rows)) >= 8
    assert desk.verify().listed == []


@both_formats
@pytest.mark.parametrize(
    "numbers",
    [
        ["1.234", "23.669"],
        ["31560.190000000002", "0.30000000000000004", "123456789.123456789012345678901"],
        ["1e-20", "1e17", "0", "0.000001", "999999999999999999", "0.1000000000000001"],
    ],
)
def test_every_digit_comes_back(desk, ending, numbers):
    desk.send(*(reading("U1", hour, each) for hour, each in enumerate(numbers)))
    assert assert_round_trip(desk, reading()["type"], ending) == len(numbers)


AWKWARD = ["=1+1", "+54", "-x", "@a", "'=1", "007", "1.10", "1-2", "NA", "a;b", 'a,"b', "<r>é</r>"]


@both_formats
def test_awkward_names_and_texts_come_back(desk, ending):
    names = [*AWKWARD, "Total Austral", "a  b", "#1", "unit"]
    texts = [*AWKWARD, "a\nb", " a", "a\r\nb", "n/a", "#N/A", "\0", "_x0041_", "x" * 40_000, "\t=1"]
    desk.send(*(reading(name, 0, "1") | {"version": 2} for name in names))
    desk.send(*(reading("U1", hour, "1") | {"source": text} for hour, text in enumerate(texts)))

    assert assert_round_trip(desk, reading()["type"], ending) == len(names) + len(texts)


def test_no_cell_of_a_csv_file_is_a_formula(desk):
    desk.send(*(reading(name, 0, "1") | {"source": name} for name in AWKWARD))
    path, _ = exported(desk, reading()["type"], "csv")

    cells = [cell for row in csv.reader(io.StringIO(path.read_text("utf-8-sig"))) for cell in row]

    assert "\xa0=1+1" in cells
    assert not [cell for cell in cells if cell.lstrip(" ").startswith(tuple("=+-@\t\r"))]


@both_formats
def test_both_passes_of_a_repeated_hour_come_back(desk, ending):
    # Argentina put its clocks back at midnight on 14 March 2009.
    first = datetime(2009, 3, 14, 2, tzinfo=UTC)
    starts = [(first + timedelta(hours=hour)).isoformat() for hour in range(25)]
    desk.send(*(reading("U1", 0, str(n)) | {"start": each} for n, each in enumerate(starts)))

    assert len(list(desk.client.facts(reading()["type"], where={"start": "2009-03-14"}))) == 25
    assert assert_round_trip(desk, reading()["type"], ending) == 25


@both_formats
def test_parameters_and_absent_fields_come_back(desk, ending):
    price = parameter("price.energy.cc_large.gas", "2000.125")
    desk.send(price, price | {"subject": "U1", "valid_to": "2030-01-31", "source": "Made up"})
    desk.send(unit("U1"), unit("W1", technology="wind", fuel=None))

    assert assert_round_trip(desk, price["type"], ending) == 2
    assert assert_round_trip(desk, f"{REGIME}.unit", ending) == 2


def test_a_subject_that_would_be_read_as_everyone_is_not_written(desk):
    desk.send(parameter("price.energy.cc_large.gas", "2000") | {"subject": "-"})
    with pytest.raises(GridsettleError, match="subject: '-' would be read back"):
        exported(desk, f"{REGIME}.parameter", "csv")


def test_shipped_facts_are_listed_but_not_written(desk):
    shipped = list(desk.client.facts("indexation"))
    assert shipped
    assert all(each.event is None and each.source for each in shipped)
    assert exported(desk, "indexation", "csv")[1] == 0


def test_a_long_workbook_goes_on_in_another_sheet(desk, monkeypatch):
    monkeypatch.setattr(fact_files, "ROWS_A_SHEET", 2)
    desk.send(*(reading("U1", hour) for hour in range(5)))

    assert assert_round_trip(desk, reading()["type"], "xlsx") == 5
    assert len(openpyxl.load_workbook(desk.folder / f"{reading()['type']}.xlsx").sheetnames) == 4


@pytest.fixture
def observed(live, tmp_path):
    desk = Desk(live, tmp_path, "co-losses")
    desk.send(OBSERVATION | PERSONAL | {"days": "1 to 3"})
    return desk


def stored(desk):
    event = registry.parse_event(OBSERVATION)
    return desk.client._register.pages("co-losses").get(event.table.prefix + event.book)[""].fact


@both_formats
def test_personal_fields_are_neither_shown_nor_erased(observed, ending):
    assert assert_round_trip(observed, OBSERVATION["type"], ending) == 1

    path = observed.folder / f"{OBSERVATION['type']}.{ending}"
    content = path.read_bytes()
    if ending == "xlsx":
        with zipfile.ZipFile(path) as book:
            content = b"".join(map(book.read, book.namelist()))
    assert b"Why?" in content
    assert b"SECRET" not in content
    assert "SECRET" not in repr(list(observed.client.facts(OBSERVATION["type"])))
    assert (stored(observed).name, stored(observed).email) == tuple(PERSONAL.values())


def test_a_table_of_facts_keeps_personal_fields_and_can_be_merged(observed):
    table = to_table(observed.client.facts(OBSERVATION["type"]))
    part = pl.DataFrame({"type": [OBSERVATION["type"]], "id": ["O1"], "answer": ["So."]})

    again = observed.settle(observed.client.publish(table))
    merged = observed.settle(observed.client.publish(part, merge=True))

    assert "SECRET" not in str(pl.DataFrame(table).rows())
    assert (again.counts, merged.counts) == (Counts(unchanged=1), Counts(changed=1))
    assert (stored(observed).answer, stored(observed).name) == ("So.", PERSONAL["name"])


def test_an_edit_changes_or_erases_only_the_cells_that_were_touched(observed):
    path, _ = exported(observed, OBSERVATION["type"], "xlsx")
    book = openpyxl.load_workbook(path)
    cells = {head.value: cell for head, cell in zip(*book.worksheets[0].rows, strict=True)}
    for name, value in {"answer": "So.", "days": None, "email": None, "city": "Cali"}.items():
        cells[name].value = value
    book.save(path)

    assert observed.publish(path).counts == Counts(changed=1)
    fact = stored(observed)
    assert (fact.answer, fact.days, fact.email, fact.city) == ("So.", None, None, "Cali")
    assert (fact.name, fact.phone) == (PERSONAL["name"], None)
    assert observed.verify().listed == []
    observed.undo(1)
    assert stored(observed).email == PERSONAL["email"]


def test_a_loose_event_or_a_merge_keeps_a_value_too(observed):
    observed.send(OBSERVATION | {"name": KEPT})
    observed.publish(observed.file(OBSERVATION | {"name": KEPT, "answer": "So."}), merge=True)

    fact = stored(observed)
    assert (fact.name, fact.email, fact.answer) == (PERSONAL["name"], None, "So.")


def test_a_required_value_cannot_be_kept_from_no_fact(observed):
    event = OBSERVATION | {"id": "O2", "question": KEPT}

    for refused in (settle([event]).refused, observed.publish(observed.file(event)).refused):
        (refusal,) = refused
        assert "no such fact stands" in refusal.reason
    assert observed.settle(observed.client.publish([event])).counts == Counts(refused=1)
    assert observed.verify().listed == []


def test_a_service_that_would_store_the_words_is_not_sent_them(observed):
    path, _ = exported(observed, OBSERVATION["type"], "csv")
    observed.redis.hset(observed.keys.state, "format", 1)

    receipt = observed.client.publish(read_events(path))

    assert receipt.taken == 0
    assert [each.where for each in receipt.refused] == [f"{path.name}:2"]


def test_the_workbook_of_gaps_keeps_personal_fields_too(observed, monkeypatch):
    # No regime's gap asks for a fact with personal fields, so this one is made up.
    send = Wanted(OBSERVATION["type"], {"id": "O1"}, {}, 1, ("answer",))
    gap = SimpleNamespace(type="fact", send=send, summary="an answer", summary_code=None)
    monkeypatch.setattr(gap_template, "gaps", lambda *_, **__: [gap])
    book = openpyxl.load_workbook(io.BytesIO(observed.client.gaps_template("co-losses")))
    cells = {head.value: cell for head, cell in zip(*book.worksheets[0].rows, strict=True)}
    assert (cells["name"].value, cells["phone"].value) == (KEPT, KEPT)
    cells["answer"].value = "So."
    book.save(path := observed.folder / "gaps.xlsx")

    assert observed.publish(path).counts == Counts(changed=1)
    assert (stored(observed).answer, stored(observed).name) == ("So.", PERSONAL["name"])
