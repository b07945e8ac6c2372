"""Building blocks for the laws of waiting and response times."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lecturelib.distributions.base import Law
from lecturelib.validation import Floats


class Derived(Law):
    """A law that a model has worked out. It has no parameters to show."""

    def __repr__(self) -> str:
        return f"<law with mean {self.mean():.6g}>"


class Sometimes(Derived):
    """With probability `prob` a draw from the continuous law `delay`, and otherwise 0."""

    def __init__(self, prob: float, delay: Law):
        self._prob, self._delay = prob, delay

    def _moment(self, k: int) -> float:
        return self._prob * self._delay.moment(k)

    def _sf(self, x: Floats) -> Floats:
        return self._prob * self._delay.sf(x)

    def _pdf(self, x: Floats) -> Floats:
        return self._prob * self._delay.pdf(x)

    def _laplace(self, theta: Any) -> Any:
        return 1 - self._prob + self._prob * self._delay.laplace(theta)


class Response(Derived):
    """W + S for a service time with finitely many values: P(T > t) = Σ P(S = v) P(W > t − v)."""

    def __init__(self, wait: Law, service: Law):
        self._wait, self._service = wait, service

    def support(self) -> tuple[float, float]:
        """From the shortest service time upwards."""
        return self._service.support()[0], self._service.support()[1] + self._wait.support()[1]

    def _moment(self, k: int) -> float:
        return moment_of_sum(self._wait, self._service, k)

    def _laplace(self, theta: Any) -> Any:
        return self._wait.laplace(theta) * self._service.laplace(theta)

    def _sf(self, x: Floats) -> Floats:
        return self._shifted(self._wait.sf, x)

    def _pdf(self, x: Floats) -> Floats:
        return self._shifted(self._wait.pdf, x)

    def _pmf(self, x: Floats) -> Floats:
        return self._shifted(self._wait.pmf, x)

    def _shifted(self, function: Any, x: Floats) -> Floats:
        atoms = self._service._atoms()
        assert atoms is not None
        values, probs = atoms
        left = x[:, None] - values
        left[np.abs(left) < 1e-15 * values] = 0  # 0.3 − 3 × 0.1 is not below 0
        return (function(left) * probs).sum(axis=1)


def moment_of_sum(first: Law, second: Law, k: int) -> float:
    """E (X + Y)ᵏ for independent X and Y, by the binomial theorem."""
    if math.inf in (first.moment(k), second.moment(k)):
        return math.inf
    return sum(math.comb(k, j) * first.moment(j) * second.moment(k - j) for j in range(k + 1))


def moment_of_ladder(heights: Sequence[float], slack: float) -> float:
    """E Wᵏ, where W is 0 with probability `slack`, and otherwise a height H plus a fresh W.

    `heights` lists (1 − slack) E Hʲ for j = 1, …, k. This is Takács's recursion.
    """
    if heights[-1] == math.inf:
        return math.inf
    moments = [1.0]
    for k in range(1, len(heights) + 1):
        terms = (math.comb(k, j) * heights[j - 1] * moments[k - j] for j in range(1, k + 1))
        moments.append(sum(terms) / slack)
    return moments[-1]


def residual_transform(law: Law, theta: Any) -> Any:
    """(L(θ) − 1 + θ E X) / θ², the transform of E (X − x)⁺. Near θ = 0 it takes Taylor's series."""
    mean = law.mean()
    with np.errstate(all="ignore"):
        result = (mean - law._tail_laplace(np.where(theta == 0, 1 / mean, theta))) / theta
    if np.abs(theta).min() * mean < 1e-4 and law.moment(4) < math.inf:
        second, third, fourth = (law.moment(k) for k in (2, 3, 4))
        near = np.abs(theta) * fourth < 4e-4 * third
        result[near] = second / 2 - theta[near] * (third / 6 - theta[near] * fourth / 24)
    return result
