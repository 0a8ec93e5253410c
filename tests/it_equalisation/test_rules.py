"""Equalisation: which years a change reaches, what is missing, and volumes from months."""

import csv

import pytest

from gridsettle import read_events, settle
from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from tests.support.data import CASES, ROOT, SCENARIOS, json_lines
from tests.support.memory import Books

REGIME = "it-equalisation"
TEMPLATE = ROOT / "docs" / "templates" / "it-equalisation-parameters.csv"
WORKED = json_lines(SCENARIOS / REGIME / "worked-example" / "events.jsonl")


def fact(name, year=None, **fields):
    when = {"year": year} if year else {}
    return {"type": f"{REGIME}.{name}", "distributor": "esempio", **when, **fields}


def volume(name, year=None, contract="d", points=0, power_kw=0, energy_kwh=0, **fields):
    quantities = {"points": points, "power_kw": power_kw, "energy_kwh": energy_kwh}
    return fact(name, year, contract=contract, **quantities, **fields)


def declaration(year, rtn_connected=True, submitted=True, **choices):
    return fact("declaration", year, rtn_connected=rtn_connected, submitted=submitted, **choices)


def parameter(name, value, valid_from="2018-01-01", **fields):
    entry = {"name": name, "value": value, "valid_from": valid_from}
    return {"type": f"{REGIME}.parameter", **entry, **fields}


def without(name, year=None):
    """The worked example, less one type of fact."""
    return [e for e in WORKED if (e["type"], e.get("year")) != (f"{REGIME}.{name}", year)]


def result(events, kind, period="2018", subject="esempio"):
    settled = settle(events)
    assert not settled.refused
    (found,) = settled.results(regime=REGIME, kind=kind, subject=subject, period=period)
    return found


def books_of(*events):
    books = Books(registry.rulebook(REGIME))
    books.send(*events)
    return books


def deltas(revisions):
    return {(each.kind, each.subject, each.period): each.delta for each in revisions}


def advances(mechanism, change, bimesters=range(1, 7)):
    subject = f"esempio/{mechanism}"
    return {("advance", subject, f"2018-B{number}"): {"amount": change} for number in bimesters}


# 300,000 kWh more at 0.7 cents is 2,100 euro of revenue, and 0.8 × 2,100 ÷ 6 is 280.
CORRECTED_2016 = volume("volume", 2016, points=980, power_kw=9800, energy_kwh=19_300_000)


def test_a_corrected_volume_restates_the_transmission_advances_two_years_later_and_no_others():
    books = books_of(*WORKED, declaration(2017), declaration(2019))

    assert deltas(books.send(CORRECTED_2016)) == advances("transmission", "-280.00") | {
        ("transmission", "esempio", "2018"): {
            "advance": "-280.00",
            "advances": "-1680.00",
            "true_up": "1680.00",
        }
    }


def test_a_correction_leaves_the_advances_already_paid_alone():
    paid = [
        fact("advance_paid", 2018, mechanism="transmission", bimester=number, amount_eur=2000)
        for number in range(1, 5)
    ]

    restated = deltas(books_of(*WORKED, *paid).send(CORRECTED_2016))

    assert restated.pop(("transmission", "esempio", "2018"))["true_up"] == "560.00"
    assert restated == advances("transmission", "-280.00", [5, 6])


def test_a_final_reference_tariff_moves_the_true_up_and_no_advance():
    final = fact("reference_tariff", 2018, contract="d", stage="final", q1=31100, q3="0.2")

    assert deltas(books_of(*WORKED).send(final)) == {
        ("distribution", "esempio", "2018"): dict.fromkeys(["ra", "amount", "true_up"], "1000.00")
    }


def test_last_years_reactive_energy_moves_the_distribution_advances():
    # 100,000 kVArh more at 0.75 cents, of which 80% counts, is 600 euro.
    more = fact("reactive", 2017, contract="d", band="F1", tier="33-75", kvarh=400_000)

    restated = deltas(books_of(*WORKED).send(more))

    assert restated.pop(("distribution", "esempio", "2018"))["true_up"] == "600.00"
    assert restated == advances("distribution", "-100.00")


def test_only_the_tariff_in_force_on_1_january_counts():
    books = books_of(*WORKED)

    before = [each.values for each in books.results()]
    noted = books.send(parameter("ctr.power", 1900, "2018-01-02"))
    assert [each.values for each in books.results()] == before
    assert {each.kind for each in noted} == {"transmission", "advance"}
    assert all("ctr.power from 2018-01-02 is not used" in each.notes[0] for each in noted)
    restated = deltas(books.send(parameter("ctr.power", 1900)))
    assert restated["transmission", "esempio", "2018"]["cost"] == "6000.00"


def test_the_distribution_advance_can_be_read_with_a_share():
    found = result([*WORKED, parameter("advance.distribution.share", "0.8")], "distribution")

    assert found.values["advance"] == "2826.67"  # 0.8 × 21,200 ÷ 6


def test_a_retracted_declaration_withdraws_its_year():
    revisions = books_of(*WORKED).send(fact("declaration", 2018, retract=True))

    assert [each.status for each in revisions] == ["withdrawn"] * 14


def test_annual_results_wait_for_the_submission_and_advances_do_not():
    households = fact("domestic_volume", 2018, tariff="d2", points=0, power_kw=0)

    results = list(settle([*WORKED, households, declaration(2018, submitted=False)]).results())

    awaited = ("the submitted declaration of 2018",)
    assert {each.kind: each.missing for each in results} == {
        "advance": (),
        **dict.fromkeys(["distribution", "domestic", "transmission"], awaited),
    }


@pytest.mark.parametrize(("mechanism", "year"), [("distribution", 2017), ("transmission", 2016)])
def test_an_advance_notes_an_earlier_year_until_that_is_submitted(mechanism, year):
    def notes(*more):
        return result([*WORKED, *more], "advance", "2018-B1", f"esempio/{mechanism}").notes

    (note,) = notes()
    assert f"reads {year}" in note
    assert notes(declaration(year, submitted=False)) == (note,)
    assert notes(declaration(year)) == ()
    assert notes(fact("advance_paid", 2018, mechanism=mechanism, bimester=1, amount_eur=1)) == ()


@pytest.mark.parametrize(
    ("events", "kind", "nulls", "reason"),
    [
        (without("volume", 2018), "distribution", "re amount true_up", "the volumes of 2018"),
        (without("volume", 2018), "transmission", "revenue amount true_up", "the volumes of 2018"),
        (
            without("volume", 2016),
            "transmission",
            "advance advances true_up",
            "the volumes of 2016",
        ),
        (
            without("rab_volume", 2017),
            "distribution",
            "ra amount advance advances true_up",
            "the RAB volumes of 2017",
        ),
        (
            [event for event in WORKED if event.get("stage") != "final"],
            "distribution",
            "ra amount true_up",
            "the final reference tariff of 2018 for d",
        ),
        (
            without("grid_withdrawal", 2016),
            "transmission",
            "advance advances true_up",
            "energy_kwh of the grid withdrawal of 2016",
        ),
        (
            [*WORKED, fact("grid_withdrawal", 2018, power_kw=6000)],
            "transmission",
            "cost amount true_up",
            "energy_kwh of the grid withdrawal of 2018",
        ),
        (
            [*WORKED, volume("volume", 2018, "f.mta1", energy_kwh=1)],
            "transmission",
            "revenue amount true_up",
            "parameter tras.energy for f.mta1",
        ),
    ],
)
def test_a_missing_input_nulls_what_needs_it_and_is_named(events, kind, nulls, reason):
    found = result(events, kind)

    assert [name for name, value in found.values.items() if value is None] == nulls.split()
    assert (found.status, found.missing) == ("provisional", (reason,))


def test_the_advances_of_2016_need_the_reactive_revenue_of_2014():
    events = json_lines(
        SCENARIOS / REGIME / "the-advances-of-2016-expect-the-revenue-of-2014" / "events.jsonl"
    )
    events.append(fact("reactive_revenue", 2014, retract=True))

    found = result(events, "advance", "2016-B1", "esempio/distribution")

    assert (found.values["amount"], found.missing) == (None, ("the reactive revenue of 2014",))
    assert len(found.notes) == 2


def test_six_paid_advances_give_a_true_up_without_the_volumes_of_two_years_before():
    paid = [
        fact("advance_paid", 2018, mechanism="transmission", bimester=number, amount_eur="-0.005")
        for number in range(1, 7)
    ]

    values = result(without("volume", 2016) + paid, "transmission").values

    assert (values["advance"], values["advances"], values["true_up"]) == (None, "-0.06", "5000.06")


def test_a_distributor_off_the_grid_that_withdraws_from_it_has_advances():
    events = [*without("grid_withdrawal", 2016), declaration(2018, rtn_connected=False)]

    found = result(events, "transmission")

    assert found.status == "complete"
    assert found.values["advance"] == "-3333.33"  # 0.8 × (108,000 − 133,000) ÷ 6


@pytest.mark.parametrize(
    ("kind", "other", "amount"),
    [("distribution", "transmission", "25658.00"), ("transmission", "distribution", "5000.00")],
)
def test_a_declined_advance_reads_nothing_and_leaves_the_other_mechanism_alone(kind, other, amount):
    declined = declaration(2018, **{f"{kind}_advances": "none"})
    needed = [e for e in WORKED if e.get("year") != 2016 and e.get("stage") != "provisional"]

    found = result([*needed, declined], kind)

    assert (found.status, found.notes) == ("complete", ())
    assert (found.values["advances"], found.values["true_up"]) == ("0.00", amount)
    assert result([*WORKED, declined], other).values == result(WORKED, other).values


SMALL_IN_2017 = [
    declaration(2017, distribution_advances="small"),
    fact("reference_tariff", 2016, contract="j", stage="provisional", q1=10_004, q3=0),
    volume("rab_volume", 2015, "j", points=1),
    volume("volume", 2014, "j", points=1),
    fact("reactive_revenue", 2014, amount_eur=0),
    parameter("tariff.fixed", 4_000, "2016-01-01"),
]


def test_the_small_advance_of_2017_reads_only_2016_and_rounds_once():
    later = [
        parameter(name, "0.5", "2017-01-01")
        for name in ("tariff.fixed", "advance.small.share", "advance.distribution.share")
    ]
    events = [*SMALL_IN_2017, *later]
    events.append(fact("reactive_revenue", 2014, amount_eur="0.01"))

    found = result(events, "advance", "2017-B1", "esempio/distribution")

    # 60.032 ÷ 6 is 10.0053, and 0.8 of it 8.0043. From a rounded 10.01 it would be 8.01.
    assert (found.status, found.values["amount"]) == ("complete", "8.00")
    assert [note[:22] for note in found.notes] == [f"The advance reads {y}" for y in (2014, 2015)]


def test_what_the_small_advance_reads_does_not_wait_for_a_declaration_of_2016():
    assert not settle(SMALL_IN_2017).waiting
    assert sum(settle([*SMALL_IN_2017, declaration(2017)]).waiting[REGIME].values()) == 4


def test_a_declaration_under_italian_headers(tmp_path):
    path = tmp_path / "dichiarazioni.csv"
    header = "Distributore;Anno;Connesso alla RTN;Acconti distribuzione;Acconti trasmissione"
    path.write_text(f"{header}\nesempio;2017;no;small;none\n")

    (event,) = read_events(path)

    assert (event.fact.distribution_advances, event.fact.transmission_advances) == ("small", "none")


def monthly(year, count=12, **fields):
    return [
        volume("month_volume", month=f"{year}-{number:02}", **fields)
        for number in range(1, count + 1)
    ]


# At 4.60 euro a point net of the surcharge, 30 a kW and 0.0006 a kWh.
@pytest.mark.parametrize(
    ("year", "months", "revenue"),
    [
        (2018, monthly(2018, points=10, power_kw=20, energy_kwh=5000), "682.00"),
        (2018, monthly(2018, points=10, power_kw=20, point_days=365, kw_days=730), "775.20"),
        (2020, monthly(2020, points=10, power_kw=20, point_days=366, kw_days=732), "775.20"),
        (2018, monthly(2018, points=10, power_kw=20, point_days=365), "655.20"),
        (2018, monthly(2018, points=10, point_days=365) + monthly(2018, 1, points=10), "46.00"),
        (2018, monthly(2018, 9, points=10), "34.50"),
        (2018, monthly(2018, 9, points=10, point_days=365), "41.40"),
        (2018, [*monthly(2018, 9, points=10), volume("volume", 2018, points=100)], "460.00"),
    ],
    ids=[
        "month ends",
        "days billed",
        "a leap year",
        "points by days and power by month ends",
        "one month without days",
        "nine months over twelve",
        "nine months over the whole year",
        "the annual volume wins",
    ],
)
def test_months_stand_in_for_a_contracts_annual_volume(year, months, revenue):
    tariffs = [event for event in WORKED if "valid_from" in event]

    found = result([*tariffs, declaration(year), *months], "distribution", str(year))

    assert found.values["re"] == revenue


def test_absent_months_keep_provisional_their_own_year_and_the_advances_that_read_it():
    events = [*without("volume", 2016), *monthly(2016, 11, energy_kwh=1), declaration(2016)]
    reason = "1 of 12 monthly volumes of 2016 for d"

    awaiting = {(r.kind, r.period) for r in settle(events).results() if reason in r.missing}

    assert awaiting == {
        ("distribution", "2016"),
        ("transmission", "2016"),
        ("transmission", "2018"),
        *(("advance", f"2018-B{number}") for number in range(1, 7)),
    }


def test_a_mean_that_never_ends_still_rounds_a_half_cent_up():
    tariffs = [parameter("tariff.fixed", 6), parameter("surcharge", 0)]

    found = result([*tariffs, declaration(2018), *monthly(2018, 1, points=1)], "distribution")

    assert found.values["re"] == "0.01"  # a twelfth of a point at 6 cents


def test_facts_wait_until_a_declared_year_reads_them():
    assert settle(without("declaration", 2018)).waiting == {
        REGIME: {
            "the declaration of esempio for 2016 or 2018": 2,
            "the declaration of esempio for 2017 or 2018": 1,
            "the declaration of esempio for 2018": 5,
            "the declaration of esempio for 2018 or 2019": 1,
            "the declaration of esempio for 2018 or 2020": 2,
        }
    }
    assert not settle(WORKED).waiting
    assert not settle(json_lines(CASES / REGIME / "events.jsonl")).waiting


def test_blocks_wait_for_a_domestic_volume():
    block = fact("domestic_block", 2018, tariff="d2", block=1, energy_kwh=1)

    assert settle([*WORKED, block]).waiting == {
        REGIME: {"a domestic volume of esempio for 2018": 1}
    }


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        (volume("volume", 2018, "k"), "contract: 'k' is not a letter from a to j"),
        (volume("volume", 2018, "d."), "contract: 'd.' is not a letter from a to j"),
        (volume("own_use", 2018, points=-1), "points: -1 is out of range"),
        (fact("reactive", 2018, contract="a", band="F1", tier="33-75", kvarh=1), "from b to f"),
        (fact("domestic_block", 2018, tariff="d2", block=7, energy_kwh=1), "block: 7 is out"),
        (
            fact("advance_paid", 2018, mechanism="domestic", bimester=1, amount_eur=1),
            "mechanism: 'domestic' is not one of",
        ),
        (declaration(2018, distribution_advances="small"), "small is for 2016 and 2017, not 2018"),
        (declaration(2015, distribution_advances="small"), "small is for 2016 and 2017, not 2015"),
        (declaration(2016, transmission_advances="small"), "'small' is not one of"),
        (parameter("reactive.F4.33-75", 1), "is not a parameter"),
        (parameter("domestic.surcharge_sign", "0.5"), "not a whole number"),
    ],
)
def test_refused(event, cause):
    (refusal,) = settle([event]).refused

    assert cause in refusal.reason


@pytest.mark.parametrize("year", [1990, 2100])
def test_the_first_and_last_years_allowed_settle(year):
    assert result([declaration(year)], "transmission", str(year)).status == "provisional"


def test_no_tariff_ships():
    definitions = registry.rulebook(REGIME).catalogue.definitions.values()

    assert {each.unit for each in definitions if each.shipped} == {"factor", "sign"}


def test_the_template_once_filled_leaves_no_tariff_missing_for_any_contract(tmp_path):
    rows = list(csv.DictReader(TEMPLATE.read_text("utf-8").splitlines()))
    filled = tmp_path / "filled.csv"
    with filled.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(row | {"value": row["value"] or "1"} for row in rows)
    events = [event for event in WORKED if "valid_from" not in event]
    events += [volume("volume", 2018, f"{letter}.x", 1, 1, 1) for letter in "abcdefghij"]
    events += [
        fact("reactive", 2018, contract=letter, band=band, tier=tier, kvarh=1)
        for letter in "bcdef"
        for band in ("F1", "F2", "F3")
        for tier in ("33-75", "over-75")
    ]
    for tariff in ("d2", "d3"):
        events.append(fact("domestic_volume", 2018, tariff=tariff, points=1, power_kw=1))
        events += [
            fact("domestic_block", 2018, tariff=tariff, block=block, energy_kwh=1)
            for block in range(1, 7)
        ]

    settled = settle([*read_events(filled), *events])

    assert not settled.refused
    assert [each.status for each in settled.results()] == ["complete"] * 15


def test_the_example_lacks_only_its_last_years_submission():
    results = settle(read_events(*example_files(REGIME))).results()

    assert {reason for each in results for reason in each.missing} == {
        "the submitted declaration of 2019"
    }
