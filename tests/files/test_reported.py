"""Files of the kinds that users report, each with its outcome worked by hand, by every way in.

EOL1 is a wind farm, which is paid 8,050 pesos a MWh in September 2023.
"""

import io
import json
import shutil
from contextlib import closing
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter
from msgspec.structs import asdict

from gridsettle.cli import build_app
from tests.gateway.serving import Gateway
from tests.support.data import outside
from tests.support.formats import edited, ods_cell, ods_row, raw_ods, xlsx
from tests.support.live import Live

pytestmark = pytest.mark.long

FOLDER = Path(__file__).parent / "reported"
WIND = 8050
GAS_OIL = 2014  # Resolución SE 750/2023, annex II §5.1
TOTALS = ["unit", "month", "energy_mwh"]


@dataclass
class Case:
    folder: str
    figures: dict
    """By kind, field and, if it matters, subject and period: every such figure, in order."""
    files: str = "*"
    options: dict = field(default_factory=dict)
    refused: tuple = ()
    """A part of each refusal."""
    noted: str = ""
    made: dict = field(default_factory=dict)
    """By name: what gives the bytes of a file that is not kept in the folder."""


def paid(mwh):
    return {"unit-month total": [mwh * WIND], "unit-month total EOL1 2023-09": [mwh * WIND]}


def made(name, make, figures, **more):
    return Case("kwh-in-the-header", figures, f"units.csv {name}", made={name: make}, **more)


def by_xlsxwriter(write, sheets=1):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for _ in range(sheets):
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, TOTALS)
            sheet.write_row(1, 0, ["EOL1", "2023-09", 100])
            write(sheet)
    return content.getvalue()


def uncalculated_formula():
    return by_xlsxwriter(lambda sheet: sheet.write_formula("C2", "=26000+150.4"))


def error_in_ods():
    error = ods_cell("#DIV/0!", 'office:value-type="float" office:value="0"')
    return raw_ods(ods_row(*TOTALS) + ods_row("EOL1", "2023-09", error))


def merged_in_ods():
    down = 'table:number-rows-spanned="2" office:value-type="string"'
    return raw_ods(
        ods_row("unit", "start", "fuel", "energy_mwh")
        + ods_row("TG1", "2023-09-01 00:00", ods_cell("gas_oil", down), "10")
        + ods_row("TG1", "2023-09-01 01:00", "<table:covered-table-cell/>", "10")
    )


def trailing_formulas():
    return xlsx([TOTALS, ["EOL1", "2023-09", 100], *[["=Raw!A1", "=Raw!B1", "=Raw!C1"]] * 2])


def stray_cells():
    content = by_xlsxwriter(lambda sheet: sheet.write("Z100", "x"), sheets=12)
    return edited(edited(content, b'r="Z100"', b'r="Z1048576"'), b'r="100"', b'r="1048576"')


def one_long_text_in_many_cells():
    content = by_xlsxwriter(lambda sheet: sheet.write_column(2, 0, ["long"] * 7000))
    return edited(content, b">long<", b">%s<" % (b"x" * 32_000))


GAS_TURBINE = b"unit,valid_from,agent,technology,installed_mw\nTG1,2023-01-01,Gas,TG,20\n"
BONUSES = {"carrier-month bonus": [360_000, 240_000]}
CONCESSION = "parameters.csv availability.csv"

CASES = {
    "quarters as columns": Case("quarter-hour-columns", paid(240)),
    "quarters numbered": Case("hours-numbered-to-96", paid(240)),
    "row of units": Case("kwh-in-a-row-or-column", paid(12), "units.csv row.csv"),
    "column of units": Case("kwh-in-a-row-or-column", paid(12), "units.csv column.csv"),
    "exchanged dates": Case(
        "half-swapped-dates", {"unit-month total": []}, refused=("'FECHA' mixes dates with text",)
    ),
    "exchanged dates with an order": Case(
        "half-swapped-dates",
        {"unit-month total": []},
        options={"date_order": "dmy"},
        refused=("'FECHA' mixes dates with text",),
    ),
    "subtotal": Case("subtotal-row", BONUSES, f"{CONCESSION} remuneration.csv", noted="total"),
    "untyped total": Case("subtotal-row", BONUSES, f"{CONCESSION} untyped.csv", noted="total"),
    "a name like a total": Case(
        "subtotal-row",
        BONUSES,
        f"{CONCESSION} named.csv",
        made={
            "named.csv": lambda: (
                "Concesión,Mes,Transportista,Remuneración\n"
                "transnoa,2018-03,Norte,600\ntransnoa,2018-03,Total Austral,400\n"
            ).encode()
        },
    ),
    "utc": Case("utc-in-the-header", paid(10), options={"map": "time_utc=start"}),
    "kwh": Case("kwh-in-the-header", paid(100), noted="from kWh to MWh"),
    "kwh mapped": Case("kwh-in-the-header", paid(100), options={"map": "energy_kwh=energy_mwh"}),
    "timestamp": Case(
        "timestamp-for-day-and-period",
        {"operator-day percent": ["2.083333"]},
        options={"map": "timestamp=day"},
    ),
    "drift in text": Case("fill-handle-drift", paid(40), "units.csv readings.csv"),
    "drift in a workbook": Case("fill-handle-drift", paid(7200), "units.csv month.xlsx"),
    "year and month": Case("index-by-year-and-month", {"tariff facf chavimochic 2024-03": ["1.1"]}),
    "nothing read": Case(
        "nothing-is-read", {}, refused=("readings.csv: the file has rows, but gave 0 events",)
    ),
    "only a header": made("empty.csv", lambda: b"unit,month,energy_mwh\n", {}, noted="empty.csv"),
    "further columns": Case(
        "known-layout-with-extra-columns",
        {"tariff facer chavimochic 2024-03": ["0.95"]},
        noted="ignored",
    ),
    "technology codes": Case(
        "technology-codes", {"market-month energy": [100 * (4 * 1151 + 1006 + 2 * WIND)]}
    ),
    "another code": Case(
        "kwh-in-the-header",
        paid(100),
        "coded.csv totals.csv",
        {"recode": "technology:MOLINO=wind"},
        made={"coded.csv": lambda: GAS_TURBINE.replace(b"TG1", b"EOL1").replace(b"TG", b"MOLINO")},
    ),
    "zip": Case("parquet-and-zip", paid(100), "units.csv totals.zip"),
    "parquet": Case("parquet-and-zip", paid(Decimal("10.1")), "units.csv readings.parquet"),
    "uncalculated formula": made(
        "f.xlsx", uncalculated_formula, {"unit-month total": []}, refused=("f.xlsx:2: energy_mwh",)
    ),
    "error in ods": made("f.ods", error_in_ods, {"unit-month total": []}, refused=("#DIV/0!",)),
    "merged in ods": Case(
        "kwh-in-the-header",
        {"unit-month energy": [20 * GAS_OIL]},
        "turbine.csv f.ods",
        made={"turbine.csv": lambda: GAS_TURBINE, "f.ods": merged_in_ods},
    ),
    "trailing formulas": made(
        "f.xlsx", trailing_formulas, paid(100), refused=("f.xlsx:3:", "f.xlsx:4:")
    ),
    "stray cells": made("f.xlsx", stray_cells, paid(100), noted="stray cell"),
    "expanded text": made(
        "f.xlsx",
        one_long_text_in_many_cells,
        {"unit-month total": []},
        refused=("200,000,000 characters",),
    ),
}


@pytest.fixture(scope="module")
def gateway(embedded_server):
    with closing(Live(embedded_server.url)) as live:
        for regime in ("ar-generation", "ar-transmission", "co-losses", "pe-vad"):
            live.serve(regime)
        yield Gateway(live)


@pytest.fixture
def server(gateway):
    """Leaves no fact standing for the next case."""
    client = gateway.live.client
    earlier = {each.number for each in client.imports()}
    yield gateway
    for number in sorted({each.number for each in client.imports()} - earlier, reverse=True):
        client.wait(client.undo(number), timeout=120)
    assert standing(gateway) == []


def standing(gateway):
    return list(map(asdict, gateway.live.client.results()))


# Each upload starts a process to read it.
@pytest.fixture(params=["settle", "publish", "upload"])
def send(request, capsys, monkeypatch):
    """Gives the results, the refusals and the notes of some files in the current folder."""

    def command(*words, options):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        code = build_app(words[0])([*words, *flags])
        printed = capsys.readouterr()
        lines = printed.err.splitlines()
        refused = [each for each in lines if each.startswith(words[1:])]
        assert code == bool(refused), printed
        return printed.out, refused, [each for each in lines if each.startswith("note:")]

    def settle(names, options):
        printed, *said = command("settle", *names, "--json", options=options)
        return [json.loads(line) for line in printed.splitlines()], *said

    def publish(names, options):
        server = request.getfixturevalue("server")
        for name, value in server.live.env.items():
            monkeypatch.setenv(name, value)
        _, *said = command("publish", *names, "--wait", options=options)
        return standing(server), *said

    def upload(names, options):
        server = request.getfixturevalue("server")
        files = [("file", (name, Path(name).read_bytes())) for name in names]
        answer = server.http.post("events", files=files, params=options | {"wait": True}).json()
        refused = [f"{each['where']}: {each['reason']}" for each in answer["refused"]]
        return standing(server), refused, answer["notes"]

    return {"settle": settle, "publish": publish, "upload": upload}[request.param]


def figures(results, kind, name, subject=None, period=""):
    """Of a month's tariffs, only the last."""
    found = sorted(
        (each["subject"], each["period"], each["values"][name])
        for each in results
        if each["kind"] == kind and subject in (None, each["subject"])
    )
    found = [value for _, own, value in found if own.startswith(period)]
    return list(map(Decimal, found[-1:] if kind == "tariff" else found))


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_reported_file_gives_its_right_outcome(send, case, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FOLDER / case.folder, tmp_path / "case"))
    for name, make in case.made.items():
        Path(name).write_bytes(make())
    names = [path.name for each in case.files.split() for path in sorted(Path().glob(each))]

    results, refused, notes = send(names, case.options)

    assert len(refused) == len(case.refused), refused
    assert all(part in each for part, each in zip(case.refused, refused, strict=True)), refused
    assert case.noted in "\n".join(notes)
    for which, right in case.figures.items():
        assert figures(results, *which.split()) == list(map(Decimal, right)), which


def test_a_meters_own_file_is_paid_for_every_quarter(send, tmp_path, monkeypatch):
    meter = outside("data/raw/SMNEC25P.txt")
    monkeypatch.chdir(tmp_path)
    Path(meter.name).symlink_to(meter)
    kwh = sum(Decimal(line.split("\t")[1]) for line in meter.read_text().splitlines()[2:])
    options = {
        "type": "ar-generation.reading",
        "columns": "start,energy_kwh,channel2..channel7",
        "set": "unit=TG1",
        "hours": "end",
    }
    register = {"type": "ar-generation.unit", "unit": "TG1", "valid_from": "2023-01-01"}
    register |= {"agent": "Gas", "technology": "TG", "installed_mw": "20"}
    Path("unit.jsonl").write_text(json.dumps(register))

    results, refused, _ = send(["unit.jsonl", meter.name], options)

    assert refused == []
    assert figures(results, "unit-month", "energy_mwh") == [kwh / 1000]
