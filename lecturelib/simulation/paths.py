"""From the times at which customers come and go to the number present, and areas under it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lecturelib.validation import Floats


class Path(NamedTuple):
    """A step function: `counts[i]` customers are present from `times[i]` to `times[i + 1]`."""

    times: Floats
    counts: NDArray[np.int32]


def path(arrivals: Floats, departures: Floats, horizon: float) -> Path:
    """N(t) from 0 to the horizon, with a point for each event; departures first at a tie."""
    leaving = departures[departures <= horizon]
    leaving.sort(kind="stable")
    places = np.searchsorted(leaving, arrivals, "right")
    places += np.arange(1, len(arrivals) + 1)
    steps = np.full(len(arrivals) + len(leaving) + 2, -1, np.int8)
    steps[places], steps[0], steps[-1] = 1, 0, 0
    del places
    times = np.zeros(len(steps))
    times[steps == 1], times[steps == -1], times[-1] = arrivals, leaving, horizon
    del leaving
    counts = steps.cumsum(dtype=np.int32)
    return Path(times, np.maximum(counts, 0, out=counts))  # a stay of length 0 dips to -1


def time_at_each_count(path: Path, edges: Floats) -> Floats:
    """Entry [b, n] is how long n customers were present between edges[b] and edges[b + 1]."""
    table = np.zeros((len(edges) - 1, path.counts.max() + 1))
    first = np.searchsorted(path.times, edges, "right") - 1
    for b, row in enumerate(table):
        part = slice(first[b], first[b + 1] + 1)
        lengths = np.diff(np.maximum(path.times[part], edges[b]), append=edges[b + 1])
        row += np.bincount(path.counts[part], lengths, len(row))
    return table


def areas(starts: Floats, lengths: Floats, reach: Floats, edges: Floats) -> Floats:
    """For each pair of neighbouring edges, how much of the stays [start, start + length] is inside.

    That is the stays that begin inside, plus what hangs over the left edge, less what hangs over
    the right. `starts` is sorted, and no stay up to the i-th ends after `reach[i]`.
    """
    begun, gone = np.searchsorted(starts, edges), np.searchsorted(reach, edges)
    hanging = [
        np.maximum(starts[i:j] - edge + lengths[i:j], 0).sum()
        for i, j, edge in zip(gone, begun, edges, strict=True)
    ]
    inside = [lengths[i:j].sum() for i, j in zip(begun, begun[1:], strict=False)]
    return np.array(inside) - np.diff(hanging)


def busy_periods(arrivals: Floats, departures: Floats, tie: float) -> tuple[Floats, Floats]:
    """When each stretch with someone present begins, and when it ends."""
    reach = np.fmax.accumulate(departures)
    opens = np.ones(len(arrivals), bool)
    opens[1:] = arrivals[1:] >= reach[:-1] - tie
    return arrivals[opens], reach[np.roll(opens, -1)]
