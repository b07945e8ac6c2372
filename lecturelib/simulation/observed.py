"""Distributions as a run observed them. They answer like laws, but with estimates."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lecturelib import validation as check
from lecturelib.distributions.arguments import levels
from lecturelib.simulation.estimates import Estimate, chance, clipped, cuts, mean_of, ratio
from lecturelib.validation import Floats


class ObservedTimes:
    """The distribution of a time, such as the wait, over successive customers."""

    def __init__(self, samples: Floats, tie: float) -> None:
        self._samples, self._tie = samples, tie
        self._batches = [np.sort(b) for b in np.split(samples, cuts(len(samples))[1:-1])]

    def __repr__(self) -> str:
        return f"<distribution of {len(self._samples):,} observed times: use .sf, .cdf or .ppf>"

    def mean(self) -> Estimate:
        """E X."""
        return clipped(mean_of(self._samples))

    def cdf(self, t: ArrayLike) -> Estimate:
        """P(X ≤ t)."""
        x = check.numbers("t", t, infinite=True) + self._tie
        below = np.array([np.searchsorted(batch, x, "right") for batch in self._batches])
        sizes = np.reshape([len(batch) for batch in self._batches], (-1, *[1] * x.ndim))
        return chance(ratio(below, sizes), len(self._samples))

    def sf(self, t: ArrayLike) -> Estimate:
        """P(X > t)."""
        below = self.cdf(t)
        return Estimate(1 - below.value, 1 - below.high, 1 - below.low)

    def ppf(self, q: ArrayLike) -> Estimate:
        """The q-quantile. Its interval is that of the cdf there, mapped back to times."""
        p = levels(q)
        value = np.quantile(self._samples, p, method="inverted_cdf")
        below = self.cdf(value)
        half = np.maximum(below.high - below.value, below.value - below.low)
        ends = np.clip([p - half, p + half], 0, 1)
        low, high = np.quantile(self._samples, ends, method="inverted_cdf")
        return Estimate(value, np.where(p < half, 0, low), np.where(p + half > 1, np.inf, high))


class ObservedCounts:
    """The distribution of a number of customers; weights[b, n] is how much batch b saw of n."""

    def __init__(self, weights: NDArray[np.float64], trials: int) -> None:
        self._weights = np.pad(weights, [(0, 0), (1, 1)])  # columns for "below 0" and "above all"
        self._sizes, self._trials = weights.sum(axis=1), trials

    def __repr__(self) -> str:
        return "<observed distribution of a number of customers: use .pmf, .sf or .cdf>"

    def mean(self) -> Estimate:
        """E N."""
        n = np.arange(self._weights.shape[1]) - 1
        return clipped(ratio(self._weights @ n, self._sizes))

    def pmf(self, n: ArrayLike) -> Estimate:
        """P(N = n)."""
        x = check.numbers("n", n, infinite=True)
        return self._look_up(self._weights, np.where(x == np.floor(x), x, -1))

    def cdf(self, n: ArrayLike) -> Estimate:
        """P(N ≤ n)."""
        return self._look_up(self._weights.cumsum(axis=1), check.numbers("n", n, infinite=True))

    def sf(self, n: ArrayLike) -> Estimate:
        """P(N > n)."""
        below = self._weights.cumsum(axis=1)
        return self._look_up(below[:, -1:] - below, check.numbers("n", n, infinite=True))

    def _look_up(self, table: Floats, n: Floats) -> Estimate:
        column = np.clip(np.floor(n) + 1, 0, table.shape[1] - 1).astype(int)
        sizes = self._sizes.reshape(-1, *[1] * n.ndim)
        return chance(ratio(table[:, column], sizes), self._trials)
