"""Setting a network up for its event loop, and the estimates made from the run."""

import math
from array import array
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from lecturelib import validation as check
from lecturelib.distributions.adapter import as_law
from lecturelib.distributions.gamma import Exponential
from lecturelib.simulation.estimates import Estimate, clipped, mean_of
from lecturelib.simulation.jobs import Length, arrival_times, draw_classes
from lecturelib.simulation.network import Clock, Event, Station, circulate
from lecturelib.simulation.report import Counts, Parts
from lecturelib.simulation.run import UNKNOWN, Record, Run
from lecturelib.simulation.station import INFINITE_VARIANCE, ROUNDING, Reasons, Rules, overloaded
from lecturelib.simulation.streams import BLOCK, LIMIT, blocks, endless, resolution, rows, writable
from lecturelib.validation import Floats


class NetworkRun(Parts):
    """Measures have an entry per station, with times per visit. `stations[i]` is a whole run."""

    def __init__(self, stations: list[Run], horizon: float) -> None:
        self.stations, self.horizon = stations, horizon

    def _of_parts(self, measure: str) -> list[Estimate]:
        return [getattr(station, measure) for station in self.stations]

    def _measures(self) -> list[str]:
        trip = "mean_sojourn" if isinstance(self, OpenRun) else "mean_cycle"
        return [name for name in super()._measures() if name != "prob_loss"] + [trip]

    def _mean(self, series: Floats) -> Estimate:
        for station in self.stations:
            station._require_mean()
        return clipped(mean_of(series)) if len(series) else UNKNOWN


class OpenRun(NetworkRun):
    """`arrivals` and `departures` have an entry for each customer from outside."""

    arrivals: Floats
    departures: Floats

    @cached_property
    def mean_sojourn(self) -> Estimate:
        """The mean time in the network."""
        first = np.searchsorted(self.arrivals, self.stations[0]._start)
        return self._mean(self.departures[first:] - self.arrivals[first:])

    @property
    def counts(self) -> Counts:
        """Customers of the whole network up to the horizon."""
        gone = self.departures <= self.horizon + resolution(self.horizon)
        return Counts(len(self.arrivals), int(gone.sum()), 0, int((~gone).sum()))


class ClosedRun(NetworkRun):
    """`cycles` has the times between a customer's visits to station 0, in order of their ends."""

    cycles: Floats
    _warming: int

    @cached_property
    def mean_cycle(self) -> Estimate:
        """The mean time between a customer's visits to the station of index 0."""
        return self._mean(self.cycles[self._warming :])

    @property
    def counts(self) -> Counts:
        """Visits to all stations up to the horizon."""
        return Counts(*map(sum, zip(*(run.counts for run in self.stations), strict=True)))


def simulate_network(
    net: Any, length: Length, rngs: list[np.random.Generator], services: Any, discipline: Any
) -> NetworkRun:
    """Run a network, with other laws or disciplines at the stations if they are given."""
    m, closed = len(net.servers), hasattr(net, "population")
    laws, rules, stations = [], [], []
    chosen = zip(_each("services", services, m), _each("discipline", discipline, m), strict=True)
    streams = zip(rngs[1].spawn(m), rngs[2].spawn(m), strict=True)
    for i, ((law, order), (for_service, for_route)) in enumerate(zip(chosen, streams, strict=True)):
        law = Exponential(rate=float(net.rate(i, 1))) if law is None else law
        laws.append(as_law(law, f"services of {net._label(i)}"))
        options = ["fcfs"] if isinstance(net.service_rates[i], tuple) else ["fcfs", "ps"]
        order = check.one_of(f"discipline of {net._label(i)}", order or "fcfs", options)
        rules.append(Rules(net.servers[i], discipline=order))
        stations.append(_station(net, i, laws[i], rules[i], for_service, for_route))
    if closed:
        return _closed(net, stations, rules, length)
    return _open(net, stations, rules, laws, length, rngs)


def _open(
    net: Any,
    stations: list[Station],
    rules: list[Rules],
    laws: list[Any],
    length: Length,
    rngs: list[np.random.Generator],
) -> OpenRun:
    total = net.arrival_rates.sum()
    # These flows serve only to refuse what does not exist or would not fit, never as an estimate.
    flows = np.linalg.solve(np.eye(len(stations)) - net.routing.T, net.arrival_rates)
    visits = flows.sum() * (length.customers / total if length.customers else length.until)
    if visits > LIMIT:
        raise ValueError(f"a run has at most {LIMIT:,} visits, and this would have {visits:.3g}")
    reasons = [Reasons()] * len(stations)
    for i in np.flatnonzero(flows > 0).tolist():
        fastest = net.rate(i, 1 << 40) / net.rate(i, 1)
        load = flows[i] * laws[i].mean()
        if rules[i].servers < math.inf and load >= fastest * (1 - ROUNDING):
            reasons = [Reasons(f"at {net._label(i)} {overloaded(load / fastest)}")] * len(stations)
            break
        if (
            rules[i].discipline == "fcfs"
            and load > rules[i].servers - 1
            and laws[i].var() == np.inf
        ):
            reasons[i] = Reasons(infinite=f"at {net._label(i)} {INFINITE_VARIANCE}")

    arrivals = arrival_times(Exponential(rate=total), length, rngs[0])[1]
    start, horizon = length.window(arrivals)
    departures = np.empty(len(arrivals))
    if len(arrivals):
        doors = draw_classes(net.arrival_rates / total, len(arrivals), rngs[3])
        outside = rows(arrivals, doors, size=BLOCK // 8)
        circulate(stations, [], outside, writable(departures).__setitem__)
    run = OpenRun(_runs(stations, rules, reasons, start, horizon), horizon)
    run.arrivals, run.departures = arrivals, departures
    return run


def _closed(net: Any, stations: list[Station], rules: list[Rules], length: Length) -> ClosedRun:
    population = check.whole("population", net.population, most=LIMIT // 10)
    if length.customers and length.customers <= population:
        raise ValueError(f"customers counts visits here, and must exceed the {population} present")
    events: list[Event] = [(0.0, 0, customer) for customer in range(population)]
    done = None if length.customers else lambda: events[0][0] / length.until if events else 1
    parts = blocks(length.customers or LIMIT, BLOCK // 8, done)
    permits = chain.from_iterable(range(b.start, b.stop) for b in parts)
    trips, previous = array("d"), [0.0] * population

    def end_trip(customer: int, t: float) -> None:
        trips.fromlist([t, t - previous[customer]])
        previous[customer] = t

    circulate(stations, events, iter([]), end_trip, permits, length.until)
    start, horizon = length.window(np.sort(np.concatenate([s.visits[::3] for s in stations])))
    run = ClosedRun(_runs(stations, rules, [Reasons()] * len(rules), start, horizon), horizon)

    when, cycles = np.asarray(trips).reshape(-1, 2).T
    order = np.argsort(when)[: np.count_nonzero(when <= horizon)]
    run.cycles, run._warming = cycles[order], int(np.count_nonzero(when < start))
    return run


def _station(
    net: Any, i: int, law: Any, rules: Rules, rng: np.random.Generator, router: np.random.Generator
) -> Station:
    row, rates, visits = net.routing[i], net.service_rates[i], array("d")
    if hasattr(net, "population"):  # going to station 0 ends a trip
        shares = np.r_[0, row[1:], row[0]]
    else:
        shares = np.r_[row, 1 - row.sum() if row.sum() < 1 - ROUNDING else 0]
    free, clock = None, None
    if isinstance(rates, tuple):
        clock = Clock(lambda n: rates[min(n, len(rates)) - 1] / rates[0], False, visits)
    elif rules.preempts:
        clock = Clock(lambda n: min(1, rules.servers / n), True, visits)
    elif rules.servers < math.inf:
        free = [0.0] * int(rules.servers)
    service = endless(lambda size: law.rvs(size=size, random_state=rng))
    return Station(service, endless(lambda n: draw_classes(shares, n, router)), visits, free, clock)


def _runs(
    stations: list[Station], rules: list[Rules], why: list[Reasons], start: float, horizon: float
) -> list[Run]:
    runs = []
    for station, rule, reasons in zip(stations, rules, why, strict=True):
        record = Record(*np.asarray(station.visits).reshape(-1, 3).T)
        record.waits[record.waits <= resolution(horizon)] = 0
        record = record.only(slice(np.searchsorted(record.arrivals, horizon, "right")))
        runs.append(Run(record, rule, start, horizon, reasons))
    return runs


def _each(name: str, given: Any, stations: int) -> list[Any]:
    if not isinstance(given, list | tuple | np.ndarray):
        return [given] * stations
    if len(given) != stations:
        raise ValueError(f"{name} must have an entry for each of {stations} stations")
    return list(given)
