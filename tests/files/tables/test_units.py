"""The unit that a file states is converted once, or refused."""

from decimal import Decimal
from typing import Annotated

import pytest

from gridsettle import GridsettleError
from gridsettle.files import read_events
from gridsettle.model.fields import field_of
from gridsettle.rules import MeasuredIn, Quantity

KEY, ROW = "FECHA,HORA,GRUPO", "13/09/2023,11,A"


@pytest.mark.parametrize(
    ("header", "mwh"),
    [
        ("energy_kwh", "1.5"),
        ("Energy [Wh]", "0.0015"),
        ("ENERGIA (GWh)", "1500000"),
        ("Energía en kWh", "1.5"),
        ("EnergiaKWh", "1.5"),
        ("ENERGIA kW-h", "1.5"),
        ("Energía (kilovatios hora)", "1.5"),
        ("Energia (chilowattora)", "1.5"),
        ("ENERGIA (MWh)", "1500"),
    ],
)
def test_a_header_states_the_unit(read, header, mwh):
    assert read(f"{KEY},{header}\n{ROW},1500\n").clean("energy_mwh") == [mwh]


@pytest.mark.parametrize(
    "text",
    [
        f"{KEY},ENERGIA\ndd/mm/aaaa,h,,kWh\n{ROW},1500\n",
        f"{KEY},energy\n,,,[kWh]\n{ROW},1500\n",
        f"{KEY},energy_kwh,UM\n,,,kWh,\n{ROW},1500,kWh\n",
        f"{KEY},energy,Unidad\n{ROW},1500,kWh\n",
        f"Parque de 20 MW: valores en kWh\n{KEY},ENERGIA\n{ROW},1500\n",
        f",,,kWh\n{KEY},ENERGIA\n{ROW},1500\n",
        "type,unit,month,energy_kwh\nar-generation.month_totals,A,2023-09,1500\n",
        "MAQUINA,MES,ENERGÍA GENERADA [kWh]\nA,2023-09,1500\n",
        "unit,day,H01 (kWh),H02 (kWh)\nA,2023-09-13,1500,\n",
    ],
)
def test_it_is_converted_once_wherever_it_is_stated(read, text):
    found = read(text)

    assert found.clean("energy_mwh") == ["1.5"]
    assert any("is converted" in each for each in found.remarks)


def test_each_row_may_have_its_own_unit(read):
    rows = [
        f"13/09/2023,{n},A,2,{unit}" for n, unit in enumerate(["kWh", "GWh", "", "GJ", "MW"], 1)
    ]
    found = read("\n".join([f"{KEY},ENERGIA,UM", *rows]))

    assert found.texts("energy_mwh") == ["0.002", "2000"]
    assert [each[:7] for each in found.refused] == ["f.csv:4", "f.csv:5", "f.csv:6"]


@pytest.mark.parametrize(
    "unit", ["GJ", "MW", "Mvarh", "%", "miles de kWh", "USD/MWh", "kWh x 1000", "kWh o MWh"]
)
def test_a_unit_that_cannot_be_converted_refuses_the_column(read, unit):
    mapped = read(f"{KEY},Neta ({unit})\n{ROW},5\n", map={f"Neta ({unit})": "energy_mwh"})

    assert unit in mapped.file_refusal
    assert unit in read(f"{KEY},ENERGIA\n,,,{unit}\n{ROW},5\n").file_refusal


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{KEY},energy_mwh,UM\n{ROW},5,kWh\n", "in 'MWh' and in 'kWh'"),
        (f"{KEY},ENERGIA,POT_DISP,UM\n{ROW},5,5,kWh\n", "not clear of which figures"),
        (f"{KEY},ENERGIA\n,,,MWh\n{ROW},5\n,,,kWh\n{ROW},5\n", "a second table"),
        (f"Miles de MWh\n{KEY},ENERGIA\n{ROW},5\n", "cannot be converted"),
        (f"{KEY},ENERGIA,Unidad\n{ROW},5,miles de kWh\n", "cannot be converted"),
        (f"{KEY},ENERGIA\n,,,barriles\n{ROW},5\n", "cannot be converted"),
        (f"{KEY},ENERGIA\n{ROW},5\nNota: valores en kWh\n", "give --unit energy_mwh=UNIT"),
        (f"{KEY},enrgy_kwh\n{ROW},5\n", "did you mean energy (kWh)?"),
    ],
)
def test_a_file_that_could_mean_two_things_is_refused(read, text, cause):
    assert cause in read(text).file_refusal


def test_a_factor_replaces_the_conversion_and_an_option_states_the_unit(read):
    stated, unstated = f"{KEY},energy_kwh\n{ROW},1500\n", f"{KEY},ENERGIA\n{ROW},1500\n"

    assert read(stated, scale={"energy_mwh": "0.001"}).clean("energy_mwh") == ["1.5"]
    assert read(unstated, unit={"energy_mwh": "kwh"}).clean("energy_mwh") == ["1.5"]
    assert "'kWh' and in 'GWh'" in read(stated, unit={"energy_mwh": "GWh"}).file_refusal
    with pytest.raises(GridsettleError, match="--unit: 'kg' is not understood"):
        read(unstated, unit={"energy_mwh": "kg"})


def test_other_regimes_and_quantities(read):
    italian = (
        "Distributore,Anno,Tipologia,Punti di prelievo,Potenza (MW),Energia (GWh)\nd,2016,a,1,2,3"
    )
    found = read(italian, type="it-equalisation.volume")
    assert (found.clean("power_kw"), found.texts("energy_kwh")) == (["2000"], ["3000000"])
    line = "concession,equipment,valid_from,kind,Longitud (m),capacity_kva\n"
    line += "c,e,2017-02-01,line,500,250"
    assert (read(line).clean("length_km"), read(line).texts("capacity_mva")) == (["0.5"], ["0.25"])


def test_thousands_of_money(read):
    text = "study,fixing,charge,annual_cost,customers\n,,,{},\ns,2022-2026,cfe,5000,2\n"
    amounts = "concession,month,carrier,Remuneración\n,,,miles de pesos\nc,2018-03,k,5\n"

    assert read(text.format("miles de US$")).clean("annual_cost_kusd") == ["5000"]
    assert read(text.format("USD")).clean("annual_cost_kusd") == ["5"]
    assert "give --scale amount=FACTOR" in read(amounts).file_refusal


def test_an_event_in_another_unit_is_not_told_to_rename_its_field(read):
    event = '{"type":"ar-generation.month_totals","unit":"A","month":"2023-09","energy_kwh":5}'

    assert "convert the figure to MWh and send it as energy_mwh" in read(event).file_refusal


def test_energy_gives_mean_power_only_over_a_known_period(read):
    hour = "bus,day,period,demand_kwh\nB,2026-03-04,1,1500\n"
    register = "unit,valid_from,agent,technology,installed_mwh\nA,2023-01-01,G,wind,5\n"

    assert read(hour).clean("demand_mw") == ["1.5"]
    assert "cannot be converted to MW" in read(register).file_refusal


@pytest.mark.parametrize(
    ("name", "annotation", "symbol"),
    [
        ("reactive_mvarh", Quantity, "Mvarh"),
        ("kvarh", Decimal | None, "kvarh"),
        ("export", Annotated[Quantity, MeasuredIn("kWh")] | None, "kWh"),
        ("price_eur_mwh", Decimal, None),
        ("kw_days", Decimal, None),
    ],
)
def test_a_field_declares_its_unit(name, annotation, symbol):
    unit = field_of(name, annotation, True, None).unit

    assert (unit and unit.symbol) == symbol


def test_what_was_decided_is_recorded(tmp_path):
    (path := tmp_path / "f.csv").write_text(
        "Informe\nGRUPO;start_utc;ENERGIA;Obs\n;;kWh;\n"
        "A;13/09/2023 10:00;1,5;x\nA;13/09/2023 10:30;2;x\nTotal;;3,5;\n"
    )
    tables = []

    (event,) = read_events(path, on_table=tables.append)

    (table,), (rows,) = tables, tables[0].types
    assert (event.values["energy_mwh"], event.origin.line) == (Decimal("0.0035"), 4)
    assert (table.header_line, table.decimal, table.date_order) == (2, "comma", "dmy")
    assert table.skipped == {"titles": 1, "headings": 1, "totals": 1}
    assert (rows.type, rows.interval, rows.period, rows.zone) == (
        event.table.event_type,
        30,
        60,
        "UTC",
    )
    assert [(each.field, each.unit, each.factor, each.combined) for each in rows.columns] == [
        ("unit", None, None, None),
        ("start", None, None, None),
        ("energy_mwh", "kWh", "0.001", "sum"),
        (None, None, None, None),
    ]
