"""Every price, size boundary and season, with the figures as Resolución SE 750/2023 prints them."""

from decimal import Decimal

import pytest

from gridsettle import settle
from tests.support.data import number
from tests.support.events import indexation, reading, unit

SUMMER = ["2023-12", "2024-01", "2024-02"]
WINTER = ["2024-06", "2024-07", "2024-08"]
REST = ["2023-09", "2023-10", "2023-11", "2024-03", "2024-04", "2024-05"]


def one_of_everything(month="2023-09", fuel=None, **register):
    """The month of a unit with 1 MW available and 1 MWh of each kind, so each line is a price."""
    totals = {
        "type": "ar-generation.month_totals",
        "unit": "U1",
        "month": month,
        "fuel": fuel,
        **dict.fromkeys(
            ["energy_mwh", "operated_mwh", "peak_mwh", "drp_mw", "pumped_mwh", "reactive_mvarh"], 1
        ),
    }
    as_printed = indexation("2023-11-01", "0")  # in place of the step that ships
    settled = settle([unit(**register), totals, as_printed])
    assert not settled.refused
    (result,) = settled.results(kind="unit-month")
    return {name: number(text) for name, text in result.values.items()}


@pytest.mark.parametrize(
    ("technology", "power_mw", "price"),
    [
        ("cc", "150.001", 482_326),
        ("cc", "150", 537_672),
        ("tv", "100.001", 687_906),
        ("tv", "100", 822_323),
        ("tg", "50.001", 561_395),
        ("tg", "50", 727_439),
        ("engine", "42.001", 822_323),
        ("engine", "42", None),
    ],
)
def test_thermal_base_capacity_by_size_annex_ii_2(technology, power_mw, price):
    assert one_of_everything(technology=technology, installed_mw=power_mw)["capacity"] == price
    by_class = one_of_everything(technology=technology, installed_mw="1", class_mw=power_mw)
    assert by_class["capacity"] == price


@pytest.mark.parametrize(
    ("technology", "power_mw", "price"),
    [
        ("hydro", "300.001", 474_417),
        ("hydro", "300", 632_556),
        ("hydro", "120.001", 632_556),
        ("hydro", "120", 869_764),
        ("hydro", "50.001", 869_764),
        ("hydro", "50", 1_423_250),
        ("pumped", "300.001", 474_417),
        ("pumped", "300", 632_556),
        ("pumped", "120.001", 632_556),
        ("pumped", "120", None),
    ],
)
def test_hydro_base_capacity_by_size_annex_iii_2(technology, power_mw, price):
    capacity = one_of_everything(technology=technology, installed_mw=power_mw)["capacity"]
    assert capacity == (price and price * Decimal("1.05"))


@pytest.mark.parametrize(
    ("technology", "capacity"), [("hydro", "597765.42"), ("pumped", "498137.85")]
)
def test_river_works_raise_hydro_capacity_but_not_pumped(technology, capacity):
    month = one_of_everything(technology=technology, installed_mw="400", control_structures=True)
    assert month["capacity"] == Decimal(capacity)  # 474,417 × 1.05, and × 1.20 for hydro


@pytest.mark.parametrize(
    ("technology", "power_mw", "coal"),
    [
        ("cc", 151, 0),
        ("cc", 150, 0),
        ("tv", 101, 0),
        ("tv", 100, 3451),
        ("tg", 51, 3451),
        ("tg", 50, 0),
        ("engine", 43, 0),
        ("engine", 42, 0),
    ],
)
def test_thermal_energy_by_class_and_fuel_annex_ii_5(technology, power_mw, coal):
    prices = {"gas": 1151, "fuel_oil": 2014, "gas_oil": 2014, "bio": 2876, "coal": coal}
    prices |= dict(zip(["GN", "FO", "GO", "BD", "CM"], prices.values(), strict=True))
    for fuel, price in prices.items():
        month = one_of_everything(fuel=fuel, technology=technology, installed_mw=power_mw)
        assert (month["energy"], month["operated"]) == (price, 401), fuel
        assert month["pumping"] == month["reactive"] == 0


@pytest.mark.parametrize("month", SUMMER + WINTER + REST)
def test_seasonal_prices_and_peak_multiples(month):
    high = month not in REST
    south = {"technology": "tg", "installed_mw": "50", "system": "memstdf", "digo": True}

    assert one_of_everything(month, digo=True)["capacity"] == (1_725_152 if high else 1_293_864)
    assert one_of_everything(month, **south)["capacity"] == (1_725_151 if high else 1_293_864)
    assert one_of_everything(month)["peak"] == (2302 if high else 1151)
    assert one_of_everything(month, technology="hydro")["peak"] == (2012 if high else 1006)
    assert one_of_everything(month, **south)["peak"] == 0


@pytest.mark.parametrize(("technology", "power_mw"), [("tg", "50.001"), ("cc", "40"), ("tv", "40")])
def test_annex_i_prices_no_other_thermal_capacity(technology, power_mw):
    month = one_of_everything(technology=technology, installed_mw=power_mw, system="memstdf")
    assert (month["capacity"], month["energy"], month["operated"]) == (None, 1151, 401)


LINES = ("energy", "operated", "peak", "pumping", "reactive", "capacity")


@pytest.mark.parametrize(
    ("register", "lines"),
    [
        ({"technology": "hydro"}, "1006 401 1006 0 0 664183.80"),
        ({"technology": "pumped"}, "1006 401 1006 1006 287 664183.80"),
        *(
            ({"technology": technology}, "8050 0 0 0 0 0")
            for technology in ("wind", "solar", "biomass", "biogas", "landfill_gas")
        ),
        ({"technology": "wind", "commercial": False}, "4025 0 0 0 0 0"),
        ({"technology": "yacyreta"}, "2876 0 0 0 0 1242109.20"),  # 1,035,091 × 1.2
        ({"technology": "salto_grande"}, "1300 0 0 0 0 1490531.04"),  # and × 1.2 again
        ({"technology": "pumped", "contracted": True}, "0 0 0 0 0 0"),
        ({"technology": "cc", "contracted": True, "digo": True}, "0 0 0 0 0 0"),
    ],
)
def test_each_line_of_annexes_iii_and_iv(register, lines):
    month = one_of_everything(**register)
    assert [month[line] for line in LINES] == [Decimal(each) for each in lines.split()]
    assert month["total"] == sum(month[line] for line in LINES)


def test_the_peak_is_the_five_hours_from_18_to_23():
    settled = settle([unit(), *(reading(hour=hour, energy_mwh="1") for hour in range(24))])
    peaks = {each.period[11:13]: each.values["peak"] for each in settled.results(kind="unit-hour")}
    assert {hour: peak for hour, peak in peaks.items() if peak != "0"} == dict.fromkeys(
        ["18", "19", "20", "21", "22"], "1151"
    )


def test_no_price_is_in_force_before_september_2023():
    month = one_of_everything("2023-08", technology="hydro")
    assert [month[line] for line in ("energy", "operated", "peak", "capacity")] == [None] * 4
