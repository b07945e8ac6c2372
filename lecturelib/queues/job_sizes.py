"""Averages and integrals over the sizes of jobs, for laws with a density or with atoms."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from lecturelib.distributions.base import Law
from lecturelib.distributions.discrete import Discrete
from lecturelib.validation import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def _gauss(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """The points and weights of Gauss's rule, a row for each interval."""
    half = (end - start)[:, None] / 2
    return start[:, None] + half * (_NODES + 1), half * _WEIGHTS


def listed(law: Law) -> Law:
    """A law with a density as it is, and any other as a list of its values.

    An endless lattice keeps its first 65,536 values, and the rest are gathered at their mean.
    """
    if atoms := law._atoms():
        return Discrete(*atoms)
    try:
        law.pdf(1.0)
    except TypeError:
        x = law.support()[0] + np.arange(2.0**16)
        p = law.pmf(x)
        rest = max(1 - p.sum(), 1e-300)
        beyond = (law.mean() - p @ x) / rest if rest > 1e-14 else 0
        return Discrete(np.r_[x, np.clip(beyond, x[-1] + 1, 1e100)], np.r_[p, rest])
    return law


class JobSizes:
    """Sizes `x` and weights `p` with E g(S) = Σ p g(x), and `edges` between which all is smooth."""

    def __init__(self, law: Law) -> None:
        self.law, self.atoms = law, law._atoms()
        if self.atoms:
            self.x, self.p = self.atoms
            self.edges = np.union1d(0, self.x)
            return
        (low, high), edges = law.support(), law._tail.edges
        self.median = law.ppf(1 - law.sf(0.0) / 2)
        edges = edges[(edges - low > 1e-9 * (self.median - low)) | (edges <= low)]
        if high < math.inf:  # under heavy load the largest jobs fare far worse than the next
            edges = np.union1d(edges, high - (high - low) * 0.5 ** np.arange(1, 30))
        self.edges = np.union1d(edges, (edges[1:-1] + edges[2:]) / 2)
        x, weights = _gauss(self.edges[:-1], self.edges[1:])
        p = weights * np.minimum(law.pdf(x), 1e300 / np.maximum(weights, 1))
        # Next to a pole of the density the rule is poor; the tail has each interval's true mass.
        mass, found = -np.diff(law.sf(self.edges)), p.sum(axis=1)
        poor = (np.abs(found - mass) > 1e-13) & (found > 0)
        p[poor] *= (mass[poor] / found[poor])[:, None]
        x, p = np.r_[0, x.ravel()], np.r_[law.pmf(0.0), p.ravel()]
        self.x, self.p = x[p > 0], p[p > 0]

    def integral(self, g: Callable[[Floats], Floats], u: Floats) -> Floats:
        """∫₀ᵘ g(t) dt for each u."""
        edges = np.union1d(self.edges[self.edges <= u.max(initial=0)], u)
        t, weights = _gauss(edges[:-1], edges[1:])
        return np.r_[0, np.cumsum((g(t) * weights).sum(axis=1))][np.searchsorted(edges, u)]

    @cached_property
    def mean_inverse(self) -> float:
        """E[1/S]. It is infinite unless the density falls to 0 at 0, say like x^β with β > 0."""
        if self.x[0] == 0:
            return math.inf
        if self.atoms or self.law.support()[0] > 0:
            return float(self.p @ (1 / self.x))
        first = self.edges[1]
        near, nearer = self.law.pdf([first, first / 2])
        beta = math.log2(near / nearer) if nearer > 0 else math.inf
        later = self.x > first
        return float(near / beta + self.p[later] @ (1 / self.x[later])) if beta > 1e-6 else math.inf
