"""Markov chains in discrete time."""

from bisect import bisect_right
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lecturelib import validation as check
from lecturelib.distributions.arguments import generator
from lecturelib.markov.states import MAX_JUMPS, FiniteStates, after_steps
from lecturelib.tables import Table
from lecturelib.validation import Floats


class MarkovChain(FiniteStates):
    """A chain that steps from state i to state j with probability P[i][j].

    The law after n steps is p(n) = p(0) Pⁿ, and a stationary law solves π = π P.

    >>> channel = MarkovChain([[0.9, 0.1], [0.4, 0.6]], states=["good", "bad"])
    >>> channel.distribution("bad", 2)
    array([0.6, 0.4])
    >>> channel.stationary()
    array([0.8, 0.2])
    >>> channel.hitting_times("bad")
    array([10.,  0.])
    """

    P: Floats

    def __init__(self, P: Any, *, states: Iterable[Hashable] | None = None) -> None:
        P = self._read("P", P, states)
        for i, row in enumerate(P):
            if row.min() < 0:
                raise ValueError(f"in P, {self._row(i)} has a negative probability, {row.min():g}")
            if abs(row.sum() - 1) > check.SUM_TOLERANCE:
                raise ValueError(f"in P, {self._row(i)} must sum to 1, not {row.sum():.10g}")
        self._keep("P", P / P.sum(axis=1, keepdims=True))

    def distribution(self, start: Any, steps: Any) -> Floats:
        """p(0) Pⁿ, from a state or a law. A list of step counts gives one row for each."""
        law, now = self._start(start), 0
        wanted = [check.whole("steps", n) for n in np.ravel(steps)]
        laws = {}
        for n in sorted(wanted):
            law, now = after_steps(law, self.P, n - now), n
            laws[n] = law
        return np.reshape([laws[n] for n in wanted], (*np.shape(steps), len(law)))

    def period(self, state: Any) -> int:
        """The greatest common divisor of the lengths of all round trips; 0 if there is none."""
        from scipy.sparse.csgraph import shortest_path

        k = self._find("state", state)
        members = next(members for members, _ in self._classes if k in members)
        arrows = self.P[np.ix_(members, members)] > 0
        depth = shortest_path(arrows, unweighted=True, indices=0).astype(int)
        i, j = np.nonzero(arrows)
        return int(np.gcd.reduce(depth[i] + 1 - depth[j]))

    def return_times(self) -> Floats:
        """Mean steps from each state back to itself: 1/π_i in its class, inf if transient."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self._balance

    def reversed(self) -> "MarkovChain":
        """The stationary chain with time running backwards: p'_ij = π_j p_ji / π_i."""
        return MarkovChain(self._reversed_arrows() + np.diag(np.diag(self.P)), states=self.states)

    def sample_path(self, start: Any, steps: int, *, seed: Any = None) -> NDArray[Any]:
        """The states X_0, X_1, …, X_steps of one run."""
        steps = check.whole("steps", steps, most=MAX_JUMPS)
        rng = generator(seed)
        path = [int(rng.choice(len(self.P), p=self._start(start)))]
        for u in rng.random(steps).tolist():
            path.append(bisect_right(self._cdf[path[-1]], u))
        return self._named(path)

    @cached_property
    def _cdf(self) -> list[list[float]]:
        sums = self.P.cumsum(axis=1)
        return (sums / sums[:, -1:]).tolist()

    def _repr_html_(self) -> str:
        classes = self.classes()
        rows = [[f"{c}"[:80], self.recurrence(c[0]), self.period(c[0]) or "none"] for c in classes]
        title = f"Markov chain on {len(self.states)} states"
        return Table(["class", "recurrence", "period"], rows, title=title)._repr_html_()
