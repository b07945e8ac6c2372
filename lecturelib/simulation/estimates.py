"""Estimates with confidence intervals, by the method of batch means."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from lecturelib import validation as check

#: Few batches are long ones, and only long batches are nearly independent and nearly normal.
BATCHES = 10


@dataclass(frozen=True, repr=False, eq=False)
class Estimate:
    """A measured value, or an array of them, with a 95 % confidence interval.

    >>> 60 * Estimate(2.0, 1.5, 2.5)
    120 (95 %: 90 to 150)
    """

    value: Any
    low: Any
    high: Any

    __array_ufunc__ = None  # a numpy factor on the left then leaves the product to __rmul__

    def __post_init__(self) -> None:
        for name in ("value", "low", "high"):
            numbers = np.asarray(getattr(self, name), dtype=float)
            object.__setattr__(self, name, numbers if numbers.ndim else float(numbers))

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.low[index], self.high[index])

    def __iter__(self) -> Iterator["Estimate"]:
        return map(Estimate, self.value, self.low, self.high)

    def __len__(self) -> int:
        return len(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __mul__(self, factor: ArrayLike) -> "Estimate":
        c = check.numbers("factor", factor)
        ends = c * np.where(c == 0, 0, self.low), c * np.where(c == 0, 0, self.high)
        return Estimate(c * self.value, np.minimum(*ends), np.maximum(*ends))

    __rmul__ = __mul__

    def __truediv__(self, divisor: ArrayLike) -> "Estimate":
        c = check.numbers("divisor", divisor)
        if not c.all():
            raise ZeroDivisionError("an estimate cannot be divided by 0")
        return self * (1 / c)

    def __format__(self, spec: str) -> str:
        if np.ndim(self.value):
            return "[" + ",\n ".join(format(part, spec) for part in self) + "]"
        spec = spec or ".4g"
        return f"{self.value:{spec}} (95 %: {self.low:{spec}} to {self.high:{spec}})"

    def __repr__(self) -> str:
        return format(self)


def estimate(samples: ArrayLike, *, independent: bool = False) -> Estimate:
    """The mean of a series whose neighbours may be correlated, such as successive waits.

    The series is cut into k = 10 batches. If their means have standard deviation s, the interval
    is mean ± t s/√k, with t from Student's law on k − 1 degrees of freedom. With
    ``independent=True``, as for results of separate runs, each sample is its own batch.
    Rows of a two-dimensional array are samples. Nothing is dropped as warm-up.

    >>> estimate([3.9, 4.2, 4.0, 4.3], independent=True)
    4.1 (95 %: 3.809 to 4.391)
    """
    given = np.asarray(samples)
    x = check.numbers("samples", given.astype(float) if given.dtype == bool else given)
    if x.ndim == 0 or len(x) < 2:
        raise ValueError("samples must be a list of two or more numbers")
    return mean_of(x, len(x) if independent else BATCHES)


def cuts(count: int, batches: int = BATCHES) -> NDArray[np.int64]:
    """Where each batch of a series starts, and where the last one ends."""
    k = min(batches, count)
    return np.arange(k + 1) * count // k


def mean_of(series: NDArray[Any], batches: int = BATCHES) -> Estimate:
    """`estimate`, for a series that needs no checking."""
    edges = cuts(len(series), batches)
    sizes = np.diff(edges).reshape(-1, *[1] * (series.ndim - 1))
    return ratio(np.add.reduceat(series, edges[:-1], dtype=float), sizes)


def ratio(totals: NDArray[Any], sizes: NDArray[Any]) -> Estimate:
    """Σ totals / Σ sizes, from one row per batch; the batches may differ in size."""
    k = len(totals)
    value = totals.sum(axis=0) / sizes.sum(axis=0)
    if k < 2:
        return Estimate(value, value - math.inf, value + math.inf)
    errors = (totals - value * sizes) / sizes.mean(axis=0)
    half = stdtrit(k - 1, 0.975) * np.sqrt((errors**2).sum(axis=0) / (k - 1) / k)
    return Estimate(value, value - half, value + half)


def clipped(e: Estimate, most: float = math.inf) -> Estimate:
    """The estimate of something known to lie between 0 and `most`."""
    return Estimate(*np.clip([e.value, e.low, e.high], 0, most))


def chance(e: Estimate, trials: int) -> Estimate:
    """The estimate of a probability. What was never seen may still have a chance of 3/trials."""
    e, unseen = clipped(e, 1), min(1, 3 / max(trials, 1))
    low = np.where(e.value == 1, np.minimum(e.low, 1 - unseen), e.low)
    return Estimate(e.value, low, np.where(e.value == 0, np.maximum(e.high, unseen), e.high))
