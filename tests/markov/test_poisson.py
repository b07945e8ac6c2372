import math

import numpy as np
import pytest
from scipy import stats

from lecturelib import PoissonProcess


def test_gaps_are_exponential_and_counts_poisson():
    times = PoissonProcess(4).sample(5000, seed=1)
    assert stats.kstest(np.diff(times), stats.expon(scale=1 / 4).cdf).pvalue > 0.001
    counts = np.bincount(times.astype(int))
    assert (counts.mean(), counts.var()) == pytest.approx((4, 4), rel=0.08)
    assert np.array_equal(times, PoissonProcess(4).sample(5000, seed=1))


@pytest.mark.parametrize("rate", [lambda t: 2000 * t, lambda t: 2000 * math.fabs(t)])
def test_thinning_follows_the_rate(rate):
    times = PoissonProcess(rate, max_rate=4000).sample(2, seed=1)
    assert abs(len(times) - 4000) < 4 * math.sqrt(4000)
    assert stats.kstest(times, lambda t: t**2 / 4).pvalue > 0.001


def test_merge_and_split_a_varying_rate():
    rush = PoissonProcess(lambda t: 10 if 8 <= t < 9 else 0, max_rate=10)
    day = rush.merge(PoissonProcess(1))
    assert list(day.rate([7, 8.5])) == [1, 11] and day.max_rate == 11
    parts = day.split([0.25, 0.75])
    assert [p.rate(8.5) for p in parts] == pytest.approx([2.75, 8.25])
    assert len(PoissonProcess(0).sample(10)) == 0


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: PoissonProcess(-1), "rate"),
        (lambda: PoissonProcess(np.sin), "needs max_rate"),
        (lambda: PoissonProcess(lambda t: t, max_rate=5).sample(50, seed=1), "max_rate = 5"),
        (lambda: PoissonProcess(1).split([0.5, 0.4]), "probs must sum to 1"),
        (lambda: PoissonProcess(1).merge(2), "PoissonProcess"),
        (lambda: PoissonProcess(1).sample(1e12), "limit"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
