"""Makes a file of some format, and then damages it at some depth."""

import csv
import gzip
import io
import json
import re
from datetime import datetime
from functools import cache

import xlsxwriter
from arro3.core import Array, DataType

from tests.support.formats import ods, parquet, parts_of, xls, xlsx, zipped

TABLES = [
    [
        ["unit", "start", "energy_mwh", "maintenance"],
        *([f"U{n % 2}", f"2023-09-01 {n:02}:00", n + 0.5, "no"] for n in range(5)),
    ],
    [
        ["unit", "start", "energy (kWh)"],
        *(["U", f"01/09/2023 00:{n:02}", 250] for n in range(0, 60, 15)),
    ],
    [
        ["unit", "month", "energy_mwh", "version"],
        ["A", "2023-09", "1.234,5", 1],
        ["Total", "", 9, ""],
    ],
    [["unit", "day", *(f"H{n}" for n in range(1, 25))], ["A", "2023-09-13", *range(24)]],
    [["type", "bus", "valid_from", "operator"], ["co-losses.bus", "B", "2023-01-01", "Ñ"]],
    [["concession", "month", "index_percent"], ["c", "2017-02", 99.5]],
]
CELLS = [
    *(
        "",
        " ",
        "-",
        "#N/A",
        "=1+1",
        "Total",
        "type",
        "unit",
        "kWh",
        "UTC",
        "sí",
        '"',
        "a\nb",
        "²",
        "٣",
    ),
    *("1e999999", "-0", "NaN", "1,2.3", "9" * 5000, "x" * 30_000, "95%", "(1)", "1e-400"),
    *("24:00", "25:61", "0001-01-01", "0001-01-01T00:00+14:00", "9999-12-31 24:00", "31/02/2023"),
    *("9999-12-31T23:59:59-12:00", "2023-09-01T00:00+99:99", "2023-13", "ene-23", "H99"),
    *(0, -1, 60, 45170.75, 2958466, 1e308, 5e-324, 2**63, True),
]
NUMBERS = [b"0", b"-1", b"2", b"16384", b"1048577", b"4294967296", b"1e400", b"9" * 30, b"", b"nan"]
PIECES = [
    *(b"\0", b"\xff" * 4, b"\xff\xff\xff\x7f", b"\xef\xbb\xbf", b"\r", b"\n", b'"', b",", b";"),
    *(b"[" * 2000, b"{", b"}", b"\\ud800", b"null", b"<", b"&a;", b"<f/>", b"<v>1</v>", b"sep=;\n"),
]
ATTRIBUTES = [
    *(b't="%s"' % kind for kind in (b"s", b"e", b"d", b"b", b"str", b"array")),
    *(
        b'table:number-%s="2"' % what
        for what in (b"rows-repeated", b"columns-repeated", b"rows-spanned")
    ),
    *(b's="1"', b'ref="A1:XFD1048576"', b'table:formula="1"', b'office:time-value="PT9H"'),
]
ARROW_TYPES = [
    *(DataType.float64(), DataType.float32(), DataType.decimal128(38, 10), DataType.int64()),
    *(DataType.timestamp("ns", tz="Europe/Rome"), DataType.timestamp("ms"), DataType.date32()),
    *(DataType.time64("us"), DataType.binary(), DataType.string_view(), DataType.bool()),
    DataType.dictionary(DataType.int32(), DataType.string()),
]


def make(random):
    """A name and its content."""
    suffix = random.choice(list(WRITERS))
    content = WRITERS[suffix](random)
    if content.startswith(b"PK") and random.random() < 0.7:
        parts = parts_of(content)
        inner = [name for name in parts if "theme" not in name and "docProps" not in name]
        name = random.choice(
            [*inner, *(each for each in inner * 4 if re.search("sheet1|content", each))]
        )
        content = zipped(parts | {name: mutated(parts[name], random)})
    elif random.random() < 0.6:
        content = mutated(content, random)
    return f"f.{suffix}", content


def mutated(content, random):
    data = bytearray(content)
    for _ in range(random.choice([1, 1, 2, 5])):
        at, size = random.randrange(len(data) + 1), random.choice([1, 4, 40])
        match random.randrange(8):
            case 0 | 1:
                data[at : at + 1] = random.randbytes(1)
            case 2:
                del data[at : at + random.choice([size, len(data)])]
            case 3:
                data[at:at] = data[at : at + size] * random.choice([1, 1000])
            case 4:
                piece = random.choice(PIECES)
                data[at : at + random.choice([0, len(piece)])] = piece
            case 5 | 6:
                if spans := [each.span() for each in re.finditer(rb"[0-9]+", data)]:
                    data[slice(*random.choice(spans))] = random.choice(NUMBERS)
            case 7:
                if ends := [each.end() for each in re.finditer(rb"<[\w:-]+", data)]:
                    at = random.choice(ends)
                    data[at:at] = b" " + random.choice(ATTRIBUTES)
    return bytes(data)


def table(random):
    rows = [list(row) for row in random.choice(TABLES)]
    for _ in range(random.randrange(4)):
        row = random.choice(rows)
        row[random.randrange(len(row))] = random.choice(CELLS)
    if random.random() < 0.3:
        rows.insert(random.randrange(len(rows)), random.choices([*CELLS, *rows[0]], k=len(rows[0])))
    return rows


def _csv(random):
    csv.writer(text := io.StringIO(), delimiter=random.choice(",;\t")).writerows(table(random))
    return text.getvalue().encode(random.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")


def _json(random):
    header, *rows = table(random)
    typed = random.choice([{}, {"type": "ar-generation.reading"}])
    objects = [typed | dict(zip(map(str, header), row, strict=True)) for row in rows]
    forms = [json.dumps(objects, indent=1), "\n".join(map(json.dumps, objects))]
    return random.choice(forms).encode()


def _xlsx(random):
    if random.random() < 0.2:
        return _dated(xlsx)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        shown = book.add_format({"num_format": random.choice(["0%", "d/m/yy", "[h]:mm", "0"])})
        for _ in range(random.choice([1, 1, 2])):
            sheet = book.add_worksheet()
            sheet.merge_range("A2:A3", "")
            sheet.set_column(2, 2, None, shown)
            for number, row in enumerate(table(random)):
                sheet.write_row(number, 0, row)
    return content.getvalue()


@cache
def _dated(write):
    return write([TABLES[0][0], ["A", datetime(2023, 9, 1, 18), 1.5, True]])  # noqa: DTZ001


def _parquet(random):
    header, *rows = table(random)
    columns = {}
    for name, cells in zip(header, zip(*rows, strict=True), strict=True):
        column = Array(list(map(str, cells)), DataType.string())
        typed = random.random() < 0.3
        columns[str(name)] = column.cast(random.choice(ARROW_TYPES)) if typed else column
    return parquet(
        columns,
        compression=random.choice(["uncompressed", "snappy", "zstd(1)"]),
        writer_version=random.choice(["parquet_1_0", "parquet_2_0"]),
        dictionary_enabled=random.random() < 0.5,
    )


def _zip(random):
    members = (make(random) for _ in range(random.choice([1, 1, 2])))
    return zipped({f"{number}/{name}": content for number, (name, content) in enumerate(members)})


WRITERS = {
    "csv": _csv,
    "json": _json,
    "xlsx": _xlsx,
    "ods": lambda random: _dated(ods) if random.random() < 0.2 else ods(table(random)),
    "xls": lambda random: _dated(xls) if random.random() < 0.2 else xls(table(random)),
    "parquet": _parquet,
    "zip": _zip,
    "csv.gz": lambda random: gzip.compress(make(random)[1], mtime=0),
}
