"""Zip files."""

import gzip
import tempfile
import zipfile

import pytest

from gridsettle.files import NamedFile
from tests.support.formats import parquet, zipped


def totals(unit):
    return f"unit,month,energy_mwh\n{unit},2023-09,1\n"


def test_a_zip_is_read_as_a_folder(read):
    members = {
        "m/10.csv.gz": gzip.compress(totals("B").encode()),
        "m/2.csv": totals("A") + "X,never,1\n",
        "m/n/3.parquet": parquet({"unit": ["C"], "month": ["2023-09"], "energy_mwh": ["1"]}),
        "m/letter.pdf": "%PDF",
        "__MACOSX/m/._2.csv": "\0",
    }
    found = read(zipped(members), "f.zip")

    assert found.texts("unit") == ["A", "B", "C"]
    assert found.refusal.startswith("f.zip/m/2.csv:3: month:")
    assert found.remark.startswith("f.zip/m/letter.pdf: skipped")


def test_a_name_is_never_a_path_and_nothing_is_left_behind(read, tmp_path, monkeypatch):
    (scratch := tmp_path / "a" / "b").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    members = {"../../1.csv": totals("A"), f"{tmp_path}/2.csv": totals("B"), "\x1b[2J.csv": ""}
    found = read(zipped(members), "f.zip")

    assert found.texts("unit") == ["A", "B"]
    assert found.refusal == "f.zip/?[2J.csv: the file is empty"
    assert {each.name for each in tmp_path.rglob("*")} == {"a", "b", "f.zip"}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda text: zipped({"content.xml": text})])
def test_the_limit_holds_over_all_members(tmp_path, read_paths, pack):
    member = pack(totals("A").encode() + b"\n" * 400_000)
    (path := tmp_path / "f").write_bytes(zipped({f"{n}.csv": member for n in range(3)}))

    assert "over the limit of 1 MiB" in read_paths(NamedFile(path, "f", 2**20)).file_refusal


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"1.csv": totals("A")})[:-30], "cut short"),
        (
            zipped({"1.csv": totals("A"), "2.csv": totals("Bee")}, 0).replace(b"Bee", b"Boo"),
            "damaged",
        ),
        (zipped({}), "holds no CSV"),
        (zipped({"1.csv": totals("A")}, zipfile.ZIP_BZIP2), "deflate"),
        (zipped({"1.csv": zipped({"2.csv": totals("A")})}), "unpack it"),
    ],
    ids=["cut", "changed", "empty", "bzip2", "nested"],
)
def test_a_zip_that_cannot_be_read_gives_nothing(read, content, cause):
    assert cause in read(content, "f.zip").file_refusal
