"""The laws of M/G/1, by numerical inversion of their transforms."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from lecturelib.distributions.base import Law
from lecturelib.distributions.inversion import invert_laplace, invert_pgf
from lecturelib.distributions.roots import first_root
from lecturelib.queues.mg1_transforms import Transforms
from lecturelib.queues.waits import MOST_STEPS, Response, within
from lecturelib.validation import Floats

MOST_COEFFICIENTS = 2**19
ANGLES = np.pi * (np.arange(56) + 0.5) / 56  # of Chebyshev's nodes
#: Shares of P(X > 0) at which rounding errors begin to show in a heavy tail, and drown it.
FAINT, DROWNED = 1e-6, 1e-10


def _interpolated(transform: Callable[[Any], Any], t: Floats, terms: int | None = None) -> Any:
    """`invert_laplace` at many times, from its values at 56 if a polynomial in log t fits them."""
    if t.size < 2 * ANGLES.size or not 1.001 < t.max() / t.min() < 1e4:
        return invert_laplace(transform, t, terms)
    logs = np.log(t)
    nodes = logs.min() + np.ptp(logs) * (1 + np.cos(ANGLES)) / 2
    known = invert_laplace(transform, np.exp(nodes), terms)
    last = np.cos(np.outer(ANGLES.size - np.arange(1, 5), ANGLES)) @ known * 2 / ANGLES.size
    if np.abs(last).max() > 1e-10 * np.abs(known).max():
        return invert_laplace(transform, t, terms)
    weights = np.sin(ANGLES) * (-1) ** np.arange(ANGLES.size) / (logs[:, None] - nodes + 1e-100)
    return weights @ known / weights.sum(axis=1)  # the barycentric formula


def _time_of(level: float, tail: Any, scale: float, accuracy: float) -> float:
    return first_root(lambda t: level - tail(np.array([t]))[0], scale, accuracy)


class Inverted(Law):
    """A time of which we know the transform of the tail (`_tail_laplace`) and of the density."""

    def __init__(self, queue: Transforms):
        self._queue, self._lam, self._service = queue, queue.lam, queue.service

    def _density_laplace(self, theta: Any) -> Any:
        raise NotImplementedError

    def _at_zero(self) -> tuple[float, float]:
        """P(X > 0), and the density just above 0."""
        raise NotImplementedError

    def _plain_service(self) -> tuple[float, float]:
        """w and r such that w exp(−rt) P(S > t) is the part of the tail that is as rough as S.

        Inversion is poor at kinks, so that part is taken out and added back as it is.
        """
        return 0.0, 0.0

    def _laplace(self, theta: Any) -> Any:
        return 1 - self._at_zero()[0] + self._density_laplace(self._convergent(theta) + 0j)

    def _sf(self, x: Floats) -> Floats:
        start = self._at_zero()[0]
        times, place = np.unique(x, return_inverse=True)
        tail = self._inverted_tail(times)
        if tail.min() < 2 * FAINT * start and (table := self._faint_tail):
            far = times >= math.exp(table.x[0])
            tail[far] = np.nan_to_num(np.exp(table(np.log(times[far]).clip(table.x[0]))))
        tail = np.where(times < self.support()[0], 1.0, np.minimum(tail, start))
        return np.minimum.accumulate(tail)[place]

    def _inverted_tail(self, t: Floats) -> Floats:
        rough = self._service.sf, self._service._tail_laplace
        return self._invert(t, self._at_zero()[0], self._tail_laplace, *rough)

    @cached_property
    def _faint_tail(self) -> Any:
        """If no rate of decay is known, one falling curve, in logarithms, from FAINT to DROWNED."""
        from scipy.interpolate import PchipInterpolator

        if self._decay_rate() or self._queue.discrete:
            return None
        start, inverted = self._at_zero()[0], self._inverted_tail
        first = _time_of(start * FAINT, inverted, self._service.mean(), 1e-2)
        last = first < math.inf and _time_of(start * DROWNED, inverted, first, 1e-2)
        if not first < last < math.inf:
            return None
        t = np.geomspace(first, last, 96)
        tail = np.minimum.accumulate(inverted(t)).clip(start * DROWNED / 2)
        return PchipInterpolator(np.log(t), np.log(tail), extrapolate=False)

    def _pdf(self, x: Floats) -> Floats:
        rough = self._service.pdf, self._service._laplace
        density = self._invert(x, self._at_zero()[1], self._density_laplace, *rough)
        return np.where(x < self.support()[0], 0.0, density)

    def _ppf(self, q: Floats) -> Floats:
        """For a few percentiles, Brent's method needs far fewer inversions than bisection."""
        if 1 - q.max() < 9.9 * DROWNED * self._at_zero()[0] and not self._decay_rate():
            raise ValueError(f"q must be at most 1 − 1e-9 with service {self._service!r}")
        if q.size > 4:
            return super()._ppf(q)
        mean, atom = self._service.mean(), self.cdf(0)
        return np.array([_time_of(1 - p, self.sf, mean, 1e-11) if p > atom else 0 for p in q])

    def _invert(
        self, t: Floats, start: float, whole: Any, part: Any, part_transform: Any
    ) -> Floats:
        smooth = self._service.support() == (0, math.inf)
        weight, rate = (0.0, 0.0) if smooth else self._plain_service()
        # Nearly constant service makes ripples that a short series would miss without noticing.
        scv = self._service.scv()
        terms = None if scv > 0.1 else round(80 + 3 / max(scv, 0.002))

        def rest(theta: Any) -> Any:
            flat = theta.ravel()
            known = weight and weight * part_transform(flat + rate)
            return (whole(flat) - known).reshape(theta.shape)

        mean = self._service.mean()
        result, later = np.full(t.shape, start), t > 1e-100 * mean
        t = np.minimum(t[later], 1e100 * mean)
        values = (_interpolated if smooth else invert_laplace)(rest, t, terms)
        # A tiny value drowns in rounding errors, but exp(γt) times it is not tiny.
        if (tiny := (values < 1e-5) & (t > mean)).any() and (decay := self._decay_rate()):
            values[tiny] = 0
            tiny &= decay * t < 700
            scaled = invert_laplace(lambda theta: rest(theta - decay), t[tiny], terms)
            values[tiny] = scaled * np.exp(-decay * t[tiny])
        result[later] = values + (weight and weight * np.exp(-rate * t) * part(t))
        return result


class FcfsWait(Inverted):
    """L_W(θ) = (1 − ρ) θ / (θ − λ + λ L_S(θ))."""

    def _tail_laplace(self, theta: Any) -> Any:
        return self._queue.fcfs_tail(theta)

    def _density_laplace(self, theta: Any) -> Any:
        busy = self._lam * self._service._tail_laplace(theta)
        return (1 - self._queue.rho) * busy / self._queue.slack(theta)

    def _at_zero(self) -> tuple[float, float]:
        return self._queue.rho, (1 - self._queue.rho) * self._lam * self._service.sf(0.0)

    def _decay_rate(self) -> float:
        return self._queue.fcfs_decay

    def _moment(self, k: int) -> float:
        return self._queue.fcfs_moment(k)


class LcfsWait(Inverted):
    """L_W(θ) = 1 − ρ + λ (1 − L_B(θ)) / ξ, with ξ = θ + λ − λ L_B(θ)."""

    def _tail_laplace(self, theta: Any) -> Any:
        return self._queue.fcfs_tail(self._queue.xi(theta))

    def _density_laplace(self, theta: Any) -> Any:
        return self._lam * self._service._tail_laplace(self._queue.xi(theta))

    def _at_zero(self) -> tuple[float, float]:
        return self._queue.rho, self._lam * self._service.sf(0.0)

    def _decay_rate(self) -> float:
        return self._queue.busy_decay

    def _moment(self, k: int) -> float:
        return self._queue.lcfs_moment(k)


class InvertedResponse(Response, Inverted):
    """L_T(θ) = L_W(θ) L_S(θ)."""

    _wait: Inverted

    def __init__(self, wait: Inverted, service: Law):
        super().__init__(wait, service)
        self._queue, self._lam = wait._queue, wait._lam

    def _tail_laplace(self, theta: Any) -> Any:
        service = self._service._tail_laplace(theta)
        return service + (1 - theta * service) * self._wait._tail_laplace(theta)

    def _density_laplace(self, theta: Any) -> Any:
        wait = 1 - self._queue.rho + self._wait._density_laplace(theta)
        return wait * self._service._laplace(theta)

    def _at_zero(self) -> tuple[float, float]:
        return 1.0, (1 - self._queue.rho) * self._service.pdf(0.0)

    def _plain_service(self) -> tuple[float, float]:
        return 1 - self._queue.rho, 0.0  # those who do not wait

    def _decay_rate(self) -> float:
        return self._wait._decay_rate()


class BusyPeriod(Inverted):
    """L_B(θ) = L_S(θ + λ − λ L_B(θ))."""

    def support(self) -> tuple[float, float]:
        """From the shortest service time upwards."""
        return self._service.support()[0], math.inf

    def _tail_laplace(self, theta: Any) -> Any:
        xi = self._queue.xi(theta)
        return self._service._tail_laplace(xi) / self._queue.slack(xi)

    def _density_laplace(self, theta: Any) -> Any:
        return self._service._laplace(self._queue.xi(theta))

    def _laplace(self, theta: Any) -> Any:
        return self._density_laplace(self._convergent(theta) + 0j)

    def _at_zero(self) -> tuple[float, float]:
        if self._queue.discrete:
            raise ValueError(
                "the busy period has too many atoms to list: round the values of service to "
                f"multiples of one step, with at most {MOST_STEPS:,} steps up to the largest"
            )
        return 1.0, self._service.pdf(0.0)

    def _plain_service(self) -> tuple[float, float]:
        return 1.0, self._lam  # nobody arrives during the first service

    def _decay_rate(self) -> float:
        return self._queue.busy_decay

    def _moment(self, k: int) -> float:
        return self._queue.busy_moment(k)


class CountTail:
    """n ↦ P(X > n), from a function that gives Σ P(X > n) zⁿ, and P(X > n) ≤ bound · exp(−decay n).

    What is inverted is P(X > n) over its bound, so that a light tail keeps its relative accuracy.
    """

    def __init__(self, series: Callable[[Any], Any], decay: float, bound: float, most: int):
        self.series, self.decay, self.bound, self.most = series, decay, bound, most
        self.table = np.empty(0)

    def __call__(self, n: Floats) -> Floats:
        wanted = (n >= 0) & (self.decay * n < 700)
        within(last := n[wanted].max(initial=0), self.most)
        if last >= len(self.table):
            k, stretch = np.arange(2 ** max(int(last).bit_length(), 6)), math.exp(self.decay)
            scaled = invert_pgf(lambda z: self.series(stretch * z) / self.bound, k)
            tail = scaled * self.bound * np.exp(-self.decay * k)
            self.table = np.minimum.accumulate(np.r_[self.table, tail[len(self.table) :]])
        return np.where(wanted, self.table[np.where(wanted, n, 0).astype(int)], n < 0)


class InSystem(Law):
    """G_N(z) = L_T(λ(1 − z)) with the FCFS response time T; likewise G_Nq(z) = L_W(λ(1 − z))."""

    _integer = True

    def __init__(self, queue: Transforms):
        lam = queue.lam
        self._queue, self._response = queue, Response(FcfsWait(queue), queue.service)
        decay = math.log1p(queue.fcfs_decay / lam)
        self._waiting = CountTail(
            lambda z: lam * queue.fcfs_tail(lam * (1 - z)), decay, 1.0, MOST_COEFFICIENTS
        )

    def _sf(self, x: Floats) -> Floats:
        return np.where(x == 0, self._queue.rho, self._waiting(x - 1))

    def _laplace(self, theta: Any) -> Any:
        return self._response.laplace(-self._queue.lam * np.expm1(-self._convergent(theta)))

    def _moment(self, k: int) -> float:
        """E N(N − 1)…(N − j + 1) = λʲ E Tʲ, and Stirling's numbers turn these into E Nᵏ."""
        from scipy.special import stirling2

        factorial = [self._queue.lam**j * self._response.moment(j) for j in range(1, k + 1)]
        return float(stirling2(k, np.arange(1, k + 1)) @ np.array(factorial))
