"""Checks on arguments: what they take, what they give back, and what they say."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from lecturelib import validation as v


@pytest.mark.parametrize("two", [2, 2.0, Fraction(4, 2), Decimal(2), np.float32(2), np.array(2)])
def test_any_real_number_is_taken(two):
    assert repr(v.positive("x", two)) == "2.0"
    assert repr(v.whole("x", two)) == "2"


def test_the_edges_that_are_allowed():
    assert v.nonnegative("x", 0) == 0
    assert v.positive("x", math.inf, infinite=True) == v.whole_or_infinite("x", np.inf) == math.inf
    assert v.whole("x", 2**60 + 1) == 2**60 + 1
    assert v.one_of("x", "ps", ["fcfs", "ps"]) == "ps"
    assert v.numbers("x", [Fraction(1, 2), 1]).tolist() == [0.5, 1]
    assert issubclass(v.UnstableError, ValueError)


def test_probabilities_lose_their_rounding_and_are_a_frozen_copy():
    given = np.full(3, 1 / 3, dtype=np.float32)
    result = v.probabilities("p", given)
    assert result == pytest.approx([1 / 3] * 3, rel=1e-15)
    assert given.flags.writeable
    assert not result.flags.writeable


@pytest.mark.parametrize(
    ("check", "value", "error", "message"),
    [
        (v.number, "2", TypeError, "x must be a number, not '2'"),
        (v.number, True, TypeError, "x must be a number"),
        (v.number, 1j, TypeError, "x must be a number"),
        (v.number, math.nan, ValueError, "x must be a number, not NaN"),
        (v.number, math.inf, ValueError, "x must be finite"),
        (v.positive, 0, ValueError, "x must be positive"),
        (v.nonnegative, -1, ValueError, "x must be 0 or more"),
        (v.whole, 13.1, ValueError, "x must be a whole number, not 13.1"),
        (v.whole, -1, ValueError, "x must be at least 0"),
        (lambda *a: v.whole(*a, most=1000), 1001, ValueError, "x must be at most 1,000"),
        (v.whole_or_infinite, -math.inf, ValueError, "x must be finite"),
        (lambda *a: v.one_of(*a, ["a", "b"]), "c", ValueError, "x must be one of 'a', 'b', not"),
        (v.numbers, [[1], [1, 2]], TypeError, "x must be numbers in a regular array"),
        (v.numbers, ["1"], TypeError, "x must be numbers"),
        (v.numbers, None, TypeError, "x must be numbers"),
        (v.numbers, [[1, 2], [math.nan, 3]], ValueError, r"x\[1, 0\] must be a number"),
        (v.vector, [], ValueError, "x must be a list of one or more"),
        (v.vector, [1, -2], ValueError, r"x\[1\] must be 0 or more, not -2"),
        (v.probabilities, [0.33, 0.33, 0.33], ValueError, "x must sum to 1, not 0.99"),
    ],
)
def test_refused_by_name(check, value, error, message):
    with pytest.raises(error, match=message):
        check("x", value)
