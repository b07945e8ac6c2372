"""Drawing the customers. Each kind of number has its own stream, so that one seed gives the same
jobs whatever the discipline, and a change of one law leaves the other numbers as they were."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lecturelib import validation as check
from lecturelib.simulation.streams import LIMIT, draw
from lecturelib.validation import Floats


@dataclass(frozen=True)
class Length:
    """How long a run is: a number of customers or a time, of which the start is warm-up."""

    customers: int | None
    until: float
    warmup: int | None

    @classmethod
    def of(cls, customers: Any, until: Any, warmup: Any, replay: bool) -> "Length":
        if customers is not None and (until is not None or replay):
            raise ValueError(f"give customers or {'arrivals' if replay else 'until'}, not both")
        if until is None and not replay:
            customers = 100_000 if customers is None else customers
            customers = check.whole("customers", customers, least=1, most=LIMIT)
        until = math.inf if until is None else check.positive("until", until)
        if warmup is None:
            return cls(customers, until, 0 if replay else None)
        return cls(customers, until, check.whole("warmup", warmup))

    def window(self, arrivals: Floats) -> tuple[float, float]:
        """When the warm-up ends, and the horizon."""
        skipped = len(arrivals) // 10 if self.warmup is None else self.warmup
        if skipped and skipped >= len(arrivals):
            raise ValueError(
                f"warmup must be below the {len(arrivals):,} customers, not {skipped:,}"
            )
        start = float(arrivals[skipped]) if skipped else 0.0
        return start, self.until if self.until < math.inf else float(arrivals[-1])


def generators(seed: Any) -> list[np.random.Generator]:
    """Independent streams for gaps, services, classes or routes, and all else."""
    if isinstance(seed, np.random.Generator):
        return seed.spawn(4)
    if seed is not None:
        seed = check.whole("seed", seed)
    return [np.random.default_rng(s) for s in np.random.SeedSequence(seed).spawn(4)]


def arrival_times(gap: Any, length: Length, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The gaps and the times of a renewal process; the first customer comes after one gap."""
    if length.customers:
        gaps = draw(gap, length.customers, rng)
        return gaps, gaps.cumsum()
    expected = length.until / gap.mean()
    if expected > LIMIT:
        raise ValueError(f"until is too far off: a run has at most {LIMIT:,} customers")
    gaps = np.empty(0)
    while not (times := gaps.cumsum()).size or times[-1] <= length.until:
        gaps = np.append(gaps, draw(gap, int(1.02 * expected) + 100, rng))
        expected = len(gaps) / 4
    n = np.searchsorted(times, length.until, "right")
    return gaps[:n], times[:n]


def draw_classes(shares: Floats, count: int, rng: np.random.Generator) -> NDArray[np.int16]:
    """Indices, drawn with the given probabilities."""
    uniform, indices = rng.random(count), np.zeros(count, np.int16)
    for bound in np.cumsum(shares)[: np.flatnonzero(shares)[-1]]:
        indices += uniform >= bound
    return indices


def draw_services(
    laws: tuple[Any, ...], classes: NDArray[Any] | None, count: int, rng: np.random.Generator
) -> Floats:
    """A service time for each customer, from the law of its class."""
    if classes is None or len(laws) == 1:
        return draw(laws[0], count, rng)
    services = np.empty(count)
    for k, (law, own) in enumerate(zip(laws, rng.spawn(len(laws)), strict=True)):
        members = np.flatnonzero(classes == k)
        services[members] = draw(law, len(members), own)
    return services
