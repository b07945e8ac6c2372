"""One station as the simulator sees it: who arrives, what they need, and the rules of service."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lecturelib import validation as check
from lecturelib.distributions.gamma import Exponential
from lecturelib.simulation import nonpreemptive, preemptive
from lecturelib.validation import Floats

PREEMPTIVE = ("lcfs-pr", "rr", "ps", "las", "srpt", "priority-pr")
DISCIPLINES = ("fcfs", "lcfs", "random", "priority", *PREEMPTIVE)
#: Loads this close to 1 differ from it by rounding alone.
ROUNDING = 1e-14
INFINITE_VARIANCE = (
    "the service time has infinite variance, so the mean wait is infinite and no average "
    "settles; look at .wait.sf, .wait.ppf or the array .waits"
)


@dataclass(frozen=True)
class Rules:
    """How a station treats its customers."""

    servers: float = 1
    waiting_room: float = math.inf
    discipline: str = "fcfs"
    quantum: float | None = None

    def __post_init__(self) -> None:
        check.whole_or_infinite("servers", self.servers, least=1)
        check.whole_or_infinite("waiting_room", self.waiting_room)
        check.one_of("discipline", self.discipline, DISCIPLINES)
        if self.discipline == "rr":
            check.positive("quantum", self.quantum)
        if self.preempts and self.discipline != "ps" and self.servers > 1:
            raise ValueError(f"discipline {self.discipline!r} needs servers=1, not {self.servers}")

    @property
    def preempts(self) -> bool:
        return self.discipline in PREEMPTIVE and self.servers < math.inf

    def departures(
        self,
        arrivals: Floats,
        services: Floats,
        classes: NDArray[Any] | None,
        tie: float,
        log: preemptive.Log = None,
    ) -> Floats:
        """When each job leaves under a preemptive discipline."""
        rest = self.servers + self.waiting_room, tie, log
        match self.discipline:
            case "ps":
                return preemptive.processor_sharing(arrivals, services, int(self.servers), *rest)
            case "las":
                return preemptive.least_attained(arrivals, services, *rest)
            case "rr":
                assert self.quantum is not None
                if services.sum() / self.quantum > 1e9:
                    raise ValueError(
                        f"quantum={self.quantum:g} makes more than a billion slices; "
                        "use discipline='ps', which is its limit"
                    )
                return preemptive.round_robin(arrivals, services, float(self.quantum), *rest)
            case "lcfs-pr":
                return preemptive.by_rank(arrivals, services, -np.arange(len(arrivals)), *rest)
            case "srpt":
                return preemptive.by_rank(arrivals, services, None, *rest)
        return preemptive.by_rank(arrivals, services, classes, *rest)

    def waits(
        self,
        arrivals: Floats,
        gaps: Floats,
        services: Floats,
        classes: NDArray[Any] | None,
        tie: float,
        rng: np.random.Generator,
    ) -> Floats:
        """How much longer than its service each customer stays; LOST if turned away.

        `gaps` may be overwritten.
        """
        if self.servers >= len(arrivals):
            return np.zeros(len(arrivals))
        servers, room = int(self.servers), self.waiting_room
        if self.preempts:
            waits = self.departures(arrivals, services, classes, tie)
            lost = waits == nonpreemptive.LOST
            waits -= arrivals
            waits -= services
            waits[waits <= tie] = 0
            waits[lost] = nonpreemptive.LOST
            return waits
        if self.discipline == "fcfs" and room == math.inf:
            if servers == 1:
                return nonpreemptive.lindley(gaps, services, tie)
            return nonpreemptive.fcfs(arrivals, services, servers, tie)
        order = nonpreemptive.line(
            self.discipline, classes if self.discipline == "priority" else None, rng
        )
        return nonpreemptive.in_order(arrivals, services, order, servers, room, tie)


@dataclass(frozen=True)
class Demand:
    """The laws of what comes to a station. With `sources`, `gap` is each source's thinking time."""

    gap: Any = None
    services: tuple[Any, ...] = ()  # a law for each class
    shares: Floats | None = None  # of the arrivals, for each class
    patience: Any = None
    sources: int | None = None


def describe(model: Any) -> tuple[Demand, Rules]:
    """Read a model's fields. None of its measures is ever asked for."""
    field = {name: getattr(model, name) for name in model.__dataclass_fields__}
    if "preemptive" in field:
        rates = np.asarray(model.arrival_rates)
        demand = Demand(Exponential(rate=rates.sum()), tuple(model.services), rates / rates.sum())
        return demand, Rules(discipline="priority-pr" if model.preemptive else "priority")
    if "interarrival" in field:
        gap = model.interarrival
    else:
        rate = model.request_rate if "sources" in field else model.arrival_rate
        gap = Exponential(rate=check.positive("arrival_rate", rate))
    service = model.service if "service" in field else Exponential(rate=model.service_rate)
    patience = Exponential(rate=model.patience_rate) if field.get("patience_rate") else None
    rules = {name: field[name] for name in Rules.__dataclass_fields__ if name in field}
    return Demand(gap, (service,), None, patience, field.get("sources")), Rules(**rules)


class Reasons(NamedTuple):
    """Why there is no steady state, and why the means are infinite; "" if not so."""

    unstable: str = ""
    infinite: str = ""


def reasons(demand: Demand, rules: Rules, last: int) -> Reasons:
    """What stands in the way of estimates for the classes up to the index `last`."""
    shares, laws = [1.0] if demand.shares is None else demand.shares, demand.services
    work = sum(p * law.mean() for p, law in zip(shares, laws[: last + 1], strict=False) if p)
    if (load := work / demand.gap.mean()) == math.inf:
        return Reasons("the mean service time is infinite, so there is no steady state")
    if rules.waiting_room < math.inf or demand.sources or demand.patience is not None:
        return Reasons()
    if (rho := load / rules.servers) >= 1 - ROUNDING:
        clockwork = rho < 1 + ROUNDING and all(law.var() == 0 for law in (demand.gap, *laws))
        return Reasons("" if clockwork else overloaded(rho))
    if load <= rules.servers - 1 or (rules.preempts and rules.discipline != "priority-pr"):
        return Reasons()
    wild = any(law.var() == math.inf for law in laws[: last + 1 if rules.preempts else None])
    return Reasons(infinite=INFINITE_VARIANCE if wild else "")


def overloaded(rho: float) -> str:
    """What to tell someone who asks for a steady state at a load of 1 or more."""
    return (
        f"the load per server is {rho:.4g}, so the queue grows without end and has no steady "
        "state to estimate; bring the load below 1 with more or faster servers, or look at the "
        "run's .path and .waits"
    )
