"""Decimal marks are decided from the whole file, and never guessed."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridsettle.files.tables.numbers import NumberColumn


def totals(*cells, delimiter=";"):
    rows = [
        ("unit", "month", "energy_mwh"),
        *((f"U{n}", "2023-09", c) for n, c in enumerate(cells)),
    ]
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.151", "12,5"], ["1151", "12.5"]),
        (["23,669", "0,125"], ["23.669", "0.125"]),
        (["23,669", "1234,567"], ["23.669", "1234.567"]),
        (["1.151", "1.234.567"], ["1151", "1234567"]),
        (["1.151", "1.234,50"], ["1151", "1234.50"]),
        (["23,669", "1,234.5"], ["23669", "1234.5"]),
        (["3.998", "3.74"], ["3.998", "3.74"]),
        (["1 234,5", "1\u202f234,567", "1'234"], ["1234.5", "1234.567", "1234"]),
        (["1.234,50 €", "$ 7"], ["1234.50", "7"]),
        (["1,5E+03"], ["1.5E+3"]),
    ],
)
def test_one_cell_that_shows_the_mark_settles_the_others(read, cells, expected):
    assert read(totals(*cells)).clean("energy_mwh") == expected


def test_the_proof_may_come_thousands_of_rows_later(read):
    found = read(totals(*["1.151"] * 5000, "0,5"))

    assert set(found.clean("energy_mwh")) == {"1151", "0.5"}
    assert found.remark == (
        "f.csv:2: '1.151' is read as 1151, because '0,5' on line 5002 shows a decimal comma"
    )


@pytest.mark.parametrize("delimiter", [";", "\t"])
@pytest.mark.parametrize(
    ("cell", "point", "comma"), [("1.151", "1.151", "1151"), ("23,669", "23669", "23.669")]
)
def test_a_file_that_leaves_the_mark_open_needs_the_option(read, delimiter, cell, point, comma):
    text = totals("850", cell, delimiter=delimiter)

    assert read(text).file_refusal.startswith(f"f.csv:3: '{cell}' could be")
    assert "--decimal" in read(text).file_refusal
    assert read(text, decimal="point").clean("energy_mwh") == ["850", point]
    assert read(text, decimal="comma").clean("energy_mwh") == ["850", comma]


def test_three_decimals_in_a_comma_separated_file_are_ordinary(read):
    found = read(totals("3.998", delimiter=","))

    assert found.clean("energy_mwh") == ["3.998"]
    assert found.remarks == []


def test_a_quoted_comma_in_a_comma_separated_file_is_open(read):
    assert "--decimal" in read(totals('"23,669"', delimiter=",")).file_refusal
    found = read(totals('"23,669"', '"1,5"', "1.151", delimiter=","))
    assert found.clean("energy_mwh") == ["23.669", "1.5", "1151"]


def test_one_slip_does_not_multiply_a_clean_file_by_a_thousand(read):
    assert "mix decimal marks" in read(totals("3.998", '"3,99"', delimiter=",")).file_refusal


def test_a_cell_with_the_other_mark_costs_only_its_row(read):
    found = read(totals("12,5", "1.5", "13,5"))

    assert found.texts("energy_mwh") == ["12.5", "13.5"]
    assert found.refusal.startswith("f.csv:3: energy_mwh: '1.5' is not a number with the file's")


def test_a_refused_cell_is_quoted_as_it_was_written(read):
    assert "'1,234,567'" in read(totals("12,5", "1,234,567", "13,5")).refusal


def test_mixed_marks_leave_a_doubtful_cell_open(read):
    assert "mix decimal marks" in read(totals("12,5", "13,5", "1.5", "1.151")).file_refusal


@pytest.mark.parametrize("cell", ["10.226.20", "1,23,456", "12 5", "about 7", "#N/A", "NaN", "5%"])
def test_a_broken_number_is_refused(read, cell):
    found = read(totals("1.5", cell))

    assert found.texts("energy_mwh") == ["1.5"]
    assert found.refusal.startswith(f"f.csv:3: energy_mwh: '{cell}'")


def test_an_unquoted_decimal_comma_never_shifts_the_columns(read):
    found = read("unit,month,energy_mwh,peak_mwh\nA,2023-09,12,5,\n")

    assert "needs quotes" in found.file_refusal


@pytest.mark.parametrize("cell", ["-1.234,5", "−1.234,5", "(1.234,5)", "1.234,5-"])
def test_negative_numbers(read, cell):
    assert read(f"bus;day;period;demand_mw\nB;2023-09-01;1;{cell}\n").clean("demand_mw") == [
        "-1234.5"
    ]


@pytest.mark.parametrize("cell", ["n.d.", "N.D.", "(en blanco)", "-", " - ", "(vuoto)", ""])
def test_an_absent_figure_is_not_zero(read, cell):
    found = read(f"unit;month;energy_mwh;peak_mwh\nA;2023-09;1;{cell}\nB;2023-09;{cell};1\n")

    assert found.texts("peak_mwh") == [None]
    assert found.refusal.startswith("f.csv:3: energy_mwh: required")


def test_a_percent_sign_is_read_in_a_percentage(read):
    text = "concession;month;index_percent\nc;2017-02;99,5%\n"

    assert read(text).clean("index_percent") == ["99.5"]


def test_every_digit_of_text_is_kept_even_when_scaled(read):
    text = totals("0.1234567890123456789012345678901234", delimiter=",")

    assert read(text, scale={"energy_mwh": 1000}).clean("energy_mwh") == [
        "123.4567890123456789012345678901234"
    ]


@given(st.decimals(-(10**12), 10**12, places=4), st.booleans(), st.sampled_from(["point", "comma"]))
def test_any_number_survives_its_format(number, grouped, mark):
    text = format(number, ",f" if grouped else "f")
    if mark == "comma":
        text = text.translate(str.maketrans(".,", ",."))

    assert [Decimal(each) for each in NumberColumn(mark)([text])] == [number]


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("31560.190000000002", "31560.19"),
        ("0.30000000000000004", "0.3"),
        ("-1.0999999999999999", "-1.1"),
        ("31560.190000000001", "31560.190000000001"),  # no float prints like this
        ("0.30000000000000000004", "0.30000000000000000004"),
        ("2.1845454545454546", "2.1845454545454546"),
        ("1.00000001", "1.00000001"),
    ],
)
def test_only_the_noise_of_an_exported_float_is_cut(cell, text):
    assert NumberColumn("point")(["1", cell]) == ["1", text]
    assert NumberColumn("comma")(["1", cell.replace(".", ",")]) == ["1", text]
