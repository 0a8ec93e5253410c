"""The quality bonus: what a change restates, what is missing, and splits that add up."""

import csv
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridsettle import read_events, settle
from gridsettle.model.amounts import EXACT
from gridsettle.regimes import registry
from gridsettle.rules import Month, allocate
from tests.support.data import ROOT, SCENARIOS, json_lines
from tests.support.memory import Books

REGIME = "ar-transmission"
TEMPLATE = ROOT / "docs" / "templates" / "ar-transmission-parameters.csv"
WORKED = json_lines(SCENARIOS / REGIME / "worked-example" / "events.jsonl")
PARAMETERS = [event for event in WORKED if event["type"] == f"{REGIME}.parameter"]
MARCH = "2018-03"


def fact(name, month=MARCH, concession="norte", **fields):
    return {"type": f"{REGIME}.{name}", "concession": concession, "month": month, **fields}


def parameter(name, value, valid_from="2017-02-01", **fields):
    return {**PARAMETERS[0], "name": name, "value": value, "valid_from": valid_from, **fields}


def months(first, count):
    return [str(Month(first).shift(step)) for step in range(count)]


def books_of(*events):
    books = Books(registry.rulebook(REGIME))
    books.send(*events)
    return books


def result(events, kind, subject="norte", period=MARCH):
    settled = settle(events)
    assert not settled.refused
    (found,) = settled.results(regime=REGIME, kind=kind, subject=subject, period=period)
    return found


def three_years():
    events = list(PARAMETERS)
    for month in months("2017-02", 36):
        events += [
            fact("availability", month, index_percent="99.85"),
            fact("availability", month, "sur", index_percent="99.85"),
            fact("remuneration", month, carrier="norte", amount="1"),
            fact("charge", month, carrier="norte", user="ana", capacity="1"),
        ]
    return books_of(*events)


def test_a_corrected_month_restates_the_twelve_that_average_it_and_no_others():
    revisions = three_years().send(fact("availability", "2018-06", index_percent="99.73"))

    subjects = {"bonus": "norte", "carrier-month": "norte/norte", "user-month": "norte/norte/ana"}
    assert sorted((each.kind, each.subject, each.period) for each in revisions) == [
        (kind, subject, month)
        for kind, subject in subjects.items()
        for month in months("2018-06", 12)
    ]
    # The mean falls by 0.12 ÷ 12, which is a twentieth of a ramp worth 750,000.
    for each in revisions:
        if each.kind == "bonus":
            assert each.delta == {"vpm": "-0.010000", "bonus": "-37500.00"}


def test_a_published_mean_stands_against_corrections_and_changes_no_other_month():
    books = three_years()

    published = books.send(fact("availability", "2018-08", index_percent="99.85", vpm_percent="99"))
    corrected = books.send(fact("availability", "2018-06", index_percent="99.73"))

    assert {each.period for each in published} == {"2018-08"}
    assert {each.period for each in corrected} == set(months("2018-06", 12)) - {"2018-08"}


def test_a_retracted_month_is_withdrawn_and_leaves_eleven_without_a_mean():
    revisions = three_years().send(fact("availability", "2018-06", retract=True))

    withdrawn, *later = sorted((r for r in revisions if r.kind == "bonus"), key=lambda r: r.period)
    assert (withdrawn.period, withdrawn.status) == ("2018-06", "withdrawn")
    assert [each.period for each in later] == months("2018-07", 11)
    assert {(each.values["bonus"], each.missing) for each in later} == {
        (None, ("the availability index of 2018-06",))
    }


def test_a_backdated_adjustment_restates_the_months_whose_first_day_it_covers():
    adjustment = parameter("sp.adjustment", "2", "2018-06-02", valid_to="2018-09-01")

    revised = three_years().send(adjustment)
    assert {each.period for each in revised if not each.notes} == set(months("2018-07", 3))
    (june,) = [each for each in revised if each.notes]
    assert (june.kind, june.period, june.values["sp"]) == ("bonus", "2018-06", "625000.00")
    assert "sp.adjustment from 2018-06-" in june.notes[0]


def test_the_window_is_a_parameter():
    found = result([*WORKED, parameter("vpm.window_months", "2")], "bonus")

    assert found.values["vpm"] == "99.850000"


def test_a_published_mean_is_no_index_for_the_months_after_it():
    found = result([*WORKED, fact("availability", "2018-02", vpm_percent="99.8")], "bonus")

    assert (found.values["vpm"], found.missing) == (None, ("the availability index of 2018-02",))


def test_with_only_what_ships_every_result_names_the_six_missing_parameters():
    events = [event for event in WORKED if event not in PARAMETERS]
    six = {f"parameter {name}" for name in ("vm", "voi", "sa", "vo", "k", "sp")}

    for found in (result(events, "bonus"), result(events, "user-month", "norte/sur/ana")):
        assert set(found.missing) == six


@pytest.mark.parametrize(
    ("vpm", "absent", "bonus"),
    [("99.7", {"vm", "vo", "k"}, "0.00"), ("100", {"vo"}, "750000.00"), ("99.8", {"vo"}, None)],
)
def test_a_month_needs_only_the_parameters_of_its_own_case(vpm, absent, bonus):
    events = [event for event in PARAMETERS if event["name"] not in absent]

    found = result([*events, fact("availability", vpm_percent=vpm)], "bonus")

    assert found.values["bonus"] == bonus
    assert found.missing == (() if bonus else ("parameter vo",))


@pytest.mark.parametrize("vo", ["99.92", "99.99"])
def test_a_ramp_that_does_not_rise_gives_no_figure(vo):
    found = result([*WORKED, parameter("vo", vo)], "bonus")

    assert (found.values["bonus"], found.missing) == (None, ("parameter vm above parameter vo",))


def test_sanctions_and_charges_wait_for_their_carriers_remuneration():
    early = [
        fact("sanction", carrier="este", amount="5"),
        fact("charge", carrier="este", user="ana", capacity="1"),
    ]
    reason = "the remuneration of este in norte for 2018-03"

    assert settle(WORKED + early).waiting == {REGIME: {reason: 2}}
    assert result(WORKED + early, "user-month", "norte/este/ana").missing == (reason,)
    assert not settle([*WORKED, *early, fact("remuneration", carrier="este", amount="1")]).waiting


def test_silent_parties_are_named_until_they_send_zero():
    april = "2018-04"
    books = books_of(
        *WORKED,
        fact("availability", april, vpm_percent="100"),
        fact("remuneration", april, carrier="norte", amount="1"),
        fact("sanction", april, carrier="norte", amount="0"),
        *(fact("charge", april, carrier="norte", user=u, capacity="1") for u in ("ana", "bel")),
    )
    carrier = "the remuneration of sur in norte for 2018-04"
    user = "the charge of cruz by norte in norte for 2018-04"

    def awaited(kind):
        return books.results(kind=kind, period=april)[0].missing

    assert (awaited("carrier-month"), awaited("user-month")) == ((carrier,), (carrier, user))
    books.send(fact("remuneration", april, carrier="sur", amount="0"))
    assert (awaited("carrier-month"), awaited("user-month")) == ((), (user,))
    books.send(fact("charge", april, carrier="norte", user="cruz"))
    assert awaited("user-month") == ()


def test_a_carrier_awaits_the_months_availability():
    events = [*PARAMETERS, fact("remuneration", carrier="norte", amount="1")]

    found = result(events, "carrier-month", "norte/norte")

    assert found.missing == ("the availability of 2018-03", "the sanction, or 0 for none")


def test_a_tie_goes_to_the_first_name_in_code_point_order():
    shares = allocate(Decimal("0.02"), dict.fromkeys(["á", "a", "Z", "b"], Decimal(1)), 2)

    assert {name for name, pesos in shares.items() if pesos} == {"Z", "a"}


amounts = st.one_of(
    st.integers(0, 3).map(Decimal),
    st.decimals(0, 10**18, places=2),
    st.decimals(0, Decimal("1e-30"), places=40),
)
weights = st.dictionaries(st.text("aAbZñ", min_size=1, max_size=3), amounts, min_size=1).filter(
    lambda each: any(each.values())
)


@settings(deadline=None)
@given(st.decimals(0, 10**18, places=2), weights)
def test_a_split_adds_up_and_rounds_up_only_the_largest_remainders(pesos, weights):
    with localcontext(EXACT):
        shares = allocate(pesos, weights, 2)

    assert sum(map(Fraction, shares.values())) == pesos
    whole = sum(map(Fraction, weights.values()))
    raised, cut = [], []
    for name, weight in weights.items():
        cents, remainder = divmod(100 * Fraction(pesos) * Fraction(weight) / whole, 1)
        extra = 100 * Fraction(shares[name]) - cents
        assert extra in ((0, 1) if remainder else (0,))
        (raised if extra else cut).append((-remainder, name))
    assert not raised or max(raised) < min(cut)


@settings(deadline=None, max_examples=40)
@given(amounts, weights, weights)
def test_what_users_pay_is_what_carriers_receive_is_the_bonus(sp, carriers, users):
    events = [*PARAMETERS, parameter("sp", sp), fact("availability", vpm_percent="99.8")]
    for carrier, gross in carriers.items():
        events.append(fact("remuneration", carrier=carrier, amount=gross))
        events += [fact("charge", carrier=carrier, user=u, reactive=w) for u, w in users.items()]
    books = books_of(*events)

    (bonus,) = books.results(kind="bonus")
    received = {r.subject: Fraction(r.values["bonus"]) for r in books.results(kind="carrier-month")}
    paid = dict.fromkeys(received, 0)
    for each in books.results(kind="user-month"):
        paid[each.subject.rpartition("/")[0]] += Fraction(each.values["amount"])
    assert sum(received.values()) == Fraction(bonus.values["bonus"])
    assert paid == received


def test_the_largest_figures_allowed_settle_exactly():
    events = [*WORKED, fact("availability", vpm_percent="100")]
    events += [parameter(name, "1e18") for name in ("sp", "sp.adjustment", "k")]

    assert result(events, "bonus").values["bonus"] == f"{10**54}.00"
    assert result(events, "carrier-month", "norte/sur").values["bonus"] == "142857" * 9 + ".14"


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        (fact("availability"), "index_percent: give it, or vpm_percent"),
        (fact("availability", index_percent="100.1"), "index_percent: 100.1 is out of range"),
        (fact("remuneration", carrier="a", amount="-1"), "amount: -1 is out of range"),
        (fact("charge", carrier="a", user="b", reactive="-1"), "reactive: -1 is out of range"),
        (parameter("vpm.window_months", "0"), "the least allowed is 1"),
        (parameter("vpm.window_months", "121"), "the most allowed is 120"),
        (parameter("vpm.window_months", "1.5"), "not a whole number"),
    ],
)
def test_refused(event, cause):
    (refusal,) = settle([event]).refused

    assert cause in refusal.reason


def test_the_template_once_filled_leaves_nothing_missing_for_five_years(tmp_path):
    made_up = {event["name"]: event["value"] for event in PARAMETERS}
    rows = list(csv.DictReader(TEMPLATE.read_text("utf-8").splitlines()))
    assert not any(row["value"] for row in rows)
    filled = tmp_path / "filled.csv"
    with filled.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(row | {"value": made_up[row["name"]]} for row in rows)
    on_the_ramp = [
        fact("availability", month, "transnoa", vpm_percent="99.9")
        for month in months("2017-02", 60)
    ]

    settled = settle([*read_events(filled), *on_the_ramp])

    assert not settled.refused
    assert [each.status for each in settled.results()] == ["complete"] * 60
