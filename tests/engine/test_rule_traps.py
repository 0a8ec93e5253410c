"""A slip in a rule gives the right figure or a failure of its own book, in any order of events."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal, getcontext

import pytest

from gridsettle.rules import (
    ONE,
    ZERO,
    Fact,
    Kind,
    Ledger,
    Missing,
    Month,
    Tally,
    View,
    missing,
    rule,
)
from tests.support.memory import Books
from tests.support.slips import (
    DAY,
    OUT,
    ROME,
    ROWS,
    SUMS,
    Case,
    Reading,
    Row,
    afterwards,
    case,
    for_cases,
    for_days,
    in_any_order,
    reading,
    rulebook,
    state,
    sums,
)

GONE = {"version": 2, "retract": True}
ONE_AM, TWO_AM, TWO_AGAIN = "01:00+02:00", "02:00+02:00", "02:00+01:00"


class Unlisted(Fact, frozen=True):
    key = book = ()


def give(view, x, subject="a", **options):
    view.publish(OUT, subject, DAY, {"x": x}, **options)


SLIPS = {
    "books of case go by (name, day)": lambda view: view.facts(Case, "a"),
    "but the key is (a, 2025-10)": lambda view: view.facts(Case, "a", Month.of(DAY)),
    "but the key is (2025-10-26, a)": lambda view: view.fact(Case, DAY, "a"),
    "has no time zone": lambda view: view.facts(Reading, datetime(2025, 10, 26)),  # noqa: DTZ001
    "books of sums go by (name, day)": lambda view: view.add(SUMS, ("a",), {"x": ONE}),
    "must be a tuple": lambda view: view.post(ROWS, "ab", Row(ONE)),
    "1.5 cannot be part of a key": lambda view: view.post(ROWS, (), Row(ONE), row=(1.5,)),
    "does not fit its fields": lambda view: view.post(ROWS, (), Row(missing("x"))),
    "rows holds 0.1": lambda view: view.post(ROWS, (), Row(ONE, [0.1])),
    "rows holds Decimal('NaN')": lambda view: view.post(ROWS, (), Row(Decimal("NaN"))),
    "out.x is a float": lambda view: give(view, 0.1),
    "out.x is NaN": lambda view: give(view, Decimal("NaN")),
    "sums.x is Infinity": lambda view: view.add(SUMS, ("a", DAY), {"x": Decimal("Infinity")}),
    "sums.x is a float": lambda view: view.add(SUMS, ("a", DAY), {"x": 0.1}),
    "named by a str": lambda view: view.add(SUMS, ("a", DAY), {DAY: ONE}),
    "does not say what it awaits": lambda view: give(view, Missing(())),
    "notes must be strings": lambda view: give(view, ONE, notes=[ONE]),
    "awaits must be strings": lambda view: give(view, ONE, awaits=[missing("x")]),
    "declares no value 'y'": lambda view: view.publish(OUT, "a", DAY, {"y": ONE}),
    "kind other is not": lambda view: view.publish(Kind("other", "", {}, ""), "a", DAY, {}),
    "Unlisted is not among": lambda view: view.facts(Unlisted),
    "writes other": lambda view: view.post(Ledger("other", Row), (), Row(ONE)),
    "no rule declares that it writes other": lambda view: view.totals(Tally("other")),
    "subject of a parameter": lambda view: view.parameter("price", DAY, ("a", "b")),
    "takes a number of facts": lambda view: view.wait([1], "something"),
    "SystemExit": lambda view: exit(1),
}


@pytest.mark.parametrize("cause", SLIPS)
def test_a_slip_fails_its_own_book_until_it_is_corrected(cause):
    def body(view, name, x):
        if x < 0:
            SLIPS[cause](view)
        give(view, x, name)

    books = Books(rulebook(for_cases(body), sums))

    books.send(case("a", -1), case("b", 2))
    results, (fault,) = state(books)
    assert results == [("b", "2")]
    assert fault.startswith("rule cases failed for a 2025-10-26: ")
    assert cause in fault

    books.restart()
    books.send(case("a", 3))
    assert state(books) == ([("a", "3"), ("b", "2")], [])


def test_a_long_day_has_25_hours_each_with_its_own_reading():
    def body(view):
        for hour in view.each(Reading):
            view.publish(OUT, "all", hour.start.astimezone(ROME), {"x": hour.x})

    midnight = datetime(2025, 10, 25, 22, tzinfo=UTC)
    books = Books(rulebook(for_days(body)))
    books.send(*(reading("", n) | {"start": str(midnight + timedelta(hours=n))} for n in range(25)))

    hours = {each.period[11:]: each.values["x"] for each in books.results()}
    assert (len(hours), hours[TWO_AM], hours[TWO_AGAIN]) == (25, "2", "3")


def test_an_instant_names_one_book_in_any_zone():
    def body(view):
        for hour in view.each(Reading):
            view.add(SUMS, (hour.start.astimezone(ROME),), {"x": hour.x})

    second_pass = datetime(2025, 10, 26, 1, tzinfo=UTC)
    reader = afterwards(lambda view, _: view.totals(SUMS, second_pass).sum("x"))
    events = reading(TWO_AM, 2), reading(TWO_AGAIN, 3), case("a")

    assert in_any_order([for_days(body), reader], *events) == ([("a", "3")], [])


def test_a_rule_gets_the_time_of_its_key_as_it_was_written():
    def body(view):
        for hour in view.each(Reading):
            view.add(SUMS, (hour.start.astimezone(UTC),), {"x": hour.x})

    @rule(SUMS)
    def hours(view: View, start: datetime) -> None:
        """Article 5: the hour's number."""
        give(view, Decimal(start.hour))

    assert in_any_order([for_days(body), hours], reading(ONE_AM, 2)) == ([("a", "23")], [])


def test_a_tally_may_go_by_a_field_that_is_absent():
    def body(view, name, x):
        view.add(SUMS, (None,), {"x": x})

    reader = afterwards(lambda view, _: view.totals(SUMS, None).sum("x"))

    assert in_any_order([for_cases(body), reader], case("a", 4)) == ([("a", "4")], [])


def test_a_tally_takes_counts():
    counting = for_cases(lambda view, name, _: view.add(SUMS, (name, DAY), {"x": 3}))

    assert in_any_order([counting, sums], case("a", 1)) == ([("a", "3")], [])


def test_a_dict_that_is_added_twice_counts_as_it_was_each_time():
    def body(view, name, x):
        amounts = {"x": x}
        view.add(SUMS, (name, DAY), amounts)
        amounts["x"] = x + 5
        view.add(SUMS, (name, DAY), amounts)

    assert in_any_order([for_cases(body), sums], case("a", 1)) == ([("a", "7")], [])


def test_a_reader_cannot_change_a_stored_row():
    def write(view, name, x):
        view.post(ROWS, (name,), Row(x, [x]))

    def read(view, name):
        view.row(ROWS, name).more.append(ONE)
        return sum(view.row(ROWS, name).more)

    assert in_any_order([for_cases(write), afterwards(read)], case("a", 5)) == ([("a", "5")], [])


def test_a_bare_string_is_one_note_or_one_thing_awaited():
    books = Books(rulebook(for_cases(lambda v, _, x: give(v, x, notes="late", awaits="a price"))))

    (result,) = books.send(case("a"))

    assert (result.notes, result.missing) == (("late",), ("a price",))


@pytest.mark.parametrize("key", [("a",), ("a", Month.of(DAY))])
def test_a_key_unlike_those_of_a_ledgers_books_does_not_read_as_empty(key):
    writer = for_cases(lambda view, name, x: view.post(ROWS, (name, DAY), Row(x)))
    reader = afterwards(lambda view, _: Decimal(len(view.rows(ROWS, *key))))

    results, (fault,) = in_any_order([writer, reader], case("a"))

    assert not results
    assert "the books of rows go by (name, day)" in fault


def test_a_rule_that_changes_the_precision_harms_no_other():
    def body(view, name, x):
        give(view, x * x, name)
        getcontext().prec = 2

    results, _ = in_any_order([for_cases(body)], case("a", 111), case("b", 111))

    assert results == [("a", "12321"), ("b", "12321")]


def test_a_quotient_taken_back_from_a_tally_leaves_nothing():
    rules = [for_cases(lambda view, _, x: view.add(SUMS, ("all", DAY), {"x": x / 3})), sums]
    events = case("a", 3_000_000), case("b", 1), case("b", **GONE)

    assert in_any_order(rules, *events) == ([("all", "1000000")], [])


# Given twice

TWICE = "is given 2 times, by rule cases for a 2025-10-26, rule cases for b 2025-10-26"
SAME_RESULT = [for_cases(lambda view, _, x: give(view, x, "one"))]


def test_a_result_of_two_runs_has_no_value_and_names_both():
    reason = f"result out one 2025-10-26 {TWICE}"

    found = in_any_order(SAME_RESULT, case("a", 1), case("b", 2))

    assert found == ([("one", None, reason)], [reason])


@pytest.mark.parametrize(("gone", "left"), [("a", "2"), ("b", "1")])
def test_the_giver_that_is_left_stands(gone, left):
    events = case("a", 1), case("b", 2), case(gone, **GONE)

    assert in_any_order(SAME_RESULT, *events) == ([("one", left)], [])


def test_a_result_that_passes_to_another_run_is_revised_once():
    for old, new in ("ab", "ba"):
        for events in ((case(old, **GONE), case(new, 2)), (case(new, 2), case(old, **GONE))):
            books = Books(rulebook(*SAME_RESULT))
            books.send(case(old, 1))

            statuses = [each.status for each in books.send(*events)]

            assert "provisional" not in statuses
            assert state(books) == ([("one", "2")], [])
            assert not any(each.faults for each in books.commits)


@pytest.mark.parametrize("loop", [lambda v: v.each(Reading), lambda v: v.facts(Reading, DAY)])
def test_two_turns_of_one_run_cannot_give_one_result(loop):
    rules = [for_days(lambda view: [give(view, hour.x) for hour in loop(view)])]
    events = reading(ONE_AM, 1), reading(TWO_AM, 2)

    ((_, value, reason),), failing = in_any_order(rules, *events)

    assert (value, failing) == (None, [reason])
    assert "is given 2 times, by rule days for 2025-10-26" in reason
    assert in_any_order(rules, *events, reading(TWO_AM, **GONE)) == ([("a", "1")], [])


def test_what_one_part_gives_twice_alike_counts_once():
    def twice(view, _, x):
        for _ in range(2):
            view.post(ROWS, ("one",), Row(x))
            give(view, x, "b")

    rules = [for_cases(twice), afterwards(lambda view, _: view.row(ROWS, "one").x)]

    assert in_any_order(rules, case("a", 1)) == ([("a", "1"), ("b", "1")], [])


def test_a_row_of_two_runs_fails_its_readers_until_one_goes():
    writer = for_cases(lambda view, _, x: view.post(ROWS, ("one",), Row(x)))
    rules = [writer, afterwards(lambda view, _: view.row(ROWS, "one").x)]
    books = Books(rulebook(*rules))

    books.send(case("a", 1))
    books.send(case("b", 2))

    results, failing = state(books)
    assert results == [("a", None, "rule reader failed for a 2025-10-26")]
    assert f"row one of ledger rows {TWICE}" in failing
    for gone, left in (("a", ("b", "2")), ("b", ("a", "1"))):
        assert in_any_order(rules, case("a", 1), case("b", 2), case(gone, **GONE)) == ([left], [])


# Turns of `each` that do not stand alone


def leaves_early(view):
    for hour in view.each(Reading):
        if hour.x == 2:
            break
        give(view, hour.x, str(hour.x))


def gathers(view):
    give(view, sum((hour.x for hour in view.each(Reading)), ZERO))


def gathers_above_a_floor(view):
    if (day := sum(hour.x for hour in view.each(Reading))) > 7:
        give(view, day)


def shares_out(view):
    day = sum(hour.x for hour in view.facts(Reading, DAY))
    for hour in view.each(Reading):
        give(view, hour.x / day, str(hour.x))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (leaves_early, [("1", "1")]),
        (gathers, [("a", "8")]),
        (gathers_above_a_floor, [("a", "8")]),
        (shares_out, [("1", "0.125"), ("2", "0.25"), ("5", "0.625")]),
    ],
)
def test_a_rule_whose_turns_depend_on_each_other_sees_them_all(body, expected):
    events = reading(ONE_AM, 1), reading(TWO_AM, 2), reading("05:00+01:00", 5)

    assert in_any_order([for_days(body)], *events) == (expected, [])
