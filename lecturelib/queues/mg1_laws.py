"""The laws of M/G/1, by numerical inversion of their transforms."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lecturelib.distributions.inversion import invert_laplace, invert_pgf
from lecturelib.queues.lattice import MOST_STEPS
from lecturelib.queues.mg1_transforms import Transforms
from lecturelib.queues.waits import Derived, moment_of_sum
from lecturelib.validation import Floats

MOST_COEFFICIENTS = 2**19
ANGLES = np.pi * (np.arange(56) + 0.5) / 56  # of Chebyshev's nodes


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


class Inverted(Derived):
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
        theta = self._convergent(theta)
        safe = np.where(theta == 0, 1, theta).astype(complex)
        return np.where(theta == 0, 1, 1 - self._at_zero()[0] + self._density_laplace(safe))

    def _sf(self, x: Floats) -> Floats:
        start = self._at_zero()[0]
        times, place = np.unique(x, return_inverse=True)
        rough = self._service.sf, self._service._tail_laplace
        tail = self._invert(times, start, self._tail_laplace, *rough)
        tail = np.where(times < self.support()[0], 1.0, np.minimum(tail, start))
        return np.minimum.accumulate(tail)[place]

    def _pdf(self, x: Floats) -> Floats:
        rough = self._service.pdf, self._service._laplace
        density = self._invert(x, self._at_zero()[1], self._density_laplace, *rough)
        return np.where(x < self.support()[0], 0.0, density)

    def _ppf(self, q: Floats) -> Floats:
        """For a few percentiles, Brent's method needs far fewer inversions than bisection."""
        from scipy.optimize import brentq

        if q.size > 4:
            return super()._ppf(q)
        result = np.zeros(q.shape)
        for i in np.flatnonzero(q > self.cdf(0.0)):
            low, high = 0.0, self._service.mean()
            while self.sf(high) > 1 - q[i]:
                low, high = high, 4 * high
            result[i] = brentq(lambda t, p: self.sf(t) - p, low, high, (1 - q[i],), 1e-11 * high)
        return result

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


class InvertedResponse(Inverted):
    """L_T(θ) = L_W(θ) L_S(θ)."""

    def __init__(self, wait: Inverted):
        super().__init__(wait._queue)
        self._wait = wait

    def support(self) -> tuple[float, float]:
        """From the shortest service time upwards."""
        return self._service.support()[0], math.inf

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

    def _moment(self, k: int) -> float:
        return moment_of_sum(self._wait, self._service, k)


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
        safe = np.where(self._convergent(theta) == 0, 1, theta).astype(complex)
        return np.where(theta == 0, 1, self._density_laplace(safe))

    def _at_zero(self) -> tuple[float, float]:
        if self._service._atoms():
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

    def __init__(self, series: Callable[[Any], Any], decay: float, bound: float):
        self.series, self.decay, self.bound, self.table = series, decay, bound, np.empty(0)

    def __call__(self, n: Floats) -> Floats:
        wanted = (n >= 0) & (self.decay * n < 700)
        if (last := n[wanted].max(initial=0)) >= MOST_COEFFICIENTS:
            raise ValueError(f"x must be within {MOST_COEFFICIENTS:,} steps of 0, not {last:,.0f}")
        if last >= len(self.table):
            k, stretch = np.arange(2 ** max(int(last).bit_length(), 6)), math.exp(self.decay)
            scaled = invert_pgf(lambda z: self.series(stretch * z) / self.bound, k)
            tail = scaled * self.bound * np.exp(-self.decay * k)
            self.table = np.minimum.accumulate(np.r_[self.table, tail[len(self.table) :]])
        return np.where(wanted, self.table[np.where(wanted, n, 0).astype(int)], n < 0)


class InSystem(Derived):
    """G_N(z) = L_T(λ(1 − z)) with the FCFS response time T; likewise G_Nq(z) = L_W(λ(1 − z))."""

    _integer = True

    def __init__(self, queue: Transforms):
        lam = queue.lam
        self._queue, self._response = queue, InvertedResponse(FcfsWait(queue))
        decay = math.log1p(queue.fcfs_decay / lam)
        self._waiting = CountTail(lambda z: lam * queue.fcfs_tail(lam * (1 - z)), decay, 1.0)

    def _sf(self, x: Floats) -> Floats:
        return np.where(x == 0, self._queue.rho, self._waiting(x - 1))

    def _laplace(self, theta: Any) -> Any:
        at = -self._queue.lam * np.expm1(-self._convergent(theta))
        return FcfsWait(self._queue).laplace(at) * self._queue.service.laplace(at)

    def _moment(self, k: int) -> float:
        """E N(N − 1)…(N − j + 1) = λʲ E Tʲ, and Stirling's numbers turn these into E Nᵏ."""
        from scipy.special import stirling2

        factorial = [self._queue.lam**j * self._response.moment(j) for j in range(1, k + 1)]
        return float(stirling2(k, np.arange(1, k + 1)) @ np.array(factorial))
