"""How much work an event causes, counted in rule runs and bytes and never in seconds."""

import pytest

from gridsettle.engine.records import QUEUE
from gridsettle.engine.runner import Runner
from gridsettle.engine.store import MemoryStore, Scan
from gridsettle.regimes import registry
from tests.support.events import REGIME, indexation, month_of, parameter, reading, unit
from tests.support.memory import Books


class MeteredStore(MemoryStore):
    def __init__(self):
        super().__init__()
        self.pages_read = self.bytes_written = 0

    def read(self, keys):
        self.pages_read += len(keys)
        return super().read(keys)

    def commit(self, changes):
        self.bytes_written += sum(len(page or b"") for page in changes.pages.values())
        super().commit(changes)


@pytest.fixture
def runs(monkeypatch):
    """Each run of a rule: its name, its book, and how many facts it settled one by one."""
    seen, run = [], Runner.run

    def watched(self, rule, book, due):
        outcome = run(self, rule, book, due)
        seen.append((rule.name, book.replace("\x1f", " "), len(outcome.outputs.keys() - {""})))
        return outcome

    monkeypatch.setattr(Runner, "run", watched)
    return seen


def filled(events, **options):
    books = Books(registry.rulebook(REGIME), MeteredStore(), **options)
    books.send(*events)
    return books


def test_a_reading_costs_the_same_on_the_last_day_as_on_the_first(runs):
    def cost_of_last(hours):
        books = filled(month_of(2, hours - 1))
        books.restart()
        books.store.pages_read = books.store.bytes_written = 0
        runs.clear()
        books.send(reading("U1", hours - 1))
        work = [(rule, settled) for rule, _, settled in runs]
        return work, books.store.pages_read, books.store.bytes_written

    first, last = cost_of_last(23), cost_of_last(719)

    assert first[0] == [
        ("unit_hours", 1),
        ("unit_month", 0),
        ("agent_month", 0),
        ("market_month", 0),
    ]
    assert last[:2] == first[:2]
    assert last[2] < 1.25 * first[2]  # the month's tally names its days, and its sums are longer


@pytest.mark.parametrize(
    ("event", "also"),
    [
        (reading("U1", 1), []),
        (reading("U1", 24), ["unit_reports"]),
        (reading("U2", 0), ["unit_reports", "month_begins", "silent_months"]),
    ],
    ids=["a further hour", "a further day", "a unit's first"],
)
def test_a_reading_costs_the_same_however_many_units_are_silent(event, also, runs):
    def cost_among(units):
        others = [unit(f"S{number}", agent=f"B{number % 2}") for number in range(units)]
        books = filled([unit(), unit("U2"), *others, reading()])
        books.store.bytes_written = 0
        runs.clear()
        books.send(event)
        return [rule for rule, _, _ in runs], books.store.bytes_written

    few, many = cost_among(2), cost_among(200)

    assert few[0] == many[0] == ["unit_hours", *also, "unit_month", "agent_month", "market_month"]
    assert many[1] < 1.02 * few[1]


def test_a_further_reading_rewrites_no_page_that_lists_the_units_of_other_agents():
    def written_among(units):
        names = [f"S{number}" for number in range(units)]
        others = [each for name in names for each in (unit(name, agent="B"), reading(name))]
        books = filled([unit(), *others, reading()])
        books.store.bytes_written = 0
        books.send(reading(hour=24))
        return books.store.bytes_written

    assert written_among(200) < 1.05 * written_among(2)


def test_a_step_in_prices_reruns_no_earlier_day(runs):
    books = filled(month_of(1, hours=72))
    runs.clear()

    books.send(indexation("2023-09-03", "10"))

    assert [book for rule, book, _ in runs if rule == "unit_hours"] == ["U1 2023-09-03"]


@pytest.mark.parametrize("order", ["time", "unit"])
def test_a_backfill_settles_each_reading_once_in_either_order(order, runs):
    events = month_of(6, hours=100)
    readings = events[6:] if order == "time" else sorted(events[6:], key=lambda e: e["unit"])
    books = filled(events[:6])

    for start in range(0, len(readings), 70):
        books.send(*readings[start : start + 70])

    assert sum(settled for _, _, settled in runs) == len(readings)


def test_a_parameter_reruns_only_the_days_and_units_that_read_it(runs):
    days = [reading(name, day * 24) for name in ("U1", "H") for day in range(4)]
    books = filled([unit(), unit("H", technology="hydro"), *days])
    runs.clear()

    books.send(parameter("price.energy.hydro", "1", "2023-09-02", valid_to="2023-09-03"))

    hourly = {book for rule, book, _ in runs if rule == "unit_hours"}
    assert hourly == {"H 2023-09-02", "H 2023-09-03"}


def test_a_register_entry_reruns_no_earlier_day(runs):
    books = filled(month_of(1, hours=72))
    runs.clear()

    books.send(unit(valid_from="2023-09-03", digo=True))

    assert [book for rule, book, _ in runs if rule == "unit_hours"] == ["U1 2023-09-03"]


def test_a_large_restatement_takes_several_commits_and_revises_each_result_once():
    books = filled(month_of(2, hours=240), parts_per_commit=5)
    change = books.numbered([parameter("price.operated.thermal", "500")])

    commits = [books.commit(changes) for changes in books.engine.settle(change)]

    assert sum(map(bool, commits)) > 3
    assert sum(map(len, commits)) == 480 + 2 + 1 + 1
    assert {each.revision for commit in commits for each in commit} == {2}


def test_the_work_on_hand_does_not_grow_with_the_days_that_a_price_reaches():
    def most_on_hand(days):
        books = filled(month_of(3, hours=24 * days), parts_per_commit=48)
        change = books.numbered([parameter("price.operated.thermal", "500")])
        on_hand, revised = [], 0
        for changes in books.engine.settle(change):
            revised += len(books.commit(changes))
            on_hand += map(len, books.store.scan([Scan(QUEUE)]))
        assert revised == 3 * 24 * days + 3 + 1 + 1
        return max(on_hand)

    assert most_on_hand(30) <= most_on_hand(6) < 10


def test_a_swept_restatement_survives_restarts_and_names_every_cause(runs):
    books = filled(month_of(2, hours=240), parts_per_commit=24)
    runs.clear()
    batch = books.numbered(
        [
            parameter("price.operated.thermal", "500"),
            parameter("price.energy.cc_large.gas", "2000"),
            reading("U1", start="2023-09-10T05:00", energy_mwh="7"),
        ]
    )
    operated, energy, correction = (event_id for event_id, _ in batch)

    revisions = []
    while batch or books.engine.meta.due:
        changes, batch = next(books.engine.settle(batch)), []
        books.commit(changes)
        revisions += changes.revisions
        books.restart()

    causes = {
        (each.result.subject, each.result.period): set(each.trail.split()[2:])
        for each in revisions
        if each.result.kind == "unit-hour"
    }
    assert len(causes) == 480
    assert len(revisions) == 480 + 2 + 1 + 1
    assert causes.pop(("U1", "2023-09-10T05:00-03:00")) == {operated, energy, correction}
    assert all(each == {operated, energy} for each in causes.values())
    # Twenty days of units, and again the corrected one, whose turn came before the sweep's.
    assert sum(rule == "unit_hours" for rule, _, _ in runs) == 20 + 1
