"""What happened at one station, and the estimates made from it. Nothing is computed until asked."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lecturelib import validation as check
from lecturelib.simulation import paths
from lecturelib.simulation.estimates import (
    BATCHES,
    Estimate,
    chance,
    clipped,
    cuts,
    ratio,
)
from lecturelib.simulation.observed import ObservedCounts, ObservedTimes
from lecturelib.simulation.report import Counts, Report
from lecturelib.simulation.station import Reasons, Rules
from lecturelib.simulation.streams import resolution
from lecturelib.validation import Floats, UnstableError

#: A timeline is for drawing, and under sharing it can grow with the square of the jobs.
TIMELINE_JOBS = 2_000
UNKNOWN = Estimate(0, 0, math.inf)


class Timeline(NamedTuple):
    """Job `jobs[k]` had the share `shares[k]` of a server from `starts[k]` to `ends[k]`."""

    jobs: NDArray[np.int64]
    starts: Floats
    ends: Floats
    shares: Floats


@dataclass(frozen=True)
class Record:
    """One entry per arrival. A wait below 0 marks a customer who was turned away."""

    arrivals: Floats
    services: Floats
    waits: Floats
    classes: NDArray[Any] | None = None
    gave_up: NDArray[np.bool_] | None = None

    def only(self, chosen: Any) -> "Record":
        return Record(**{name: x[chosen] for name, x in vars(self).items() if x is not None})


class Run(Report):
    """The result of simulating one station.

    The arrays `arrivals`, `services`, `waits`, `responses`, `departures`, `classes` and `gave_up`
    have an entry for each admitted customer, warm-up included, in order of arrival. `admitted` has
    one for every arrival, and says who got in.
    """

    def __init__(
        self, record: Record, rules: Rules, start: float, horizon: float, reasons: Reasons
    ) -> None:
        """Estimates cover `start` to `horizon`. There may be `reasons` to refuse them."""
        self._offered, self.admitted = record.arrivals, record.waits >= 0
        self._record = record = record if self.admitted.all() else record.only(self.admitted)
        self.arrivals, self.services, self.waits = record.arrivals, record.services, record.waits
        self.horizon = horizon
        self._rules, self._start, self._reasons = rules, start, reasons
        self._first = int(np.searchsorted(self.arrivals, start))
        self._tie = resolution(horizon)

    # What happened

    @cached_property
    def responses(self) -> Floats:
        """Each customer's time from arrival to departure."""
        return self.waits + self.services

    @cached_property
    def departures(self) -> Floats:
        """When each customer left, which may be after the horizon."""
        return self.arrivals + (self.waits + self.services)

    @property
    def classes(self) -> NDArray[Any]:
        """Each customer's class, counted from 0."""
        given = self._record.classes
        return np.zeros(len(self.arrivals), int) if given is None else given

    @property
    def gave_up(self) -> NDArray[np.bool_]:
        """Who ran out of patience; their wait is their patience, and their service is 0."""
        given = self._record.gave_up
        return np.zeros(len(self.arrivals), bool) if given is None else given

    @cached_property
    def departure_stream(self) -> Floats:
        """The instants up to the horizon at which a service ended, in order of time."""
        return np.sort(self.departures[self._gone & ~self.gave_up])

    @property
    def counts(self) -> Counts:
        """Customers up to the horizon; the lost were turned away or gave up."""
        gone, left = int(self._gone.sum()), int((self._gone & self.gave_up).sum())
        lost = int((~self.admitted).sum()) + left
        return Counts(len(self._offered), gone - left, lost, int((~self._gone).sum()))

    @cached_property
    def path(self) -> paths.Path:
        """N(t) up to the horizon, ready for ``ax.step(*run.path, where="post")``."""
        return paths.path(self.arrivals, self.departures, self.horizon)

    def in_system_at(self, t: ArrayLike) -> Any:
        """N(t), after everything that happens at t."""
        times = check.numbers("t", t)
        if ((times < 0) | (times > self.horizon)).any():
            raise ValueError(f"t must lie between 0 and the run's horizon, {self.horizon:g}")
        return self.path.counts[np.searchsorted(self.path.times, times, "right") - 1]

    @cached_property
    def busy_periods(self) -> Floats:
        """The length of each stretch with someone present that ended by the horizon."""
        starts, ends = paths.busy_periods(self.arrivals, self.departures, self._tie)
        return (ends - starts)[ends <= self.horizon + self._tie]

    @cached_property
    def timeline(self) -> Timeline:
        """Who was served when, and with what share of a server."""
        if len(self.arrivals) > TIMELINE_JOBS:
            raise ValueError(
                f"a timeline has at most {TIMELINE_JOBS:,} jobs, not {len(self.arrivals):,}"
            )
        log: list[tuple[int, float, float, float]] = []
        if self._rules.preempts and len(self.arrivals):
            self._rules.departures(self.arrivals, self.services, self.classes, self._tie, log)
        else:
            spans = zip(self.arrivals + self.waits, self.departures, strict=True)
            log = [(job, start, end, 1.0) for job, (start, end) in enumerate(spans)]
        table = np.reshape(log, (-1, 4))
        table = table[table[:, 2] > table[:, 1] + self._tie]
        jobs, starts, ends, shares = table[np.lexsort((table[:, 0], table[:, 1]))].T
        return Timeline(jobs.astype(int), starts, ends, shares)

    # Averages over time

    @cached_property
    def utilization(self) -> Estimate:
        """The fraction of time that a server is busy."""
        return clipped(self._per_time(self._busy_time / self._rules.servers), 1)

    @cached_property
    def throughput(self) -> Estimate:
        """Services completed per unit time."""
        edges = self._edges + self._tie
        edges[0] = self._start + self._tie if self._start else -math.inf
        served = self._record if self._record.gave_up is None else self._record.only(~self.gave_up)
        a, w, s = served.arrivals, served.waits, served.services
        near = paths.recent(a, w.max(initial=0) + s.max(initial=0), edges)
        gone = [k.start + np.sum(a[k] + w[k] + s[k] <= t) for k, t in zip(near, edges, strict=True)]
        return self._per_time(np.diff(gone))

    @cached_property
    def mean_in_system(self) -> Estimate:
        """The time average of N."""
        self._require_mean()
        return self._per_time(self._time_present)

    @cached_property
    def mean_in_queue(self) -> Estimate:
        """The time average of N less the busy servers."""
        self._require_mean()
        if self._rules.preempts:
            return self._per_time(self._time_present - self._busy_time)
        return self._per_time(self._time_waiting)

    @cached_property
    def in_system(self) -> ObservedCounts:
        """The distribution of N over time."""
        self._require_steady_state()
        weights = paths.time_at_each_count(self.path, self._edges)
        return ObservedCounts(weights, len(self.arrivals) - self._first)

    # Averages over customers

    @cached_property
    def mean_wait(self) -> Estimate:
        """The mean of response less service."""
        self._require_mean()
        return self._mean(self.waits)

    @cached_property
    def mean_response(self) -> Estimate:
        """The mean time from arrival to departure."""
        self._require_mean()
        return self._mean(self.waits, self.services)

    @cached_property
    def prob_wait(self) -> Estimate:
        """The fraction of admitted customers who waited."""
        return self._fraction(self.waits[self._first :] > 0)

    @cached_property
    def prob_loss(self) -> Estimate:
        """The fraction of arrivals that were turned away."""
        if self._rules.waiting_room == math.inf:
            return Estimate(0, 0, 0)
        return self._fraction(~self.admitted[np.searchsorted(self._offered, self._start) :])

    @cached_property
    def prob_abandon(self) -> Estimate:
        """The fraction of admitted customers who gave up."""
        if self._record.gave_up is None:
            return Estimate(0, 0, 0)
        return self._fraction(self.gave_up[self._first :])

    @cached_property
    def wait(self) -> ObservedTimes:
        """The distribution of the wait."""
        return ObservedTimes(self._settled(self.waits), self._tie)

    @cached_property
    def response(self) -> ObservedTimes:
        """The distribution of the response time."""
        return ObservedTimes(self._settled(self.responses), self._tie)

    @cached_property
    def seen_by_arrivals(self) -> ObservedCounts:
        """The distribution of the number that an arrival finds, whether admitted or not."""
        ahead = self.admitted.cumsum(dtype=np.int64) - self.admitted.astype(np.int64)
        gone = np.searchsorted(np.sort(self.departures), self._offered + self._tie, "right")
        found = np.maximum(ahead - gone, 0)
        found = self._settled(found, int(np.searchsorted(self._offered, self._start)))
        batches, top = np.split(found, cuts(len(found))[1:-1]), found.max() + 1
        weights = np.array([np.bincount(batch, minlength=top) for batch in batches], float)
        return ObservedCounts(weights, len(found))

    @cached_property
    def busy_period(self) -> ObservedTimes:
        """The distribution of the busy periods that ended after the warm-up."""
        self._require_steady_state()
        _, ends = paths.busy_periods(self.arrivals, self.departures, self._tie)
        lengths = self.busy_periods[np.searchsorted(ends, self._start) :]
        if not len(lengths):
            raise ValueError("no busy period ended after the warm-up; simulate for longer")
        return ObservedTimes(lengths, self._tie)

    def response_by_size(self, bins: int | ArrayLike = 10) -> tuple[Floats, Estimate]:
        """The mean size and the mean response of the jobs in each range of sizes that has any.

        `bins` is a number of equally full ranges, or their edges.
        """
        self._require_mean()
        sizes, responses = self._settled(self.services), self._settled(self.responses)
        if np.ndim(bins) == 0:
            levels = np.linspace(0, 1, check.whole("bins", bins, least=1) + 1)
            edges = np.append(np.quantile(sizes, levels[:-1]), math.inf)
        else:
            edges = check.numbers("bins", bins, infinite=True)
            if edges.ndim != 1 or len(edges) < 2 or (edges[1:] <= edges[:-1]).any():
                raise ValueError("bins must be a whole number, or two or more rising edges")
        place, ends = np.searchsorted(edges, sizes, "right"), cuts(len(sizes))
        batches = [slice(i, j) for i, j in pairwise(ends)]
        jobs, work, time = (
            np.array([np.bincount(place[b], x[b], len(edges) + 1)[1:-1] for b in batches])
            for x in (np.ones(len(sizes)), sizes, responses)
        )
        used = jobs.any(axis=0)
        mean = ratio(time[:, used], jobs[:, used])
        alone = np.where(np.count_nonzero(jobs[:, used], axis=0) < 2, math.inf, 0)
        mean = clipped(Estimate(mean.value, mean.low - alone, mean.high + alone))
        return work.sum(axis=0)[used] / jobs.sum(axis=0)[used], mean

    # The parts they share

    def _measures(self) -> list[str]:
        return super()._measures() + ([] if self._record.gave_up is None else ["prob_abandon"])

    @property
    def _gone(self) -> NDArray[np.bool_]:
        return self.departures <= self.horizon + self._tie

    @cached_property
    def _edges(self) -> Floats:
        if self.horizon <= self._start:
            raise ValueError("no time passed after the warm-up; simulate for longer")
        return np.linspace(self._start, self.horizon, BATCHES + 1)

    @cached_property
    def _time_present(self) -> Floats:
        return paths.areas(self.arrivals, [self.waits, self.services], self._edges)

    @cached_property
    def _time_waiting(self) -> Floats:
        return paths.areas(self.arrivals, [self.waits], self._edges)

    @cached_property
    def _busy_time(self) -> Floats:
        """Server time used in each batch."""
        if not self._rules.preempts:
            return self._time_present - self._time_waiting
        if self._rules.servers == 1:
            return self._time_with_any(slice(None))
        table = paths.time_at_each_count(self.path, self._edges)
        return table @ np.minimum(np.arange(table.shape[1]), self._rules.servers)

    def _time_with_any(self, chosen: Any) -> Floats:
        """How long, in each batch, at least one of the chosen customers was present."""
        departures = (self.arrivals + (self.waits + self.services))[chosen]
        starts, ends = paths.busy_periods(self.arrivals[chosen], departures, 0)
        return paths.areas(starts, [ends - starts], self._edges)

    def _per_time(self, totals: NDArray[Any]) -> Estimate:
        return clipped(ratio(totals, np.diff(self._edges)))

    def _mean(self, *parts: Floats) -> Estimate:
        """The mean of a sum of series, without storing the sum."""
        if len(self.arrivals) == self._first:
            return UNKNOWN
        ends = cuts(len(self.arrivals) - self._first)
        totals = [np.add.reduceat(part[self._first :], ends[:-1]) for part in parts]
        return clipped(ratio(np.sum(totals, axis=0), np.diff(ends)))

    def _fraction(self, events: NDArray[np.bool_]) -> Estimate:
        self._require_steady_state()
        if not len(events):
            return clipped(UNKNOWN, 1)
        ends = cuts(len(events))
        hits = np.array([np.count_nonzero(events[i:j]) for i, j in pairwise(ends)])
        return chance(ratio(hits, np.diff(ends)), len(events))

    def _settled(self, series: NDArray[Any], first: int | None = None) -> NDArray[Any]:
        self._require_steady_state()
        series = series[self._first if first is None else first :]
        if not len(series):
            raise ValueError("no customer came after the warm-up; simulate for longer")
        return series

    def _require_steady_state(self) -> None:
        if self._reasons.unstable:
            raise UnstableError(self._reasons.unstable)

    def _require_mean(self) -> None:
        self._require_steady_state()
        if self._reasons.infinite:
            raise UnstableError(self._reasons.infinite)
