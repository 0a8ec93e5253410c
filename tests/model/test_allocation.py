import random
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import permutations

import pytest

from gridsettle.model.amounts import EXACT
from gridsettle.rules import allocate, missing


def split(amount, places=2, **weights):
    return allocate(Decimal(amount), {k: Decimal(w) for k, w in weights.items()}, places)


@pytest.mark.parametrize(
    ("amount", "places", "weights", "parts"),
    [
        ("100", 2, (1, 1, 1), ("33.34", "33.33", "33.33")),
        ("-100", 2, (1, 1, 1), ("-33.34", "-33.33", "-33.33")),
        ("10", 0, (1, 2, 4), ("1", "3", "6")),
        ("0.005", 2, (0, 1, 1), ("0", "0.01", "0")),
        ("0", 3, (1, 2, 3), ("0", "0", "0")),
    ],
)
def test_what_is_left_goes_to_the_largest_remainders(amount, places, weights, parts):
    found = split(amount, places, **dict(zip("abc", weights, strict=True)))
    assert list(found.values()) == list(map(Decimal, parts))


def test_ties_do_not_depend_on_the_order_of_the_weights():
    for names in permutations("abc"):
        assert split(2, 0, **dict.fromkeys(names, 1)) == {"a": 1, "b": 1, "c": 0}


def test_parts_add_up_and_each_is_within_a_cent_of_its_proportion():
    chance = random.Random(1)
    for _ in range(200):
        amount = Decimal(chance.randint(-(10**20), 10**20)) / 100
        weights = {f"k{n}": Decimal(chance.randint(1, 10**15)) / 1000 for n in range(7)}
        with localcontext(EXACT):
            parts = allocate(amount, weights, 2)
        assert sum(parts.values()) == amount
        for key, part in parts.items():
            exact = Fraction(amount) * Fraction(weights[key]) / Fraction(sum(weights.values()))
            assert abs(Fraction(part) - exact) < Fraction(1, 100)


def test_every_part_awaits_whatever_is_missing():
    parts = allocate(missing("the pot"), {"b": missing("b's"), "a": Decimal(1)}, 2)
    assert parts["a"].reasons == parts["b"].reasons == ("the pot", "b's")
    assert allocate(Decimal(1), {"a": Decimal(1), "b": missing("b's")}, 2)["a"] == missing("b's")


def test_weights_that_add_to_zero_leave_the_parts_missing():
    assert split(5, a=0) == {"a": missing("weights above 0")}
    assert allocate(Decimal(5), {"a": Decimal(0)}, 2, no_weight="sales") == {"a": missing("sales")}
    assert split(5) == {}


def test_a_negative_weight_is_refused():
    with pytest.raises(ValueError, match="the weight of b is negative"):
        split(5, a=2, b=-1)
