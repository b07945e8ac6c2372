"""Numerical inversion against functions whose transforms are known."""

import math

import numpy as np
import pytest
from scipy import special, stats

import lecturelib as ll


@pytest.mark.parametrize(
    ("transform", "function"),
    [
        (lambda s: 1 / s, np.ones_like),
        (lambda s: 1 / (1 + s), lambda t: np.exp(-t)),
        (lambda s: 1 / (1 + s * s), np.sin),
        (lambda s: np.exp(-np.sqrt(s)) / s, lambda t: special.erfc(0.5 / np.sqrt(t))),
        (lambda s: (1 + s) ** -0.5, stats.gamma(0.5).pdf),
        (lambda s: (1 + s / 100) ** -500.0 / s, stats.gamma(500, scale=0.01).cdf),
    ],
)
def test_smooth_functions_to_nine_digits(transform, function):
    t = np.geomspace(0.01, 50, 200).reshape(20, 10)
    assert ll.invert_laplace(transform, t) == pytest.approx(function(t), abs=1e-9)


def test_a_jump_gives_its_midpoint_and_more_terms_help_beside_it():
    def step(s):
        return np.exp(-s) / s

    assert ll.invert_laplace(step, 1) == pytest.approx(0.5, abs=0.01)
    few, many = (abs(ll.invert_laplace(step, 1.1, terms=n) - 1) for n in (20, 2000))
    assert many < few / 50


@pytest.mark.parametrize(
    ("pgf", "law"),
    [
        (lambda z: np.exp(700 * (z - 1)), stats.poisson(700)),
        (lambda z: 0.001 * z / (1 - 0.999 * z), stats.geom(0.001)),
        (lambda z: (1 - z**6) / (6 * (1 - z)), stats.randint(0, 6)),
        (lambda z: 1, stats.randint(0, 1)),
    ],
)
def test_coefficients(pgf, law):
    n = np.arange(1024)
    found = ll.invert_pgf(pgf, n)
    assert found == pytest.approx(law.pmf(n), abs=1e-13)
    assert found.min() >= 0
    assert ll.invert_pgf(pgf, 1) == pytest.approx(law.pmf(1), abs=1e-13)


def test_no_points_give_no_values():
    assert ll.invert_laplace(np.reciprocal, []).shape == ll.invert_pgf(np.square, []).shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ll.invert_laplace(np.reciprocal, [1, 0]), "t must be positive"),
        (lambda: ll.invert_laplace(np.reciprocal, 1, terms=3), "terms must be at least 20"),
        (lambda: ll.invert_laplace(ll.Erlang(2, rate=1), 1), "transform must be a function"),
        (lambda: ll.invert_laplace(math.exp, 1), "use np.exp"),
        (lambda: ll.invert_laplace(lambda s: s * np.nan, 1), "transform must be finite"),
        (lambda: ll.invert_pgf(np.square, 1.5), "n must be a whole number"),
        (lambda: ll.invert_pgf(np.square, 10**7), "from 0 to 1,000,000"),
        (lambda: ll.invert_pgf(lambda z: 2 - z, 1), "does not generate probabilities"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
