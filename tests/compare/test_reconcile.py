from datetime import date

import openpyxl
import pytest

from gridsettle import GridsettleError, ReadOptions
from tests.support.data import json_lines
from tests.support.events import REGIME, reading, unit
from tests.support.live import Live

pytestmark = pytest.mark.long

HEADER = "regime,kind,subject,period,energy,operated"


@pytest.fixture(scope="module")
def market(embedded_server):
    """Each unit earns 115,100 for energy and 40,100 for operated energy. U4's energy is missing."""
    live = Live(embedded_server.url)
    live.serve(REGIME)
    names = ["U1", "U2", "U3", "U4"]
    live.settle([*map(unit, names), unit("U4", fuel=None), *map(reading, names), reading(hour=720)])
    yield live
    live.close()


@pytest.fixture
def statement(tmp_path):
    def write(*rows, header=HEADER):
        path = tmp_path / "operator.csv"
        path.write_text("\n".join([header, *rows]) + "\n")
        return path

    return write


def month(subject, energy="", operated=""):
    return f"{REGIME},unit-month,{subject},2023-09,{energy},{operated}"


AGREEING = [
    month("U1", "115100"),
    month("U2", "115100.000"),
    month("U3", "", 40100),
    month("U4", "", 40100),
]


def brief(found):
    return [
        (each.type, each.subject, each.value, each.expected, each.actual, each.difference)
        for each in found.differences
    ]


def test_differences_come_largest_first_then_the_rows_on_one_side(market, statement):
    file = statement(
        month("U1", "115099.99", "40100"),
        month("U2", "115100", "40600"),
        month("U4", "7"),
        month("U9", "12"),
    )

    found = market.client.reconcile(file)

    assert brief(found) == [
        ("differs", "U2", "operated", "40600", "40100.00", "-500.00"),
        ("differs", "U4", "energy", "7", None, None),
        ("differs", "U1", "energy", "115099.99", "115100.00", "0.01"),
        ("only_in_file", "U9", "energy", "12", None, None),
        # 115,100 + 40,100, and 300 MW at 482,326 for one hour of 720.
        ("only_in_results", "U3", "total", None, "356169.17", None),
    ]
    assert (found.compared, found.refused) == (5, [])
    assert found.differences[0].where.endswith("operator.csv:3")


def test_the_command_exits_1_only_beyond_the_tolerance(market, statement):
    file = statement(month("U1", "115100.01"), *AGREEING[1:])

    strict = market.run("reconcile", file, "--json")
    lenient = market.run("reconcile", file, "--tolerance", "0.01")

    assert strict.returncode == 1
    assert [each["difference"] for each in json_lines(strict.stdout)] == ["-0.01"]
    assert lenient.returncode == 0
    assert lenient.stdout == "Compared 4 values: none differs; 4 are still provisional.\n"


def test_a_workbook_whose_months_became_dates_is_read(market, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["regime", "kind", "subject", "period", "energy"])
    book.active.append([REGIME, "agent-month", "A1", date(2023, 9, 1), 345300.25])
    book.save(tmp_path / "operator.xlsx")

    found = market.client.reconcile(tmp_path / "operator.xlsx")

    assert brief(found) == [("differs", "A1", "energy", "345300.25", "345300.00", "-0.25")]


def test_an_hour_is_matched_whatever_its_offset(market, statement):
    file = statement(f"{REGIME},unit-hour,U1,2023-10-01T03:00Z,115100,40100")

    found = market.client.reconcile(file)

    assert (found.compared, found.differences, found.refused) == (2, [], [])


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (month("U1", "1"), "is already in"),
        (month("U5", "many"), "energy: "),
        (month("U5"), "no value to compare"),
        (f"{REGIME},unit-mnth,U1,2023-09,1,", "did you mean unit-month"),
        (
            "co-losses,operator-day,U1,2023-09-02,1,",
            "energy: operator-day results have only percent",
        ),
    ],
)
def test_a_row_that_cannot_be_compared_is_refused_and_the_rest_go_on(
    market, statement, row, reason
):
    found = market.client.reconcile(statement(*AGREEING, row))

    (refusal,) = found.refused
    assert refusal.where.endswith(":6")
    assert reason in refusal.reason
    assert (found.compared, found.differences) == (4, [])


def test_a_file_with_nothing_to_compare_does_not_pass(market, statement):
    misnamed = statement(
        f"{REGIME},market-month,all,2023-09,1,complete",
        header="regime,kind,subject,period,importe,status",
    )
    assert market.run("reconcile", misnamed).returncode == 1
    assert market.run("reconcile", statement()).returncode == 1


@pytest.mark.parametrize("tolerance", ["-1", "NaN", "a cent"])
def test_a_bad_tolerance_is_refused(market, statement, tolerance):
    with pytest.raises(GridsettleError, match="tolerance: "):
        market.client.reconcile(statement(*AGREEING), tolerance=tolerance)


SEPTEMBER = {"regime": REGIME, "kind": "unit-month", "period": "2023-09"}


def operators(market, file, *, limit=None, **options):
    return market.client.reconcile(file, options=ReadOptions(set=SEPTEMBER, **options), limit=limit)


def fields(found):
    return {each.header: each.field for each in found.columns}


@pytest.mark.parametrize(
    "header",
    ["Sujeto;Energía;Energía operada (ARS);Canon", "SOGGETTO;ENERGIA;Operated energy;Canon"],
)
def test_labels_in_any_language_are_headers_and_other_columns_are_named(market, statement, header):
    found = operators(
        market, statement("U1;115.100,50;40.100,00;9", "U2;115.100,00;;9", header=header)
    )

    assert list(fields(found).values()) == ["subject", "energy", "operated", None]
    assert brief(found)[0] == ("differs", "U1", "energy", "115100.50", "115100.00", "-0.50")
    assert (found.by_value, found.periods) == ({"energy": 2, "operated": 1}, ["2023-09"])


def test_a_label_with_another_unit_is_not_taken_for_the_value(market, statement):
    found = operators(market, statement("U1;100", header="Sujeto;Energía (MWh)"))

    assert (found.compared, fields(found)["Energía (MWh)"]) == (0, None)
    assert found.refused


def test_unknown_headers_are_listed_and_not_mistaken_for_the_row_of_totals(market, statement):
    file = statement("Grupo;Central;Monto", "U1;Sur;115100", "Total;;115100", header="Septiembre;;")

    unknown = operators(market, file)
    mapped = operators(market, file, map={"Grupo": "subject", "Monto": "energy"})

    assert fields(unknown) == {"Grupo": None, "Central": None, "Monto": None}
    assert unknown.columns[0].examples == ["U1", "Total"]
    assert (unknown.compared, len(unknown.refused)) == (0, 1)
    assert (mapped.compared, mapped.refused) == (1, [])
    assert {each.type for each in mapped.differences} == {"only_in_results"}


def test_a_limit_refuses_too_many_values_or_results_and_never_compares_a_part(market, statement):
    header = "subject,energy,operated"
    assert operators(market, statement("U1,1,1", "U2,1,1", header=header), limit=4).compared == 4
    with pytest.raises(GridsettleError, match="takes 4 values"):
        operators(market, statement("U1,1,1", "U2,1,1", "U3,1,", header=header), limit=4)
    with pytest.raises(GridsettleError, match="takes 3 values"):  # the market has four units
        operators(market, statement("U1,1,1", header=header), limit=3)
