"""A made-up regime around whichever rules a test gives it, in a zone that changes its clocks."""

from datetime import date, datetime
from decimal import Decimal
from itertools import permutations
from zoneinfo import ZoneInfo

from gridsettle.engine.listings import faults
from gridsettle.model.parameters import Catalogue
from gridsettle.model.rulebook import Rulebook
from gridsettle.rules import Fact, Kind, Ledger, Record, Regime, Tally, Value, View, rule
from tests.support.data import assert_revisions_add_up
from tests.support.memory import Books

ROME = ZoneInfo("Europe/Rome")
DAY = date(2025, 10, 26)


class Reading(Fact, frozen=True):
    key = ("start",)
    book = ("start:day",)
    start: datetime
    x: Decimal


class Case(Fact, frozen=True):
    key = ("name", "day")
    book = ("name", "day")
    name: str
    day: date
    x: Decimal


class Row(Record, frozen=True):
    x: Decimal
    more: list[Decimal] = []  # noqa: RUF012


OUT = Kind("out", "Out", {"x": Value("X")}, headline="x")
SUMS, ROWS = Tally("sums"), Ledger("rows", Row)


def case(name, x=1, **more):
    return {"type": "slips.case", "name": name, "day": str(DAY), "x": str(x), **more}


def reading(start, x=1, **more):
    return {"type": "slips.reading", "start": f"{DAY}T{start}", "x": str(x), **more}


def regime(*rules, facts=(Reading, Case), kinds=(OUT,)):
    return Regime(
        name="slips",
        title="Slips",
        regulation="a made-up order",
        zone=ROME,
        package=__name__,
        facts=facts,
        kinds=kinds,
        rules=rules,
    )


def rulebook(*rules, **declared):
    return Rulebook(regime(*rules, **declared), Catalogue([]))


def for_cases(body):
    """A rule that calls `body(view, name, x)` for each case."""

    @rule(Case, writes=[SUMS, ROWS])
    def cases(view: View, name: str, day: date) -> None:
        """Article 1: a case."""
        body(view, name, view.fact(Case, name, day).x)

    return cases


def for_days(body):
    """A rule that calls `body(view)` for each day of readings."""

    @rule(Reading, writes=[SUMS, ROWS])
    def days(view: View, day: date) -> None:
        """Article 2: a day."""
        body(view)

    return days


def afterwards(body):
    """A later rule that publishes `body(view, name)` for each case."""

    @rule(Case)
    def reader(view: View, name: str, day: date) -> None:
        """Article 3: what is read."""
        view.publish(OUT, name, day, {"x": body(view, name)})

    return reader


@rule(SUMS)
def sums(view: View, name: str, day: date) -> None:
    """Article 4: a sum."""
    view.publish(OUT, name, day, {"x": view.totals(SUMS, name, day).sum("x")})


def state(books):
    """The results, as subject, value and what they await; and the failures."""
    assert_revisions_add_up(books.revisions)
    failing = faults(books.store)
    assert books.engine.meta.faults == len(failing)
    return [(each.subject, each.values["x"], *each.missing) for each in books.results()], failing


def in_any_order(rules, *events):
    """The state after one batch. Every order, with restarts and then an upgrade, must give it."""
    batch = Books(rulebook(*rules))
    batch.send(*events)
    for order in permutations(events):
        books = Books(rulebook(*rules), edition="old", parts_per_commit=1)
        for event in order:
            books.send(event)
            books.restart()
        assert state(books) == state(batch)
        books.upgrade(books.rulebook, "new")
        assert books.send() == []
        assert state(books) == state(batch)
    return state(batch)
