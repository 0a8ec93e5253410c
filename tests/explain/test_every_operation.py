"""Whatever a rule does to a number, `explain` reaches its fact, or says where it could not."""

import math
from decimal import Context, Decimal

import pytest

from gridsettle.rules import ONE, ZERO, step
from tests.explain.explaining import explained, of_type, walk
from tests.support.memory import Books
from tests.support.slips import DAY, OUT, case, for_cases, rulebook


def explanation_of(formula, *names):
    rule = for_cases(lambda view, _, x: view.publish(OUT, "a", DAY, {"x": formula(x)}))
    books = Books(rulebook(rule))
    books.send(*(case(name, "6.25") for name in names or "a"))
    found = explained(books, "out", "a", str(DAY))
    assert not found.discrepancies
    return found


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (lambda x: round(x.sqrt(), 2).quantize(Decimal("0.1")) * 2, "5"),
        (lambda x: divmod(x, 4)[1], "2.25"),
        (lambda x: divmod(13, x)[0], "2"),
        (lambda x: x.max(ONE), "6.25"),
        (lambda x: x.fma(2, 1), "13.5"),
        (lambda x: x.scaleb(2).log10().to_integral_value(), "3"),
        (lambda x: +x.copy_negate().normalize(), "-6.25"),
    ],
)
def test_the_trace_follows_each_method_to_the_fact(formula, value):
    (top,) = explanation_of(formula).values

    assert top.value == value
    assert [each.value for each in of_type([top], "fact")] == ["6.25"]


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        (lambda x: ONE if x == 3 else ZERO, "x ≠ 3"),
        (lambda x: ONE if x else ZERO, "x ≠ 0"),
        (lambda x: max(x, Decimal(9)), "x < 9"),
        (lambda x: Decimal(int(x)), "leaves the trace through int()"),
        (lambda x: Decimal(round(x)), "leaves the trace through round()"),
        (lambda x: Decimal(math.sqrt(x)), "leaves the trace through float()"),
        (lambda x: Decimal(str(x)), "leaves the trace through str()"),
        (lambda x: Decimal(x), "may have left the trace"),
        (lambda x: Decimal(x * 2) + 1, "may have left the trace"),
        (lambda x: Context().sqrt(x), "may have left the trace"),
        (lambda x: ZERO.max(x), "may have left the trace"),
    ],
)
def test_an_input_that_is_no_operand_is_shown_with_what_became_of_it(formula, said):
    nodes = [n for n in walk(explanation_of(formula).read) if said in f"{n.label} {n.formula}"]

    assert [each.value for each in of_type(nodes, "fact")] == ["6.25"]


@step
def inner(x):
    """Article 1: double."""
    return x * 2


@step
def is_large(x):
    """Article 2: over 5 is large."""
    return x > 5


@step
def outer(x):
    """Article 3: double what is positive and large."""
    return inner(x) + 1 if x > 0 and is_large(x) else ZERO


def test_a_comparison_hangs_under_the_step_that_made_it():
    (top,) = explanation_of(outer).values

    assert [(each.formula, each.article) for each in top.children if each.type == "test"] == [
        ("x > 0", ""),
        ("x > 5", "Article 2"),
    ]
    assert top.article == "Article 3"
    assert len(of_type([top], "test")) == 2


def test_a_result_given_twice_is_explained_by_its_givers():
    (top,) = explanation_of(lambda x: x, "a", "b").values

    assert top.value is None
    assert "rule cases for a 2025-10-26, rule cases for b 2025-10-26" in top.awaits[0]
