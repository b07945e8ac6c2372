"""Markov processes in continuous time."""

import math
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lecturelib import validation as check
from lecturelib.distributions.arguments import amounts, generator
from lecturelib.markov.chain import MarkovChain
from lecturelib.markov.states import MAX_JUMPS, MAX_STATES, FiniteStates, after_steps
from lecturelib.tables import Table
from lecturelib.validation import Floats


class MarkovProcess(FiniteStates):
    """A process that jumps from state i to state j at rate Q[i][j]. Each row of Q sums to 0.

    The law at time t is p(t) = p(0) exp(Qt), and a stationary law solves π Q = 0.

    >>> machine = MarkovProcess([[-1, 1], [4, -4]], states=["up", "down"])
    >>> machine.stationary()
    array([0.8, 0.2])
    >>> machine.distribution("up", 0.2).round(4)
    array([0.8736, 0.1264])
    >>> machine.jump_chain().stationary()
    array([0.5, 0.5])
    """

    Q: Floats

    def __init__(self, Q: Any, *, states: Iterable[Hashable] | None = None) -> None:
        Q = self._read("Q", Q, states)
        rates = Q - np.diag(np.diag(Q))
        for i, row in enumerate(rates):
            if row.min() < 0:
                raise ValueError(
                    f"in Q, {self._row(i)} has a negative rate, {row.min():g}, "
                    f"to state {self.states[row.argmin()]!r}"
                )
            if abs(Q[i].sum()) > check.SUM_TOLERANCE * row.sum():
                raise ValueError(
                    f"in Q, {self._row(i)} must sum to 0, not {Q[i].sum():.10g}: "
                    f"its diagonal entry should be {0 - row.sum():.10g}"
                )
        self._keep("Q", rates - np.diag(rates.sum(axis=1)))

    @classmethod
    def from_rates(
        cls, rates: Mapping[tuple[Any, Any], float], *, states: Iterable[Hashable] | None = None
    ) -> "MarkovProcess":
        """The process with the arrows {(from, to): rate}; states in order of first mention.

        >>> MarkovProcess.from_rates({("up", "down"): 1, ("down", "up"): 4}).Q
        array([[-1.,  1.],
               [ 4., -4.]])
        """
        pairs = list(rates) if isinstance(rates, Mapping) else []
        if not pairs or not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
            raise TypeError(f"rates must be a dict {{(from, to): rate}}, not {rates!r:.80}")
        names = list(dict.fromkeys(s for p in pairs for s in p) if states is None else states)
        n = check.whole("the number of states", len(names), most=MAX_STATES)
        still, Q = cls(np.zeros((n, n)), states=names), np.zeros((n, n))
        for pair, rate in rates.items():
            i, j = (still._find(f"each end of {pair}", state) for state in pair)
            Q[i, j] = check.nonnegative(f"the rate of {pair}", rate) * (i != j)
        return cls(Q - np.diag(Q.sum(axis=1)), states=names)

    def jump_chain(self) -> MarkovChain:
        """The states visited, without the times: p_ij = q_ij / q_i. An absorbing state stays."""
        q = -np.diag(self.Q)
        P = (self._arrows + np.diag(q == 0)) / np.where(q > 0, q, 1)[:, None]
        return MarkovChain(P, states=self.states)

    def uniformized(self, rate: float | None = None) -> MarkovChain:
        """The chain P = I + Q/rate, which steps at the ticks of a Poisson clock of that rate."""
        fastest = -self.Q.min()
        rate = check.positive("rate", (fastest or 1) if rate is None else rate)
        if rate < fastest * (1 - 1e-12):
            raise ValueError(f"rate must be at least {fastest:g}, the fastest exit, not {rate:g}")
        P = np.eye(len(self.Q)) + self.Q / max(rate, fastest)
        return MarkovChain(P, states=self.states)

    def distribution(self, start: Any, time: Any) -> Floats:
        """p(0) exp(Qt), from a state or a law. A list of times gives one row for each."""
        law = self._start(start)
        times = amounts("time", time).ravel()
        P, ticks = self.uniformized().P, -self.Q.min() * times
        laws, few = np.empty((len(times), len(law))), ticks <= 2000
        laws[few] = _poisson_mixture(law, P, ticks[few])
        for k in np.flatnonzero(~few):  # exp(Qt) = exp(Qt/n)ⁿ
            n = math.ceil(ticks[k])
            short = _poisson_mixture(np.eye(len(P)), P, ticks[[k]] / float(n))[0]
            laws[k] = after_steps(law, short, n)
        return laws.reshape(*np.shape(time), len(law))

    def return_times(self) -> Floats:
        """Mean time between entries into each state, 1/(π_i q_i); inf if they come to an end."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / (self._balance * self._arrows.sum(axis=1))

    def reversed(self) -> "MarkovProcess":
        """The stationary process with time running backwards: q'_ij = π_j q_ji / π_i."""
        return MarkovProcess(self._reversed_arrows() + np.diag(np.diag(self.Q)), states=self.states)

    def sample_path(
        self, start: Any, until: float, *, seed: Any = None
    ) -> tuple[Floats, NDArray[Any]]:
        """One run as (times, states): states[k] holds from times[k] to times[k + 1].

        The times start at 0 and end at `until`, where the last state is repeated.
        """
        rng, q, cdf = generator(seed), (-np.diag(self.Q)).tolist(), self.jump_chain()._cdf
        first = int(rng.choice(len(q), p=self._start(start)))
        times, path = jumps(
            first, until, q.__getitem__, lambda i, u: bisect_right(cdf[i], u), min(q), rng
        )
        return times, self._named(path)

    def _repr_html_(self) -> str:
        rows = [[f"{c}"[:80], self.recurrence(c[0])] for c in self.classes()]
        title = f"Markov process on {len(self.states)} states"
        return Table(["class", "recurrence"], rows, title=title)._repr_html_()


def jumps(
    start: int,
    until: float,
    rate: Callable[[int], float],
    onward: Callable[[int, float], int],
    slowest: float,
    rng: np.random.Generator,
) -> tuple[Floats, NDArray[np.int_]]:
    """Stay in i for an exponential time at rate(i) ≥ `slowest`, then go to onward(i, uniform)."""
    until, times, path = check.positive("until", until), [0.0], [start]
    most = MAX_JUMPS if slowest * until < MAX_JUMPS else 0
    while (q := rate(path[-1])) > 0 and (t := times[-1] + rng.exponential() / q) < until:
        if len(path) > most:
            raise ValueError(f"until is too late: a path has at most {MAX_JUMPS:,} jumps")
        times.append(t)
        path.append(onward(path[-1], rng.random()))
    return np.array([*times, until]), np.array([*path, path[-1]])


def _poisson_mixture(start: Floats, P: Floats, means: Floats) -> Floats:
    """Uniformisation: Σ_k e^(−m) m^k / k! · start P^k, for each mean number of ticks m."""
    from scipy.special import gammaln, xlogy

    most = means.max(initial=0)
    k = np.arange(int(most + 9 * math.sqrt(most) + 20))  # the rest weighs less than 1e-17
    weights = np.exp(xlogy(k, means[:, None]) - means[:, None] - gammaln(k + 1))
    weights /= weights.sum(axis=1, keepdims=True)
    total = np.zeros((len(means), *start.shape))
    for weight in weights.T:
        total += np.multiply.outer(weight, start)
        start = start @ P
    return total
