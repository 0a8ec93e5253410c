"""What titles, notes and late rows say is followed or asked about, and never passed over."""

import pytest

from gridsettle.files import ReadOptions, mapping_for, read_events
from tests.files.tables.test_intervals import clocks, rows, wide

CAMMESA = "GRUPO,FECHA,HORA,ENERGIA\nA,2023-09-01,1,5000\n"
OWN = "unit,start,energy_mwh\nA,2023-09-01 10:00,5000\n"
TYPED = "type,unit,start,energy_mwh\nar-generation.reading,A,2023-09-01 10:00,5000\n"
DEMAND = "bus,day,period,demand_mw\nB,2026-03-05,11,1\n"
SHARES = "Concesión,Mes,Transportista,Remuneración\n"
PLACES = ["{note}\n{table}", "{table}\n{note}\n", "{table}{note},,,\n", "{table}Nota:,{note}\n"]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    "note",
    ["Energía [kWh/h]", "Lecturas del día 15 kWh", "GWh/mes", "1) Medido 2 kWh", "en GJ",
     "Potencia de 500 kW", pytest.param("Medidores revisados. " * 30 + "kWh/h", id="long")],
)  # fmt: skip
def test_any_other_unit_in_a_note_is_asked_about(read, note, place):
    text = place.format(note=note, table=CAMMESA)

    assert "give --unit energy_mwh=UNIT" in read(text).file_refusal
    assert read(text, unit={"energy_mwh": "kWh"}).texts("energy_mwh") == ["5"]


def test_a_unit_of_fuel_over_a_power_is_asked_about(read):
    assert "speaks of 'GJ'" in read(f"Misura (GJ)\n{DEMAND}").file_refusal


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("table", [OWN, TYPED])
def test_so_is_one_against_a_header(read, table, place):
    text = place.format(note="Valores en kWh", table=table)

    assert "give --unit energy_mwh=MWh if" in read(text).file_refusal
    assert read(text, unit={"energy_mwh": "MWh"}).texts("energy_mwh") == ["5000"]


@pytest.mark.parametrize(
    ("below", "cause"), [("Total (kWh),,,5000", "--unit"), ("Nota: en miles", "--scale")]
)
def test_a_total_s_label_or_a_note_of_thousands_counts_too(read, below, cause):
    assert cause in read(f"{CAMMESA}{below}\n").file_refusal


@pytest.mark.parametrize(
    "note", ["Parque de 20 MW", "Precio en USD/MWh", "Línea de 132 kV", "SEGÚN ART 5", "Hora ART",
             "Horas en UTC-3", "Hora oficial argentina"],
)  # fmt: skip
@pytest.mark.parametrize("place", PLACES[:2])
def test_a_note_that_agrees_is_no_obstacle(read, note, place):
    found = read(place.format(note=note, table=CAMMESA))

    assert (found.clean("energy_mwh"), found.texts("start")) == (["5000"], ["2023-09-01T00:00"])


def test_a_saved_unit_does_not_silence_next_month_s_title(read, tmp_path):
    (first := tmp_path / "first.csv").write_text(f"Valores en kWh\n{CAMMESA}")
    tables = []
    list(read_events(first, on_table=tables.append))
    mapping_for(tables, ReadOptions()).save(tmp_path / "m.toml")
    saved = ReadOptions.load(tmp_path / "m.toml")
    later = f"Valores en MWh\n{CAMMESA}"

    assert read(CAMMESA, **vars(saved)).clean("energy_mwh") == ["5"]
    assert "speaks of 'MWh'" in read(later, **vars(saved)).file_refusal
    flagged = saved.overridden(unit={"energy_mwh": "MWh"})
    assert read(later, **vars(flagged)).clean("energy_mwh") == ["5000"]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("note", ["Horas en UTC", "Hora COT", "Hora de Colombia", "ART y GMT+1"])
@pytest.mark.parametrize("table", [OWN, TYPED])
def test_a_zone_in_a_note_is_asked_about(read, table, note, place):
    text = place.format(note=note, table=table)

    assert "give --zone" in read(text).file_refusal
    assert read(text, zone="UTC").texts("start") == ["2023-09-01T07:00"]


@pytest.mark.parametrize("place", PLACES[:2])
def test_the_zone_that_is_asked_for_moves_a_numbered_period(read, place):
    text = place.format(note="Horas en UTC", table=DEMAND)

    assert "give --zone" in read(text).file_refusal
    assert read(text, zone="UTC").clean("period") == ["6"]


@pytest.mark.parametrize(
    ("header", "period"),
    [("Hora (ART)", 9), ("hora_art", 9), ("HoraART", 9), ("Hora COT", 11), ("Hora [PET]", 11),
     ("Hora argentina", 9), ("Hora GMT-3", 9), ("Hora (GMT – 3)", 9), ("Hora (-03)", 9),
     ("Hora UTC+1", 5), ("Hora (UTC+1h)", 5), ("Hora UTC(+01:00)", 5), ("Ora italiana", 5)],
)  # fmt: skip
def test_a_header_s_zone_is_that_zone(read, header, period):
    found = read(f"bus,day,{header},demand_mw\nB,2026-03-05,10:00,1\n", map={header: "hour"})

    assert found.clean("period") == [str(period)]


@pytest.mark.parametrize("zone", ["(CET)", "CLT", "(EST)", "BRT", "UTC 3", "utc_minus_3", "GMT+25"])
def test_or_is_asked_about(read, zone):
    text, given = DEMAND.replace("period", f"Hora {zone}"), {"map": {f"Hora {zone}": "period"}}

    assert "give --zone" in read(text, **given).file_refusal
    assert read(text, zone="UTC+1", **given).clean("period") == ["5"]


def shares(*rows):
    return SHARES + "".join(f"transnoa,2018-03,{name},{pay}\n" for name, pay in rows)


@pytest.mark.parametrize(
    ("label", "figure", "is_refused"),
    [("Promedio", 500, False), ("Promedio NOA", 7, False), ("AVERAGE:", 500, False),
     ("Media", 7, True), ("Máximo", 600, True), ("Valor mínimo", 400, True), ("MAX", 600, True),
     ("Massimo mensile", 600, True), ("Media NOA", 500, True), ("Recuento", 2, True)],
)  # fmt: skip
def test_a_statistic_takes_no_share(read, label, figure, is_refused):
    found = read(shares(("norte", 600), ("sur", 400), (label, figure)))

    assert found.texts("carrier") == ["norte", "sur"]
    assert ["named like an average" in each for each in found.refused] == [True] * is_refused


@pytest.mark.parametrize("name", ["Media Luna", "Máximo Paz", "Minera Sur", "MAX01", "MIN-2"])
def test_a_name_that_starts_like_one_keeps_its_share(read, name):
    assert read(shares(("norte", 600), ("sur", 400), (name, 70))).clean("carrier")[2] == name


def test_so_does_one_in_a_file_of_its_own(read):
    assert read(shares(("Media", 70))).clean("carrier") == ["Media"]


def test_a_statistic_with_no_key_is_skipped(read):
    assert read(f"{CAMMESA}Media,,,5000\n").clean("unit") == ["A"]


QUARTERS = clocks(15, 15)


@pytest.mark.parametrize(
    "text",
    [
        rows(QUARTERS) + rows(QUARTERS, "", unit="B"),
        rows(QUARTERS) + rows(QUARTERS, "").replace("-13", "-14"),
        wide(QUARTERS),
    ],
    ids=["units", "days", "wide"],
)
def test_days_that_all_start_at_a_quarter_past_need_the_option(read, text):
    assert "give --hours end" in read(text).file_refusal
    assert read(text, hours="end").texts("start")[0].endswith("T00:00")
    assert read(text, hours="start").texts("start")[0].endswith("T01:00")


def test_one_such_day_only_lacks_an_interval(read):
    found = read(rows(QUARTERS))

    assert len(found.events) == 23
    assert found.refusal.endswith("lacks the 15 minutes from 00:00")
    assert any("give --hours end" in each for each in found.remarks)


def late(column, usual, last):
    cells = [*[usual] * 3000, last]
    return f"GRUPO,start,ENERGIA,{column}\n" + "".join(
        f"U{n},2023-09-01 23:00,5,{cell}\n" for n, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("column", "usual", "last", "cause"),
    [
        ("Obs", "ok", "kWh", "f.csv:3002: 'Obs' says 'kWh'"),
        ("Obs", "", "MW", "f.csv:3002: 'Obs' says 'MW'"),
        ("Canal", "Energía activa", "Energía activa (kWh)", "f.csv:3002: 'Canal' says 'kWh'"),
        ("end", "2023-09-02 00:00", "2023-09-01 23:15", "f.csv:3002: 'end' speaks of 15"),
        ("end", "2023-09-02 00:00", "2023-09-02 01:00", "f.csv:3002: 'end' speaks of 120"),
        ("interval_minutes", "60", "30", "f.csv:3002: 'interval_minutes' speaks of 30"),
        ("tz", "ART", "COT", "give --zone"),
        ("utc_offset", "-3", "+0", "give --zone"),
    ],
)
def test_a_late_row_that_disagrees_refuses_the_table(read, column, usual, last, cause):
    assert cause in read(late(column, usual, last)).file_refusal
    assert len(read(late(column, usual, usual)).clean("unit")) == 3001


@pytest.mark.parametrize("last", ["MWh", "limitado a 500 kW", "EST"])
def test_one_that_does_not_is_read(read, last):
    assert set(read(late("Obs", "ok", last)).clean("energy_mwh")) == {"5"}
