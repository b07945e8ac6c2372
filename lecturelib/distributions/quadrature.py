"""Transforms and cut-off moments of laws that have no formula for them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.polynomial.polynomial import polyvander

from lecturelib.validation import Floats

DEGREE = 15  # of the polynomial that stands for the tail on each panel
TAYLOR = 24  # terms of exp(−z) that give full precision for |z| ≤ 2
MOST_PANELS = 4000
MOST_TERMS = 2**20

NODES, WEIGHTS = legendre.leggauss(DEGREE + 1)
TO_LEGENDRE = np.linalg.inv(legendre.legvander(NODES, DEGREE))


class TailIntegrals:
    """Integrals of a tail P(X > x) against exp(−θx) and against powers of x.

    The tail is bounded even where the density is not. It is replaced by a polynomial on each of
    a set of panels, which double in width towards infinity and are halved wherever the fit is
    poor. A polynomial times exp(−θx) integrates exactly, however fast it oscillates.
    """

    def __init__(self, sf: Callable[[Floats], Floats], low: float, high: float, median: float):
        self.sf = sf
        self.edges = self._refine(self._first_edges(low, high, median))
        self.half = np.diff(self.edges) / 2
        fit = sf(_points(self.edges[:-1], self.edges[1:], NODES)) @ TO_LEGENDRE.T

        # Derivatives of each polynomial at the two ends of its panel, mapped to [−1, 1].
        derivatives = [legendre.legder(fit.T, j) for j in range(DEGREE + 1)]
        self.at_start = np.array([legendre.legval(-1.0, d) for d in derivatives])
        self.at_end = np.array([legendre.legval(1.0, d) for d in derivatives])

        # Taylor coefficients in θ of the integral over each panel, and over all left of an edge.
        nodes, weights = legendre.leggauss(TAYLOR)
        weighted = legendre.legval(nodes, fit.T) * weights
        exp_series = np.cumprod([1.0, *(-1 / np.arange(1, TAYLOR))])
        self.series = (weighted @ polyvander(nodes, TAYLOR - 1) * exp_series).T
        self.head = np.zeros((TAYLOR, len(self.edges)))
        for i, x in enumerate(_points(self.edges[:-1], self.edges[1:], nodes)):
            start, end = self.edges[i : i + 2]
            panel = self.half[i] * weighted[i] @ polyvander(x / end, TAYLOR - 1) * exp_series
            self.head[:, i + 1] = self.head[:, i] * (start / end) ** np.arange(TAYLOR) + panel

    def _first_edges(self, low: float, high: float, median: float) -> Floats:
        """Edges that double their distance from `low`, until the tail is spent."""
        powers = np.arange(-100 if low == 0 else 0, 201)
        edges = np.minimum(low + (median - low) * 2.0**powers, high)
        edges = np.unique([0.0, low, *edges])
        tail = np.nan_to_num(self.sf(edges))
        only_rounding = (tail[:-1] < 1e-9) & (tail[1:] >= tail[:-1])
        spent = np.flatnonzero((tail[:-1] < 1e-60) | only_rounding)
        return edges[: max(spent[0], 1) + 1] if spent.size else edges

    def _refine(self, edges: Floats) -> Floats:
        start, end = edges[:-1], edges[1:]
        at_ends = legendre.legvander([-1.0, 1.0], DEGREE) @ TO_LEGENDRE
        while start.size and edges.size < MOST_PANELS:
            tail = self.sf(_points(start, end, NODES))
            ends = self.sf(np.column_stack([start, end]))
            error = np.abs(np.hstack([tail @ at_ends.T - ends, tail @ TO_LEGENDRE[-2:].T]))
            poor = error.max(axis=1) * (end - start) > 2e-14 * end
            middle = (start[poor] + end[poor]) / 2
            start, end = np.r_[start[poor], middle], np.r_[middle, end[poor]]
            edges = np.union1d(edges, middle)
        return edges

    def moment(self, k: int, u: Floats) -> Floats:
        """∫₀ᵘ k xᵏ⁻¹ P(X > x) dx, by Gauss's rule on each panel."""

        def integral(start: Floats, end: Floats) -> Floats:
            x = _points(start, end, NODES)
            return (k * x ** (k - 1) * self.sf(x)) @ WEIGHTS * (end - start) / 2

        u = np.minimum(u, self.edges[-1])
        panel = np.searchsorted(self.edges, u, side="right") - 1
        edges = self.edges[: panel.max() + 1]
        before = np.r_[0, np.cumsum(integral(edges[:-1], edges[1:]))]
        return before[panel] + integral(edges[panel], u)

    def laplace(self, theta: Any) -> Any:
        """∫₀^∞ exp(−θx) P(X > x) dx, for Re θ ≥ 0 or a bounded X."""
        if theta.size > 1000:  # in pieces that fit the processor's cache
            pieces = np.array_split(theta, theta.size // 500)
            return np.concatenate([self.laplace(piece) for piece in pieces])
        # One Taylor series covers |θ|x ≤ 2, and nothing is left beyond Re θx = 40.
        first = np.searchsorted(self.edges, 2 / np.maximum(abs(theta), 1e-300), side="right") - 1
        last = np.searchsorted(self.edges[:-1], 40 / np.maximum(theta.real, 1e-300))
        total = _horner(self.head, first, theta * self.edges[first])

        count = np.maximum(last - first, 0)
        which = np.repeat(np.arange(theta.size), count)
        panel = np.arange(which.size) + np.repeat(first + count - np.cumsum(count), count)
        z = theta[which] * self.half[panel]
        part = self.half[panel] * np.exp(-theta[which] * self.edges[panel])
        small = np.abs(z) <= 2
        part[small] *= np.exp(-z[small]) * _horner(self.series, panel[small], z[small])
        z, panel = z[~small], panel[~small]  # these are integrated by parts, DEGREE + 1 times
        ends = [_horner(end, panel, 1 / z) for end in (self.at_start, self.at_end)]
        part[~small] *= (ends[0] - np.exp(-2 * z) * ends[1]) / z
        np.add.at(total, which, part)
        return total


def lattice_laplace(pmf: Callable[[Floats], Floats], theta: Any) -> Any:
    """Σ pmf(n) exp(−θn) over n = 0, 1, …, with terms added until the rest cannot matter."""
    slowest = theta.real[theta != 0].min(initial=np.inf)
    side = 8
    while True:
        probs = pmf(np.arange(side**2, dtype=float))
        rest = max(1 - probs.sum(), 0)
        last = probs[side**2 // 2 :].sum()
        died_out = rest < 1e-9 and (last < 1e-16 if slowest >= 0 else last == 0)
        if died_out or (slowest >= 0 and rest * np.exp(-slowest * side**2) < 1e-14):
            break
        if side**2 >= MOST_TERMS:
            raise ValueError(
                f"theta has a real part of {slowest:g}, too near 0 for a law with so long a "
                f"tail: the transform needs more than {MOST_TERMS:,} terms"
            )
        side *= 2
    table = probs.reshape(side, side)  # n = side·i + j needs only 2·side exponentials
    i, j = np.flatnonzero(table.any(axis=1)), np.arange(side)
    total = (np.exp(-np.outer(theta, side * i)) @ table[i] * np.exp(-np.outer(theta, j))).sum(1)
    return np.where(theta == 0, 1, total)


def _points(start: Floats, end: Floats, nodes: Floats) -> Floats:
    """`nodes`, moved from [−1, 1] to each panel."""
    return start[:, None] + np.outer(end - start, (nodes + 1) / 2)


def _horner(coefficients: Floats, column: Any, z: Any) -> Any:
    """Σⱼ coefficients[j, column] zʲ."""
    total = np.zeros_like(z)
    for row in coefficients[::-1]:
        total *= z
        total += row[column]
    return total
