"""The regulator's printed inputs give its printed results, to within their rounding.

A printed input stands for any number within half a unit of its last digit. Each formula is worked
here in floats at every corner of those ranges: the furthest that it moves is the inputs' share of
the tolerance. Half a unit each is added for the printed result and for the published one.
"""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import product

import pytest

from gridsettle import read_events
from gridsettle.regimes import registry
from gridsettle.regimes.examples import example_files
from tests.pe_vad.events import settled, table
from tests.support.data import ROOT, assert_matches, json_lines, outside

LEVELS = ("mt", "bt", "sed")
PEN_PER_USD = {"2022-2026": 3.998, "2023-2027": 3.820}
MONTHLY = (1.12 ** (1 / 12) - 1) / 0.12
PRINTED_FILES = [path for path in example_files("pe-vad") if "made-up" not in path.name]


def half_unit(text):
    return 0.5 * 10.0 ** Decimal(text).as_tuple().exponent


def spread(formula, *printed):
    """How far the rounding of its printed inputs can move a formula."""
    centre = formula(*map(float, printed))
    ranges = [(max(float(x) - half_unit(x), 0), float(x) + half_unit(x)) for x in printed]
    return max(abs(formula(*corner) - centre) for corner in product(*ranges))


@dataclass
class Comparison:
    name: str
    computed: str
    printed: str
    from_inputs: float

    @property
    def difference(self):
        return abs(Decimal(self.computed) - Decimal(self.printed))

    @property
    def tolerance(self):
        return self.from_inputs + half_unit(self.computed) + half_unit(self.printed)


@cache
def inputs(fact):
    return [row for path in PRINTED_FILES for row in table(path) if row["type"] == f"pe-vad.{fact}"]


@cache
def official():
    return {(row["name"], row["subject"]): row["value"] for row in table("parameters.csv")}


@cache
def computed(kind):
    results = settled(read_events(*PRINTED_FILES)).results(kind=kind)
    return {each.subject: each.values for each in results}


def study_spread_usd(study, name):
    if name in LEVELS:
        (row,) = [r for r in inputs("network_cost") if (r["study"], r["level"]) == (study, name)]
        return spread(
            lambda annuity, om, kw: (annuity * MONTHLY + om / 12) * 1000 / kw,
            *(row[field] for field in ("annuity_kusd", "om_kusd", "demand_kw")),
        )
    (row,) = [r for r in inputs("customer_cost") if (r["study"], r["charge"]) == (study, name)]
    # Customers are counted, not rounded.
    return spread(lambda cost: cost * 1000 / 12 / int(row["customers"]), row["annual_cost_kusd"])


def study_spread_pen(study, fixing, name):
    return study_spread_usd(study, name) * PEN_PER_USD[fixing]


def studies(levels):
    for row in table("published_studies.csv"):
        study, name = row["study"], row["component"]
        if (name in LEVELS) == levels:
            margin = study_spread_pen(study, row["fixing"], name)
            yield Comparison(
                f"{study} {name}", computed("study")[study][name], row["total_pen"], margin
            )


def base_spread(company, fixing, name):
    systems = [row for row in inputs("system") if row["company"] == company]
    sources = [row["study"] for row in systems] or [company]
    weights = [row["demand_kw" if name in LEVELS else "customers"] for row in systems] or ["1"]
    figures = [float(computed("study")[study][name]) for study in sources]

    def mean(values, weights):
        return sum(v * float(w) for v, w in zip(values, weights, strict=True)) / sum(
            map(float, weights)
        )

    margin = mean([study_spread_pen(study, fixing, name) for study in sources], weights)
    if name in LEVELS:
        margin += spread(lambda *kw: mean(figures, kw), *weights)
    igv = official().get((f"igv.{name}", company), "1")
    # The small companies' two-place factors are applied as printed; the four-place ones are not.
    igv_margin = half_unit(igv) if half_unit(igv) < 0.001 else 0
    return margin * (float(igv) + igv_margin) + mean(figures, weights) * igv_margin


def bases(levels):
    for row in table("published_base.csv"):
        company, name = row["company"], row["component"]
        if (name in LEVELS) == levels and name in computed("base")[company]:
            margin = base_spread(company, row["fixing"], name)
            yield Comparison(
                f"{company} {name}", computed("base")[company][name], row["pen"], margin
            )


def loss_factors():
    for row in inputs("balance"):
        company = row["company"]
        margins = {
            "mt": spread(lambda into, lost: into / (into - lost), row["mt_in"], row["mt_losses"]),
            "bt": spread(lambda sold, lost: 1 + lost / sold, row["bt_sales"], row["bt_losses"]),
        }
        for level, margin in margins.items():
            name = f"p{row['quantity'][0]}{level}"
            ours, printed = (
                computed("loss-factors")[company][name],
                official()[f"loss.{name}", company],
            )
            yield Comparison(f"{company} {name}", ours, printed, margin)


def irr_percent(vnr, revenue, purchases, om):
    low, high = 0.0, 1.0
    for _ in range(50):
        rate = (low + high) / 2
        worth = sum((revenue - purchases - om) / (1 + rate) ** year for year in range(1, 26))
        low, high = (rate, high) if worth > vnr else (low, rate)
    return 100 * low


def profitability(name, formula):
    printed = {row["company"]: row[name] for row in table("published_irr.csv")}
    for row in inputs("accounts"):
        company = row["company"]
        fields = (row[f"{field}_kpen"] for field in ("vnr", "revenue", "purchases", "om"))
        ours = computed("profitability")[company][name]
        yield Comparison(company, ours, printed[company], spread(formula, *fields))


FAMILIES = {
    "Study VAD": (54, lambda: studies(levels=True)),
    "Study fixed charges": (73, lambda: studies(levels=False)),
    "Company VAD": (75, lambda: bases(levels=True)),
    "Company fixed charges": (101, lambda: bases(levels=False)),
    "Loss factors": (40, loss_factors),
    "Cash flows": (15, lambda: profitability("cash_flow_kpen", lambda _, r, p, om: r - p - om)),
    "Rates of return": (15, lambda: profitability("irr_percent", irr_percent)),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_the_printed_results_come_back_within_their_rounding(family):
    count, compare = FAMILIES[family]
    comparisons = list(compare())

    assert len(comparisons) == count
    assert [each for each in comparisons if each.difference > each.tolerance] == []


@pytest.mark.parametrize("family", FAMILIES)
def test_the_docs_give_the_worst_difference(family):
    count, compare = FAMILIES[family]
    worst = max(compare(), key=lambda each: each.difference)
    page = (ROOT / "docs/reference/pe-vad.md").read_text("utf-8")

    (row,) = [line for line in page.splitlines() if line.startswith(f"| {family}")]
    cells = [cell.strip() for cell in row.split("|")[2:-1]]
    expected = [count, worst.name, worst.computed, worst.printed, worst.difference]
    assert cells == [*map(str, expected), f"{worst.tolerance:.4f}"]


def test_the_printed_dollar_figures_come_back_too():
    for row in table("published_studies.csv"):
        study, name = row["study"], row["component"]
        for column in (
            ("investment_usd", "om_usd", "total_usd") if name in LEVELS else ["total_usd"]
        ):
            ours = computed("study")[study][f"{name}_{column.removeprefix('total_')}"]
            each = Comparison(column, ours, row[column], study_spread_usd(study, name))
            assert each.difference <= each.tolerance, row


def test_no_printed_rate_of_return_calls_for_an_adjustment():
    assert {values["adjustment"] for values in computed("profitability").values()} == {"1.0000"}


def test_thirty_years_give_the_annuities_of_the_18_private_networks_and_overstate_the_rest():
    rows = inputs("network_cost")
    without = settled([{**row, "annuity_kusd": None} for row in rows])
    from_vnr = {each.subject: each.values for each in without.results(kind="study")}
    recovery = 0.12 / (1 - 1.12**-30)
    private = 0
    for row in rows:
        name = f"{row['level']}_investment_usd"
        excess = float(from_vnr[row["study"]][name]) - float(computed("study")[row["study"]][name])
        tolerance = (0.5 + 0.5 * recovery) * MONTHLY * 1000 / float(row["demand_kw"]) + 0.001
        assert excess >= -tolerance, row
        private += excess <= tolerance
    assert private == 18


def test_every_parameter_of_the_report_ships_with_its_unit_and_section():
    definitions = registry.rulebook("pe-vad").catalogue.definitions.values()
    shipped = [
        (e.name, e.subject, str(e.valid_from), str(e.valid_to), e.value, e.unit, e.citation)
        for definition in definitions
        for e in definition.shipped
        if e.subject
    ]
    printed = [
        (*key, Decimal(value), unit, f"Informe 174-2024-GRT §{section}")
        for *key, value, unit, section in (row.values() for row in table("parameters.csv"))
    ]

    assert sorted(shipped) == sorted(printed)
    assert len({subject for name, subject, *_ in shipped if name == "base.mt"}) == 25


def test_the_example_is_the_printed_inputs():
    real = [path for path in outside("data/real/pe-vad").glob("*.csv") if path.stem != "indices"]

    assert sorted(map(str, map(table, PRINTED_FILES))) == sorted(map(str, map(table, real)))


def test_the_real_series_give_tariffs_to_a_provisional_july_2024_and_no_further():
    expected = json_lines(outside("cases/pe-vad/expected-real.jsonl"))
    done = settled(read_events(*sorted(outside("data/real/pe-vad").glob("*.csv"))))

    assert_matches(done.results(), expected)
    tariffs = list(done.results(kind="tariff"))
    july = [each for each in tariffs if each.period == "2024-07-04"]
    assert max(each.period for each in tariffs) == "2024-07-04"
    assert [each for each in tariffs if each.status == "provisional"] == july
    assert len(july) == 25
    assert july[0].missing == ("the closing exchange rate of 2024-06: the last is of 2024-06-05",)
    # Two a month to July 2024: from November 2022 for group 1, which also has 26 May 2023, and from
    # November 2023 for group 2.
    assert len(tariffs) == 14 * (2 * 21 + 1) + 11 * 2 * 9
