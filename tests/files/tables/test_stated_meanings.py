"""What a file says of its figures in an unusual place is followed, or asked about."""

import io

import openpyxl
import pytest

CAMMESA = "GRUPO,FECHA,HORA,ENERGIA"
ROW = "A,2023-09-01,1,5000"
SHARES = "Concesión,Mes,Transportista,Remuneración\n"
READING = "ar-generation.reading"


def test_a_title_s_energy_gives_the_mean_power(read):
    found = read(
        "Valores en kWh\nBarra,Fecha,H01,H02,H03\nA,2026-03-02,5000,1000,2000\n",
        type="co-losses.demand",
    )

    assert found.clean("demand_mw") == ["5", "1", "2"]


def test_a_unit_in_a_sheet_s_name_is_followed(read):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "Energía en kWh"
    for row in (CAMMESA, ROW):
        book.active.append(row.split(","))
    book.save(saved)

    assert read(saved.getvalue(), "f.xlsx").clean("energy_mwh") == ["5"]


def test_a_column_may_give_the_unit_in_words(read):
    assert read(f"{CAMMESA},Magnitud\n{ROW},Energía activa (kWh)\n").clean("energy_mwh") == ["5"]


@pytest.mark.parametrize(
    ("header", "mwh"), [("EnergiaKWhNeta", "5"), ("energiaWh", "0.005"), ("Energia (kWhe)", "5")]
)
def test_a_unit_within_a_word_is_followed(read, header, mwh):
    found = read(f"GRUPO,FECHA,HORA,{header}\n{ROW}\n", map={header: "energy_mwh"})

    assert found.clean("energy_mwh") == [mwh]


@pytest.mark.parametrize("multiple", ["10³", "×10⁶", "Mio", "MM", "migl.", "mln", "cientos de"])
def test_a_multiple_of_a_unit_is_refused(read, multiple):
    header = f"Energía ({multiple} kWh)"
    in_header = read(f"GRUPO,FECHA,HORA,{header}\n{ROW}\n", map={header: "energy_mwh"})
    in_title = read(f"{header}\n{CAMMESA}\n{ROW}\n")

    assert "cannot be converted" in in_header.file_refusal
    assert "cannot be converted" in in_title.file_refusal


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"Potencia media en kW\n{CAMMESA}\n{ROW}\n", "samples of power"),
        (f"{CAMMESA},ENERG_OPERADA\n,,,kWh,\n{ROW},6000\n", "to its left says 'kWh'"),
        (f"En miles\n{CAMMESA}\n{ROW}\n", "thousands"),
        (f"En miles de pesos\n{SHARES}transnoa,2018-03,norte,600\n", "thousands"),
        (f"{SHARES},,,k$\ntransnoa,2018-03,norte,600\n", "thousands"),
        ("MAQUINA,MES,ENERGÍA GENERADA [GWh]\n,,MWh\nA,2023-09,5\n", "'GWh' and in 'MWh'"),
        (f"{CAMMESA},timezone\n{ROW},Europe/Rome\n", "Europe/Rome"),
        (f"{CAMMESA},utc_offset\n{ROW},+00:00\n", "--zone"),
        ("unit,start,end,energy_mwh\nA,2023-10-01 02:00,2023-10-01 02:15,5\n", "of 15 minutes"),
        ("unit,start,interval_minutes,energy_mwh\nA,2023-10-01 02:00,15,5\n", "of 15 minutes"),
    ],
)
def test_what_could_change_every_figure_refuses_the_table(read, text, cause):
    assert cause in read(text).file_refusal


@pytest.mark.parametrize("end", ["02:59", "03:00"])
def test_a_column_of_ends_that_agrees_is_no_obstacle(read, end):
    found = read(f"unit,start,end,energy_mwh\nA,2023-10-01 02:00,2023-10-01 {end},5\n")

    assert found.clean("energy_mwh") == ["5"]


@pytest.mark.parametrize(
    ("header", "hour"),
    [
        ("UTCTime", "07"),
        ("DateTimeUtc0", "07"),
        ("time (+00:00)", "07"),
        ("Hora Z", "07"),
        ("Zulu time", "07"),
        ("hora universal", "07"),
        ("Fecha [America/Lima]", "12"),
        ("Etc/GMT+3", "10"),
    ],
)
def test_a_header_s_zone_is_followed(read, header, hour):
    found = read(f"unit,{header},energy_mwh\nA,2023-09-01 10:00,5\n", map={header: "start"})

    assert f'"2023-09-01T{hour}:00:00-03:00"' in str(found.events[0].to_json())


@pytest.mark.parametrize("header", ["Hora fin", "interval_end", "Hour ending"])
def test_a_header_of_ends_needs_the_option(read, header):
    text, given = f"unit,{header},energy_mwh\nA,2023-09-01 10:00,5\n", {"map": {header: "start"}}

    assert "--hours end" in read(text, **given).file_refusal
    assert read(text, hours="end", **given).clean("start") == ["2023-09-01T09:00"]


def test_quarters_are_never_longer_than_a_quarter(read):
    wide = f"unit,day,{','.join(f'Q{n + 1}' for n in range(48))}\nA,2023-09-01{',1' * 48}\n"
    long = "unit,day,Cuarto,energy_mwh\n" + "".join(f"A,2023-09-01,{n + 1},1\n" for n in range(24))
    given = {"type": READING, "values": "energy_mwh", "unit": {"energy_mwh": "MWh"}}

    assert "of 15 minutes" in read(wide, **given).file_refusal
    assert "of 15 minutes" in read(long, map={"Cuarto": "hour"}).file_refusal
    assert read(wide, interval=15, **given).clean("energy_mwh") == ["4"] * 12


def test_a_row_beside_a_stray_is_not_sent_as_a_whole_hour(read):
    hours = "".join(f"A,2023-09-01 {hour:02}:00,1\n" for hour in range(24))
    timed = read(f"unit,start,energy_mwh\n{hours}B,2023-09-01 00:00,1\nB,2023-09-01 00:15,1\n")
    numbers = "".join(f"B,2023-09-01,{n + 1},1\n" for n in range(28))
    numbered = read(f"{CAMMESA}\n{ROW}\n{numbers}")

    assert (timed.texts("unit"), len(timed.refused)) == (["A"] * 24, 2)
    assert (numbered.texts("unit"), len(numbered.refused)) == (["A"], 28)


@pytest.mark.parametrize(
    "label", ["Tot.", "T O T A L", "Σ", "Acumulado", "Todos", "Total a pagar", "Total NOA"]
)
def test_a_total_takes_no_share_however_it_is_spelled_or_rounded(read, label):
    rows = (("norte", "600.33"), ("sur", "400.33"), (label, "1000.67"))

    found = read(SHARES + "".join(f"transnoa,2018-03,{name},{pay}\n" for name, pay in rows))

    assert len(found.events) == 2
