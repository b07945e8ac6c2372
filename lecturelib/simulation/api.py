"""`simulate`: from a model, or from recorded times, to a run."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lecturelib import validation as check
from lecturelib.distributions.adapter import as_law
from lecturelib.distributions.arguments import amounts
from lecturelib.queues.model import Model
from lecturelib.simulation import nonpreemptive
from lecturelib.simulation.classes import ClassRun
from lecturelib.simulation.jobs import (
    Length,
    arrival_times,
    draw_classes,
    draw_services,
    generators,
)
from lecturelib.simulation.network_run import simulate_network
from lecturelib.simulation.run import Record, Run
from lecturelib.simulation.station import Demand, Reasons, Rules, describe, reasons
from lecturelib.simulation.streams import draw, endless, progress_line, resolution
from lecturelib.validation import Floats


@progress_line()
def simulate(
    model: Model | None = None,
    *,
    customers: int | None = None,
    until: float | None = None,
    seed: Any = None,
    warmup: int | None = None,
    arrivals: ArrayLike | None = None,
    services: Any = None,
    patience: Any = None,
    classes: ArrayLike | None = None,
    servers: float | None = None,
    waiting_room: float | None = None,
    discipline: Any = None,
    quantum: float | None = None,
) -> Any:
    """Run a model from empty for a number of `customers` (100,000 by default) or `until` a time.

    Estimates leave out the first `warmup` customers, a tenth by default. Given the times of
    `arrivals`, the run replays them with no warm-up, and needs no model. `services` and
    `patience` are laws, or in a replay a time for each arrival; a network takes a law for each
    station. These and the remaining arguments replace what the model says.

    >>> run = simulate(arrivals=[0, 1, 2, 9], services=[3, 3, 1, 2])
    >>> run.waits
    array([0., 2., 4., 0.])
    >>> run.counts
    Counts(arrivals=4, departures=4, lost=0, present=0)
    """
    if model is not None and not isinstance(model, Model):
        raise TypeError(f"model must be a model such as ll.MMsK, not {model!r:.60}")
    if model is None and (arrivals is None or services is None):
        raise TypeError("simulate needs a model, or both arrivals= and services= to replay")
    length, rngs = Length.of(customers, until, warmup, arrivals is not None), generators(seed)
    changes = {
        "servers": servers,
        "waiting_room": waiting_room,
        "discipline": discipline,
        "quantum": quantum,
    }
    changes = {name: value for name, value in changes.items() if value is not None}
    if hasattr(model, "routing"):
        given = {"arrivals": arrivals, "patience": patience, "classes": classes, **changes}
        for name, value in given.items():
            if value is not None and name != "discipline":
                raise ValueError(f"{name} does not apply to a network")
        return simulate_network(model, length, rngs, services, discipline)

    demand, rules = (Demand(), Rules()) if model is None else describe(model)
    rules = replace(rules, **changes)
    if quantum is not None and rules.discipline != "rr":
        raise ValueError(f"quantum applies to discipline 'rr' alone, not to {rules.discipline!r}")
    if hasattr(services, "rvs"):
        laws = (as_law(services, "services"),) * max(1, len(demand.services))
        demand, services = replace(demand, services=laws), None
    if hasattr(patience, "rvs"):
        demand, patience = replace(demand, patience=as_law(patience, "patience")), None
    if arrivals is None:
        for name, value in {"services": services, "patience": patience, "classes": classes}.items():
            if value is not None:
                raise ValueError(f"{name} given customer by customer need arrivals= to go with")

    if demand.sources and arrivals is None:
        record = _from_sources(demand, rules, length, rngs)
    else:
        record = _serve(demand, rules, length, rngs, arrivals, services, patience, classes)
    start, horizon = length.window(record.arrivals)
    if arrivals is not None and until is None:
        ends = record.arrivals + np.where(record.waits < 0, 0, record.waits + record.services)
        horizon = float(ends.max())
    count = 1 if record.classes is None else int(record.classes.max(initial=0)) + 1
    why = [
        reasons(demand, rules, last) if arrivals is None else Reasons()
        for last in range(max(count, len(demand.services)))
    ]
    if record.classes is None:
        return Run(record, rules, start, horizon, why[0])
    run = ClassRun(record, rules, start, horizon, why[-1])
    run._reasons_by_class = why
    return run


def _serve(
    demand: Demand,
    rules: Rules,
    length: Length,
    rngs: list[np.random.Generator],
    arrivals: Any,
    services: Any,
    patience: Any,
    classes: Any,
) -> Record:
    """Draw whatever was not given, each kind from its own stream, and run the discipline."""
    if arrivals is None:
        gaps, times = arrival_times(demand.gap, length, rngs[0])
    else:
        times = check.vector("arrivals", arrivals)
        gaps = np.diff(times, prepend=0)
        for i in np.flatnonzero(gaps < 0):
            raise ValueError(f"arrivals must be in order, but arrivals[{i}] is before the previous")
    n = len(times)
    if classes is not None:
        classes = _classes(classes, n, demand, drawn=services is None)
    elif demand.shares is not None:
        classes = draw_classes(demand.shares, n, rngs[2])
    if classes is None and rules.discipline.startswith("priority"):
        raise ValueError(f"discipline {rules.discipline!r} needs classes= or a Priorities model")
    if services is None:
        services = draw_services(demand.services, classes, n, rngs[1])
    else:
        services = _each("services", check.vector("services", services), n)
    if patience is not None:
        patience = amounts("patience", patience, infinite=True)
        patience = _each("patience", patience, n) if patience.ndim else np.full(n, patience)
    elif demand.patience is not None:
        patience = draw(demand.patience, n, rngs[3])

    n = int(np.searchsorted(times, length.until, "right"))
    times, gaps, services = times[:n], gaps[:n], services[:n]
    classes = None if classes is None else classes[:n]
    tie = resolution(times[-1] + services.max()) if n else 0.0
    if patience is None:
        waits = rules.waits(times, gaps, services, classes, tie, rngs[3])
        return Record(times, services, waits, classes)
    if rules.discipline != "fcfs":
        raise ValueError(f"patience needs discipline 'fcfs', not {rules.discipline!r}")
    waits, gave_up = nonpreemptive.fcfs_with_losses(
        times, services, patience[:n], int(min(rules.servers, n)), rules.waiting_room, tie
    )
    return Record(times, np.where(gave_up, 0, services), waits, classes, gave_up)


def _from_sources(
    demand: Demand, rules: Rules, length: Length, rngs: list[np.random.Generator]
) -> Record:
    if rules.discipline != "fcfs" or demand.patience is not None:
        raise ValueError("a finite source takes no discipline but 'fcfs', and no patience")
    sources = check.whole("sources", demand.sources, most=10_000_000)
    arrivals, services, waits = nonpreemptive.finite_source(
        sources,
        endless(lambda size: demand.gap.rvs(size=size, random_state=rngs[0])),
        endless(lambda size: demand.services[0].rvs(size=size, random_state=rngs[1])),
        int(min(rules.servers, sources)),
        rules.waiting_room,
        length.customers,
        length.until,
    )
    return Record(arrivals, services, waits)


def _each(name: str, values: Floats, count: int) -> Floats:
    if values.shape != (count,):
        raise ValueError(
            f"{name} must have an entry for each of {count} arrivals, not {values.size}"
        )
    return values


def _classes(given: ArrayLike, count: int, demand: Demand, drawn: bool) -> NDArray[np.int16]:
    values = _each("classes", check.vector("classes", given), count)
    laws = len(demand.services)
    last = laws - 1 if drawn and laws > 1 else 999
    if (values % 1).any() or values.max() > last:
        raise ValueError(f"classes must be whole numbers from 0 to {last}")
    return values.astype(np.int16)
