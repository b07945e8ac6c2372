"""Sizing for a target: the servers that a load needs, and the load that servers can carry."""

import math
from bisect import bisect_left
from collections.abc import Callable

from lecturelib.queues.erlang import MOST_SERVERS, erlang_b, erlang_c
from lecturelib.queues.erlang_a import ErlangA
from lecturelib.validation import UnstableError, nonnegative, number, positive, whole


def servers_needed(
    *,
    load: float | None = None,
    arrival_rate: float | None = None,
    service_rate: float | None = None,
    patience_rate: float | None = None,
    prob_loss: float | None = None,
    prob_wait: float | None = None,
    prob_abandon: float | None = None,
    mean_wait: float | None = None,
    within: float | None = None,
    fraction: float | None = None,
) -> int:
    """The fewest servers that meet every target given, for Poisson arrivals.

    Give the `load` in erlangs, or `arrival_rate` and `service_rate`. The targets are upper limits:
    `prob_loss` sizes a loss system (Erlang B); `prob_wait`, `mean_wait`, and a `fraction` of the
    waits `within` a time, size a queue (Erlang C). With a `patience_rate` customers give up
    (Erlang A), and `prob_abandon` is a target too.

    >>> servers_needed(load=16, prob_loss=0.01)
    25
    >>> servers_needed(arrival_rate=8, service_rate=0.5, fraction=0.8, within=1 / 3)
    20
    """
    meets = _target(
        service_rate, patience_rate, prob_loss, prob_wait, prob_abandon, mean_wait, within, fraction
    )
    if load is None and arrival_rate is not None and service_rate is not None:
        load = nonnegative("arrival_rate", arrival_rate) / positive("service_rate", service_rate)
    elif load is None or arrival_rate is not None:
        raise TypeError("give either load, or arrival_rate and service_rate")
    a = nonnegative("load", load)
    if a > MOST_SERVERS / 2:
        raise ValueError(f"load must be at most {MOST_SERVERS // 2:,}, not {a:g}")
    too_few, enough, step = 0, math.floor(a) + 1, 1
    while not meets(enough, a):
        too_few, enough, step = enough, enough + step, 2 * step
    return bisect_left(range(enough), True, lo=too_few + 1, key=lambda s: meets(s, a))


def max_load(
    *,
    servers: int,
    service_rate: float | None = None,
    patience_rate: float | None = None,
    prob_loss: float | None = None,
    prob_wait: float | None = None,
    prob_abandon: float | None = None,
    mean_wait: float | None = None,
    within: float | None = None,
    fraction: float | None = None,
) -> float:
    """The largest offered load, in erlangs, at which the servers meet every target given.

    The targets are those of `servers_needed`. Multiply by the service rate for an arrival rate.

    >>> round(max_load(servers=25, prob_loss=0.01), 2)
    16.12
    """
    meets = _target(
        service_rate, patience_rate, prob_loss, prob_wait, prob_abandon, mean_wait, within, fraction
    )
    s = whole("servers", servers, least=1, most=MOST_SERVERS)
    if patience_rate is not None and prob_wait is None and prob_abandon is None:
        # However large the load, nobody waits for longer than their patience.
        long = within is None or math.exp(-patience_rate * within) <= 1 - (fraction or 0)
        if long and (mean_wait is None or mean_wait >= 1 / patience_rate):
            raise ValueError("with this patience_rate the target is met at any load, by giving up")
    fine, too_much = 0.0, float(s)
    while meets(s, too_much):
        fine, too_much = too_much, 2 * too_much
    while fine < (middle := (fine + too_much) / 2) < too_much:
        fine, too_much = (middle, too_much) if meets(s, middle) else (fine, middle)
    return fine


def _target(
    service_rate: float | None,
    patience_rate: float | None,
    prob_loss: float | None,
    prob_wait: float | None,
    prob_abandon: float | None,
    mean_wait: float | None,
    within: float | None,
    fraction: float | None,
) -> Callable[[int, float], bool]:
    """A test of whether s servers at a erlangs keep within the limits."""
    shares = {"prob_loss": prob_loss, "prob_wait": prob_wait, "prob_abandon": prob_abandon}
    limits = {name: _share(name, value) for name, value in shares.items() if value is not None}
    if mean_wait is not None:
        limits["mean_wait"] = positive("mean_wait", mean_wait)
    if (within is None) != (fraction is None):
        raise TypeError("within and fraction go together, as in fraction=0.8, within=20")
    if fraction is not None:
        limits["late"] = 1 - _share("fraction", fraction)
    if not limits:
        raise TypeError(f"give a target: {', '.join(shares)}, mean_wait, or fraction and within")
    if prob_loss is not None and (len(limits) > 1 or patience_rate is not None):
        raise TypeError("prob_loss sizes a system in which nobody waits: give it alone")
    if prob_abandon is not None and patience_rate is None:
        raise TypeError("prob_abandon needs a patience_rate")
    if service_rate is None and any(x is not None for x in (mean_wait, within, patience_rate)):
        raise TypeError("mean_wait, within and patience_rate need a service_rate, in the same unit")
    mu = 1.0 if service_rate is None else positive("service_rate", service_rate)
    t = 0.0 if within is None else nonnegative("within", within)
    patience = None if patience_rate is None else positive("patience_rate", patience_rate)

    def measure(name: str, s: int, a: float) -> float:
        if name == "prob_loss":
            return erlang_b(servers=s, load=a)
        if patience is not None:
            queue = ErlangA(arrival_rate=a * mu, service_rate=mu, servers=s, patience_rate=patience)
            return queue.wait.sf(t) if name == "late" else getattr(queue, name)
        c, spare = erlang_c(servers=s, load=a), (s - a) * mu
        return {"prob_wait": c, "mean_wait": c / spare, "late": c * math.exp(-spare * t)}[name]

    def meets(s: int, a: float) -> bool:
        try:
            return all(measure(name, s, a) <= limit for name, limit in limits.items())
        except UnstableError:
            return False

    return meets


def _share(name: str, value: float) -> float:
    if not 0 < number(name, value) < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1 (1 % is 0.01), not {value}")
    return float(value)
