"""Which column is which: inferred types, operators' headers, wide tables and the options."""

import pytest

from gridsettle import GridsettleError
from gridsettle.files import ReadOptions, read_rows
from gridsettle.files.tables.row_types import row_types_of
from gridsettle.regimes import registry

HOURS = range(1, 25)


def test_the_type_is_inferred_and_extra_columns_are_reported_once(read):
    found = read("Obs,bus,day,period,demand_mw,Zona\nx,B,2023-09-01,1,5,y\nx,B,2023-09-01,2,6,y\n")

    assert found.clean("demand_mw") == ["5", "6"]
    assert found.remark == "f.csv: ignored 'Obs', 'Zona', which co-losses.demand does not have"


def test_a_header_that_fits_several_types_needs_the_option(read):
    text = "concession,month,carrier,amount\nc,2017-02,k,5\n"

    assert "--type with one of ar-transmission.remuneration, ar-" in read(text).file_refusal
    assert [type(fact).__name__ for fact in read(text, type="sanction").facts] == ["Sanction"]


def test_a_header_that_lacks_a_column_is_not_taken_for_a_smaller_type(read):
    assert "co-losses.demand needs demand_mw" in read("bus,day,period\nB,2023-09-01,1\n").refusal


def test_figures_under_unknown_headers_do_not_become_empty_facts(read):
    text = "concession,month,carrier,user,Importe\nc,2017-02,k,u,5\n"

    assert "give --map or --ignore for 'Importe'" in read(text).file_refusal
    assert read(text, map={"Importe": "capacity"}).clean("capacity") == ["5"]


def test_an_operators_own_type_column_gives_way_to_the_option(read):
    found = read("Type,bus,valid_from\nCarga,B,2023-01-01\n", type="co-losses.bus")

    assert found.clean("bus") == ["B"]


def test_closing_a_period_is_never_inferred(read):
    assert read("period,force\n2023-09,true\n").file_refusal


def test_a_file_of_retractions_needs_only_the_key(read):
    assert read("bus,day,period,retract\nB,2023-09-01,1,sí\n").facts == [None]


def test_one_table_may_mix_types_and_keeps_its_order(read):
    found = read(
        "type,bus,valid_from,day,period,demand_mw\n"
        "co-losses.demand,A,,2023-09-01,1,5\nco-losses.bus,B,2023-01-01,,,\n"
        "co-losses.buss,X,2023-01-01,,,\nco-losses.demand,C,,2023-09-01,1,5\n"
    )

    assert found.texts("bus") == ["A", "B", "C"]
    assert found.refusal.startswith("f.csv:4: type:")
    assert found.remarks == []


@pytest.mark.parametrize("typed", [True, False])
@pytest.mark.parametrize(
    ("header", "meant"),
    [("availble_mw", "available_mw"), ("spinning", "spinning_mw"), ("pumpd_mwh", "pumped_mwh"),
     ("fule", "fuel"), ("ENERG_OPERAD", "ENERG_OPERADA")],
)  # fmt: skip
def test_a_near_miss_is_an_error(read, header, meant, typed):
    column, cell = ("type,", "ar-generation.reading,") if typed else ("", "")
    text = f"{column}unit,start,energy_mwh,{header}\n{cell}A,2023-09-01T00:00,5,7\n"

    assert f"did you mean {meant}?" in read(text).file_refusal
    assert read(text, ignore=[header]).clean("energy_mwh") == ["5"]


def test_two_columns_for_one_field_are_an_error(read):
    assert (
        "both give energy_mwh" in read("unit,month,energy_mwh,Energy MWh\nA,2023-09,1,2\n").refusal
    )


def test_cammesas_hourly_table(read):
    found = read(
        "FECHA;HORA;GRUPO;TIPO;ENERGIA;ENERG_OPERADA;POT_DISP;POT_DISP_GN\n"
        "13/9/2023 00:00:00;1;AAA;TV;301,5;310;350;0\n13/9/2023 00:00:00;24;AAA;TV;1,25;2;3;0\n"
    )

    assert found.clean("start") == ["2023-09-13T00:00", "2023-09-13T23:00"]
    figures = [found.texts(name)[0] for name in ("energy_mwh", "operated_mwh", "available_mw")]
    assert figures == ["301.5", "310", "350"]


@pytest.mark.parametrize("name", ["day", "start", "FECHA"])
def test_cammesas_fuel_table_takes_its_day_from_an_option(read, name):
    text = "GRUPO,HORA,COMB,PORCENTAJE\nAAA,19,GN,60\nAAA,19,GO,40\n"
    found = read(text, set={name: "2023-09-01"})

    assert "fuel_share needs day" in read(text).file_refusal
    assert found.clean("fuel") == ["gas", "gas_oil"]
    assert found.texts("start") == ["2023-09-01T18:00"] * 2


@pytest.mark.parametrize("scale", [{}, {"demand_mw": "0.001"}])
def test_xms_wide_table_is_in_kwh(read, scale):
    header = ",".join(f"Values_Hour{hour:02}" for hour in HOURS)
    cells = ",".join(f"{hour}500.5" for hour in HOURS)
    text = f"Id,Values_code,{header},Date\nAgente,BUS1,{cells},2023-09-01\n"
    found = read(text, type="co-losses.demand", scale=scale)

    assert "--type" in read(text).file_refusal
    assert found.clean("period") == [str(hour) for hour in HOURS]
    assert found.texts("demand_mw") == [f"{hour}.5005" for hour in HOURS]


@pytest.mark.parametrize(
    "labels",
    [[f"H{hour:02}" for hour in HOURS], [str(hour - 1) for hour in HOURS],
     [f"Hora {hour}" for hour in HOURS], [f"{hour - 1:02}:00" for hour in HOURS]],
)  # fmt: skip
def test_a_column_an_hour(read, labels):
    cells = ["n.d.", "oops", *map(str, range(3, 25))]
    found = read(f"unit,day,{','.join(labels)}\nA,2023-09-01,{','.join(cells)}\n")

    assert found.texts("start") == [f"2023-09-01T{hour:02}:00" for hour in range(2, 24)]
    assert found.texts("energy_mwh") == cells[2:]
    assert found.refusal.startswith(f"f.csv:2: column '{labels[1]}': energy_mwh: 'oops'")


@pytest.mark.parametrize(
    "text", ["unit;ago-23;set-23;Total\nA;1,5;2;3,5\n", "unit;year;Ago;Set\nA;2023;1,5;2\n"]
)
def test_a_column_a_month(read, text):
    found = read(text, type="month_totals")

    assert found.clean("month") == ["2023-08", "2023-09"]
    assert found.texts("energy_mwh") == ["1.5", "2"]


def test_wide_cells_that_could_be_several_fields_need_the_option(read):
    text = "concession,2017-02,2017-03\nc,99.1,99.2\n"

    assert "--values" in read(text, type="availability").file_refusal
    found = read(text, type="availability", values="vpm_percent")
    assert found.clean("vpm_percent") == ["99.1", "99.2"]


def test_any_other_layout_through_a_mapping_file(read, tmp_path):
    (saved := tmp_path / "layout.toml").write_text(
        'type = "ar-generation.month_totals"\nmap = { Planta = "unit", GWh = "energy_mwh" }\n'
        'set = { month = "2023-09", version = 2 }\nscale = { energy_mwh = 1e3 }\n'
        'where = { "Clase!" = "deman*" }\n'
    )
    found = read(
        "Planta,Clase,GWh\nA,Eólica,13.8\nMEM,Demanda,x\n", **vars(ReadOptions.load(saved))
    )

    assert found.clean("energy_mwh") == ["13800"]
    assert (found.texts("month"), found.events[0].version, found.remarks) == (["2023-09"], 2, [])


def test_a_file_with_no_header_keeps_its_first_row(read):
    found = read("B,act,1,2\nB,react,3,4\n", columns=["bus", "what", "H1..H2"], type="demand",
                 where={"what": "ACT"}, set={"day": "2023-09-01"})  # fmt: skip

    assert found.clean("demand_mw") == ["1", "2"]


def test_a_filter_that_cannot_work_refuses_the_file(read):
    text = "bus,valid_from,zone\nB,2023-01-01,north\n"

    assert "did you mean zone?" in read(text, where={"zones": "north"}).file_refusal
    assert "no row passes" in read(text, where={"zone": "south"}).file_refusal


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"type": "ar-generation.readings"}, "did you mean ar-generation.reading?"),
        ({"scale": {"energy_mhw": 1000}}, "did you mean energy_mwh?"),
        ({"scale": {"energy_kwh": 1000}, "type": "reading"}, "not a field of ar-generation"),
        ({"scale": {"unit": 2}}, "not a number field"),
        ({"scale": {"energy_mwh": "1,5"}}, "not a number"),
        ({"decimal": "dot"}, "point, comma"),
        ({"encoding": "rot13"}, "not an encoding"),
    ],
)
def test_an_option_that_fits_no_file_is_an_error_at_once(read, options, cause):
    with pytest.raises(GridsettleError, match=cause):
        read("", **options)


@pytest.mark.parametrize("regime", registry.regime_names())
def test_each_regime_declares_headers_for_fields_that_it_has(regime):
    assert any(each.headings for each in row_types_of(regime).values())


def test_any_table_can_be_read_with_the_same_decisions(tmp_path):
    (path := tmp_path / "f.csv").write_text(
        "Liquidación\nSubject;Period;Value;Amount;Other\nA;set-23;total;1.151;x\n"
        "B;2022-2026;energy;0,5;x\nC;2017;energy;oops;x\nTotal;;;1.151,5;\n",
        "cp1252",
    )
    kinds = {"subject": "name", "period": "period", "value": "name", "amount": "number"}

    *rows, refused = read_rows(path, kinds, required=kinds)

    assert [list(row.cells.values()) for row in rows] == [
        ["A", "2023-09", "total", "1151"],
        ["B", "2022-2026", "energy", "0.5"],
    ]
    assert (rows[0].where, refused.where) == (f"{path}:3", f"{path}:5")
