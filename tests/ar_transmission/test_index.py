"""The availability index: against a count of every minute, and what a change to it costs."""

import random
from collections import Counter, defaultdict
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from itertools import groupby
from zoneinfo import ZoneInfo

import pytest

from gridsettle import settle
from gridsettle.engine.runner import Runner
from gridsettle.rules import Month
from tests.ar_transmission.test_rules import (
    PARAMETERS,
    REGIME,
    books_of,
    fact,
    months,
    parameter,
    result,
)
from tests.explain.explaining import explained, of_type

ZONE = ZoneInfo("America/Argentina/Buenos_Aires")
INDEX = "availability-index"
SHARES = {"dlf": "0.50", "dlp": "0.05", "dtn": "0.40", "dcf": "0.05"}


def weights(**shares):
    return [parameter(f"weight.{n}", w, "1990-01-01") for n, w in (SHARES | shares).items() if w]


def equipment(name, kind, valid_from="2000-01-01", **fields):
    fields |= {"equipment": name, "kind": kind, "valid_from": valid_from}
    return {"type": f"{REGIME}.equipment", "concession": "norte", **fields}


def outage(name, start, end=None, category="forced", **fields):
    fields |= {"equipment": name, "start": start, "category": category}
    fields |= {"end": end} if end else {}
    return {"type": f"{REGIME}.outage", "concession": "norte", **fields}


def logs(first, count):
    return [fact("outage_log", month) for month in months(first, count)]


NETWORK = [
    equipment("A", "line", length_km="100"),
    equipment("T", "transformer", capacity_mva="50"),
    equipment("C", "connection"),
]
QUIET = [*PARAMETERS, *weights(), *NETWORK, *logs("2016-01", 60)]


# A second calculation, which asks of each minute what is in service and what is out


@cache
def minutes_of(month):
    first, last = (
        int(datetime.combine(each.first_day, time(), ZONE).timestamp()) // 60
        for each in (Month(month), Month(month).shift(1))
    )
    return range(first, last)


def counted(register, outages, month):
    """Lost and possible by part, and the parts that cannot be known."""
    lost, possible, unknown = Counter(), Counter(), set()
    minutes = minutes_of(month)
    out = defaultdict(lambda: [()] * len(minutes))
    for each in outages:
        start, end = each["start"], each["end"] or minutes.stop
        for minute in range(max(start, minutes.start), min(end, minutes.stop)):
            if each["category"] != "excluded":
                out[each["equipment"]][minute - minutes.start] += (each["number"],)
    if out.keys() - register.keys():
        unknown |= set(SHARES)
    for name, entries in register.items():
        states, at = Counter(), 0
        for day, length in days_of(month):
            since = max((each for each in entries if each <= day), default=None)
            states.update({(since, k): n for k, n in Counter(out[name][at : at + length]).items()})
            at += length
        for (since, numbers), count in states.items():
            kind, size, in_service = entries.get(since, (None, None, False))
            if not in_service:
                continue
            active = [outages[number] for number in numbers]
            categories = {each["category"] for each in active}
            weight = Fraction(count, 60) * (1 if kind == "connection" else Fraction(size))
            if kind == "line":
                possible.update(dlf=weight, dlp=weight)
                if categories:
                    lost["dlf" if "forced" in categories else "dlp"] += weight
            elif kind == "connection":
                possible["dcf"] += weight
                lost["dcf"] += weight * ("forced" in categories)
            else:
                possible["dtn"] += weight
                for each in active:
                    if each["mwh"] is None:
                        unknown.add("dtn")
                    elif each["end"]:
                        lost["dtn"] += Fraction(each["mwh"]) * count / (each["end"] - each["start"])
    return lost, possible, unknown


@cache
def days_of(month):
    days = (datetime.fromtimestamp(60 * minute, ZONE).date() for minute in minutes_of(month))
    return [(day, len(list(minutes))) for day, minutes in groupby(days)]


def part_of(name, year):
    lost, possible = (sum(month[at][name] for month in year) for at in (0, 1))
    if not possible or any(name in month[2] for month in year):
        return None
    exact = 100 * (1 - Fraction(lost) / possible) * 10**6
    return Fraction(int(abs(exact) + Fraction(1, 2)) * (1 if exact > 0 else -1), 10**6)


def made_up(rng, span):
    register = {}
    for name in "ABCDE":
        usual = dict(zip("ABC", ("line", "transformer", "connection"), strict=True)).get(name)
        register[name] = {
            date(2007, 6, 1) + timedelta(days=rng.randrange(750) if n or not usual else 0): (
                usual or rng.choice(["line", "transformer", "connection"]),
                f"{rng.randint(1, 3000) / 10}",
                rng.random() < 0.8,
            )
            for n in range(rng.randint(1, 4))
        }
    edges = [minutes_of(month).start for month in span]
    clusters = [*rng.sample(edges, 4), *(rng.randint(edges[0], edges[-1]) for _ in range(3))]
    outages = {}
    for _ in range(60):
        name = "unregistered" if rng.random() < 0.003 else rng.choice("ABCDE")
        start = rng.choice(clusters) + rng.choice([0, -60, rng.randint(-3000, 3000)])
        length = rng.choices([1, 60, 4000, 100_000, 900_000, None], [3, 8, 60, 4, 1, 1])[0]
        end = length and start + rng.choice([length, rng.randint(1, length)])
        mwh = None if rng.random() < 0.02 else f"{rng.randint(0, 9999) / 100}" if end else "0"
        category = rng.choice(["forced", "forced", "scheduled", "scheduled", "excluded"])
        outages[name, start] = {
            "equipment": name, "start": start, "end": end, "mwh": mwh, "category": category
        }  # fmt: skip
    return register, [each | {"number": n} for n, each in enumerate(outages.values())]


def as_events(register, outages):
    def text(minute):
        return minute and datetime.fromtimestamp(60 * minute, UTC).isoformat()

    for name, entries in register.items():
        for day, (kind, size, on) in entries.items():
            yield equipment(name, kind, str(day), length_km=size, capacity_mva=size, in_service=on)
    for each in outages:
        times = text(each["start"]), text(each["end"])
        yield outage(each["equipment"], *times, each["category"], unserved_mwh=each["mwh"])


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(2, 12))]
)
def test_the_index_equals_a_count_of_every_minute(seed):
    rng = random.Random(seed)
    span, lag = months("2007-10", 19), seed % 2  # the clocks changed four times
    register, outages = made_up(rng, span)
    events = [*weights(), parameter("index.lag_months", lag, "1990-01-01"), *logs(span[0], 19)]
    events += as_events(register, outages)
    rng.shuffle(events)
    books = books_of()
    for at in range(0, len(events), 9):
        books.send(*events[at : at + 9])

    by_month = [counted(register, outages, month) for month in span]
    found = {each.period: each for each in books.results(kind=INDEX)}
    assert sorted(found) == span
    for at, month in enumerate(span):
        year = by_month[: at + 1 - lag][-12:]
        parts = {name: part_of(name, year) if len(year) == 12 else None for name in SHARES}
        whole = None not in parts.values()
        dima = sum(Fraction(SHARES[name]) * parts[name] for name in parts) if whole else None
        values = {name: text and Fraction(text) for name, text in found[month].values.items()}
        assert values == parts | {"dima": dima, "index": dima}, month
        assert found[month].status == ("complete" if whole else "provisional")


# What is awaited


def test_every_index_says_whose_method_it_is():
    found = settle(QUIET).results(kind=INDEX)

    assert {each.status for each in found} == {"complete", "provisional"}
    assert all("TRANSPA" in each.notes[0] for each in found)


@pytest.mark.parametrize(
    ("change", "awaited"),
    [
        (fact("outage_log", "2017-08", retract=True), "the outage log of 2017-08"),
        (outage("X", "2017-08-01T10:07"), "the register entry of X in norte"),
        (outage("T", "2017-08-01T10:07"), "unserved_mwh of the outage of T at 2017-08-01 10:07"),
        (weights()[0] | {"retract": True}, "parameter weight.dlf"),
        (weights(dlf="0.51")[0], "parameters weight.dlf, .dlp, .dtn and .dcf that add up to 1"),
        (NETWORK[2] | {"retract": True}, "a connection in service from 2017-03 to 2018-02"),
    ],
)
def test_an_index_names_what_it_awaits_and_leaves_no_mean(change, awaited):
    found = result([*QUIET, change], INDEX)

    assert (found.values["dima"], found.missing) == (None, (awaited,))
    assert result([*QUIET, change], "bonus").values["vpm"] is None


def test_an_outage_over_several_months_waits_once_for_its_equipment():
    early = [
        *QUIET,
        outage("X", "2017-08-01T10:07"),
        outage("Y", "2017-08-01T10:07", None, "excluded"),
    ]

    assert settle(early).waiting == {REGIME: {"the register entry of X in norte": 1}}
    assert result([*early, equipment("X", "connection", "2030-01-01")], INDEX).status == "complete"


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        (equipment("A", "line"), "length_km: a line in service needs"),
        (equipment("A", "line", length_km="0"), "length_km: a line in service needs"),
        (equipment("T", "transformer", length_km="1"), "capacity_mva: a transformer in service"),
        (outage("A", "2017-08-01T10:07:30"), "start: '2017-08-01T10:07:30' is not on a whole"),
        (outage("A", "2017-08-01T10:07", "2017-08-01T13:07Z"), "end: must be after start"),
        (outage("T", "2017-08-01T10:07", unserved_mwh="1"), "unserved_mwh: above 0, it needs"),
        (outage("T", "2017-08-01T10:07", unserved_mwh="-1"), "unserved_mwh: -1 is out of range"),
        (parameter("weight.dlf", "1.1"), "the most allowed is 1"),
        (parameter("index.lag_months", "2"), "the most allowed is 1"),
    ],
)
def test_refused(event, cause):
    (refusal,) = settle([event]).refused

    assert cause in refusal.reason


def test_an_explanation_reaches_the_outage_and_the_register_entry():
    books = books_of(*QUIET, outage("A", "2017-08-01T10:07", "2017-08-01T11:00"))

    found = explained(books, INDEX, "norte", "2018-03", value="dlf")

    labels = {node.label for node in of_type(found.values, "fact")}
    assert labels >= {"outage norte A 2017-08-01T10:07-03:00", "length_km"}


# What a change reaches


@pytest.fixture
def runs(monkeypatch):
    seen, run = Counter(), Runner.run

    def watched(self, rule, book, due):
        seen[rule.name] += 1
        return run(self, rule, book, due)

    monkeypatch.setattr(Runner, "run", watched)
    return seen


def test_a_corrected_outage_restates_twelve_indices_and_twenty_three_means(runs):
    others = [outage("A", f"{m}-20T08:00", f"{m}-20T08:05") for m in months("2016-01", 60)]
    books = books_of(*QUIET, *others, outage("A", "2018-03-10T08:00", "2018-03-10T09:00"))
    runs.clear()

    revisions = books.send(outage("A", "2018-03-10T08:00", "2018-03-10T18:30"))

    assert sorted(r.period for r in revisions if r.kind == INDEX) == months("2018-04", 12)
    assert sorted(r.period for r in revisions if r.kind == "bonus") == months("2018-04", 23)
    assert (runs["equipment_month"], runs["availability_index"]) == (1, 12)


@pytest.mark.parametrize("end", [None, "2100-12-31T23:59"])
def test_a_lasting_outage_reaches_only_the_logged_months(runs, end):
    books = books_of(*QUIET)
    runs.clear()

    books.send(outage("C", "2020-10-01T00:00", end))
    assert runs["equipment_month"] == 3
    books.send(*logs("2021-01", 2))

    assert runs["equipment_month"] == 5
    # October to January are 123 of the 366 days.
    assert books.results(kind=INDEX, period="2021-02")[0].values["dcf"] == "66.393443"
