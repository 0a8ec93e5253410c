"""Encodings, delimiters, line ends, and what surrounds a table."""

import codecs
import gzip
import os
import threading
import unicodedata

import pytest

from gridsettle.files import NamedFile, read_events

HEADER = "unit,valid_from,agent,technology,installed_mw,digo\n"
ROWS = "AÑELO,2023-01-01,Energía Sur,tg,12.5,true\nB,2023-01-13,Total Austral,wind,1200,false\n"
CLEAN = HEADER + ROWS
SPANISH = CLEAN.replace(",", ";").replace("12.5", "12,5").replace("1200", "1.200")

SAVED = {
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": SPANISH.encode("cp1252"),
    "gzip": gzip.compress(SPANISH.encode("utf-16")),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "sep line": "sep=;\r\n" + SPANISH,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 1).rstrip(),
    "titles": "Informe de unidades, 2023\n\nunit;todas\n" + SPANISH,
    "empty rows": "\n" + HEADER + "\n,,,,,\n  \n" + ROWS + ",,,,,\n\n",
    "header in words": " Unit ,VALID FROM,Agént,Technology,Installed (MW),DIGO\n" + ROWS,
    "spaces": CLEAN.replace(",", " , ").replace("Total A", "Total\u00a0A"),
    "quoted": "".join('"' + '","'.join(row.split(",")) + '"\n' for row in CLEAN.splitlines()),
    "trailing separator": HEADER + ROWS.replace("\n", ",\n"),
    "Spanish flags": CLEAN.replace("true", "Sí").replace("false", "no").replace("tg", "TG"),
    "Italian flags": CLEAN.replace("true", "VERO").replace("false", "FALSO"),
    "numeric flags": CLEAN.replace("true", "1").replace("false", "0"),
    "units row": HEADER + ",,,,(MW),\n" + ROWS,
    "totals row": CLEAN + "Total general,,,,1212.5,\n",
    "footnotes": CLEAN + "\nFuente: elaboración propia\nDatos sujetos a revisión\n",
    "header repeated": CLEAN.replace("B,", HEADER + "B,"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_saved_another_way_gives_the_same_facts(read, way):
    found = read(SAVED[way])

    assert found.clean("agent") == ["Energía Sur", "Total Austral"]
    assert found.facts == read(CLEAN).facts


def test_a_clean_file_draws_no_remark(read):
    assert read(CLEAN).remarks == []


@pytest.mark.parametrize("label", ["TOTAL,2023-09", "Totale complessivo,", "Total Norte,"])
def test_a_totals_row_is_reported_and_not_settled(read, label):
    found = read(f"unit,month,energy_mwh\nTotal Eren,2023-09,5\n{label},5\n")

    assert found.clean("unit") == ["Total Eren"]
    assert found.remark == "f.csv:3: skipped a totals row"


def test_a_row_that_names_its_type_is_never_a_total_or_a_note(read):
    found = read("type,bus,valid_from\nco-losses.bus,TOTAL,2023-09-01\nTotal,1,\n")

    assert found.clean("bus") == ["TOTAL"]


def test_a_name_that_starts_like_a_footnote_is_kept(read):
    found = read("bus,operator\nFuente Clara,\n", set={"valid_from": "2023-01-01"}, type="bus")

    assert found.clean("bus") == ["Fuente Clara"]


def test_a_row_of_units_that_contradicts_the_header_refuses_the_file(read):
    assert "is said to be in 'MW' and in 'kW'" in read(HEADER + ",,,,kW,\n" + ROWS).file_refusal


def test_a_second_table_is_not_read_under_the_first_header(read):
    text = "unit,month,energy_mwh\nA,2023-09,5\nunit,month,peak_mwh\nB,2023-09,5\n"

    assert read(text).file_refusal.startswith("f.csv:3: a second table")


def test_names_that_differ_only_in_case_draw_a_remark(read):
    found = read("bus,valid_from\nNorte,2023-01-01\nNORTE,2023-02-01\n")

    assert found.clean("bus") == ["Norte", "NORTE"]
    assert found.remark.startswith("f.csv:3: bus: 'NORTE' and 'Norte' on line 2 look alike")


@pytest.mark.parametrize("encoding", ["mac_roman", "cp850"])
def test_another_code_page_needs_the_option(read, encoding):
    content = CLEAN.replace("Energía", "Generación").encode(encoding)

    assert "--encoding" in read(content).file_refusal
    assert read(content, encoding=encoding).clean("unit") == ["AÑELO", "B"]


def test_a_stray_byte_costs_only_its_row(read):
    found = read(CLEAN.encode() + b"C,2023-01-01,Pe\xf1a,tg,1,\n")

    assert found.texts("unit") == ["AÑELO", "B"]
    assert found.refusal.startswith("f.csv:4: agent: holds a byte")


def test_a_stray_quote_costs_only_its_row(read):
    found = read(HEADER + 'C,2023-01-01,"Sur,tg,1,\n' + ROWS + 'D,2023-01-01,"Sur",tg,1,\n')

    assert found.texts("unit") == ["AÑELO", "B", "D"]
    assert found.refusal.startswith("f.csv:2: a quote")


def test_lines_are_counted_across_cells_that_hold_line_breaks(read):
    rows = "".join(f'{n},op,2023-09,method,"one\r\ntwo"\r\n' for n in range(3000))
    found = read(f"id,operator,month,request,question\r\n{rows}x,op,never,method,why\r\n")

    assert found.texts("question") == ["one\ntwo"] * 3000
    assert found.refusal.startswith("f.csv:6002: month:")


def test_a_personal_field_is_never_quoted(read):
    header = b"id,operator,month,request,question,email\n"
    row = "7,op,2023-09,method,¿Por qué?,{}@example.org\n"
    rows = (
        row.format("ana") + row.format("eva")
    ).encode() + b"8,op,2023-09,method,x,\xf1@example\n"
    found = read(header + rows)

    assert len(found.refused) == 3
    assert "@example" not in " ".join(found.refused + found.remarks)


def test_a_last_row_that_is_cut_short_is_refused(read):
    found = read(CLEAN + "C,2023-01-01,Sur,tg,12")

    assert len(found.events) == 2
    assert "f.csv:4: the row has 5 cells and the header 6: the file may be cut" in found.refusal


def test_a_line_over_the_limit_costs_only_itself(read):
    found = read(HEADER + "x" * 3 * 2**20 + "\n" + ROWS + "C,never,Sur,tg,1,\n")

    assert len(found.events) == 2
    assert found.refused[0] == "f.csv:2: the line is over the limit of 1 MiB"
    assert found.refused[1].startswith("f.csv:5:")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (codecs.BOM_UTF8 + b"\r\n", "is empty"),
        (bytes(range(256)) * 9, "is not text"),
        (b"%PDF-1.7\n", "is not text"),
        (b"<html><table>", "is a web page"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        (b"a,b\n1,2\n", "not a layout"),
        (b"a," * 2**20, "over the limit of 1 MiB"),
        (b"\n" * 2**20, "has no header"),
    ],
    ids=range(10),
)
def test_a_file_that_cannot_be_read_is_refused_and_the_others_go_on(
    tmp_path, read_paths, content, cause
):
    (tmp_path / "bad.csv").write_bytes(content)
    (tmp_path / "good.csv").write_text(CLEAN, "utf-8")

    found = read_paths(tmp_path / "bad.csv", tmp_path / "absent.csv", tmp_path / "good.csv")

    assert len(found.events) == 2
    assert found.refused[0].startswith("bad.csv")
    assert cause in found.refused[0]
    assert found.refused[1:] == ["absent.csv: cannot be read: No such file or directory"]


def test_a_folder_is_read_in_the_order_of_its_names(tmp_path, read_paths):
    for name in ("10.csv", "2.CSV", "~$3.xlsx", ".hidden.csv", "notes.docx"):
        (tmp_path / name).write_text(f"bus,valid_from\n{name},2023-01-01\n")

    found = read_paths(tmp_path)

    assert found.clean("bus") == ["2.CSV", "10.csv"]
    assert found.remark.startswith("notes.docx: skipped")


def test_a_pipe_is_decided_as_a_whole_too(tmp_path, read_paths):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=(SPANISH, "utf-8"), daemon=True).start()

    assert read_paths(pipe).clean("installed_mw") == ["12.5", "1200"]


def test_an_upload_is_named_as_its_user_knows_it_and_has_its_own_limit(tmp_path, read_paths):
    (saved := tmp_path / "tmp1").write_bytes(gzip.compress((CLEAN + "C,,,,1,\n").encode()))

    assert read_paths(NamedFile(saved, "mías.csv.gz")).refusal.startswith("mías.csv.gz:4:")
    assert "over the limit" in read_paths(NamedFile(saved, "f", 100)).file_refusal


def test_a_file_that_changes_while_it_is_read_is_reported(tmp_path):
    (path := tmp_path / "f.csv").write_text(CLEAN, "utf-8")
    events = read_events(path)

    next(events)
    path.write_text(CLEAN + "\n", "utf-8")

    assert "changed while" in list(events)[-1].reason
