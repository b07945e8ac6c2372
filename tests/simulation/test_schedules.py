"""Schedules traced by hand, and a slow simulator in exact fractions, pin each discipline."""

from fractions import Fraction
from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lecturelib as ll

JOBS = {"arrivals": [0, 1, 2, 3], "services": [4, 2, 3, 1]}


@pytest.mark.parametrize(
    ("rules", "departures"),
    [
        ({"discipline": "fcfs"}, [4, 6, 9, 10]),
        ({"discipline": "lcfs"}, [4, 10, 8, 5]),
        ({"discipline": "lcfs-pr"}, [10, 7, 6, 4]),
        # At 3 the work left is 13/6, 7/6, 8/3 and 1, and it runs out in order of size.
        ({"discipline": "ps"}, [9.5, 7.5, 10, 7]),
        # All have had 1 by time 4; three share up to level 2, and then two up to level 3.
        ({"discipline": "las"}, [10, 7, 9, 4]),
        ({"discipline": "srpt"}, [7, 3, 10, 4]),
        # The turns go 0 1 0 2 1 3 0 2 0 2.
        ({"discipline": "rr", "quantum": 1}, [9, 5, 10, 6]),
        ({"discipline": "rr", "quantum": 4}, [4, 6, 9, 10]),
        ({"discipline": "priority", "classes": [1, 1, 0, 0]}, [4, 10, 7, 8]),
        ({"discipline": "priority-pr", "classes": [1, 1, 0, 0]}, [8, 10, 5, 6]),
        ({"servers": 2}, [4, 3, 6, 5]),
        ({"servers": 2, "discipline": "ps"}, [5, 11 / 3, 6, 14 / 3]),
        ({"servers": inf}, [4, 3, 5, 4]),
        ({"waiting_room": 1}, [4, 6]),
        ({"servers": 2, "waiting_room": 0}, [4, 3, 4]),
        ({"patience": [0, 3, 1, 9]}, [4, 6, 3, 7]),
        ({"patience": [0, 1, 9, 9], "waiting_room": 1}, [4, 2, 7]),
    ],
)
def test_traced_by_hand(rules, departures):
    assert_allclose(ll.simulate(**JOBS, **rules).departures, departures)


def test_random_order_makes_every_order_equally_likely():
    orders = [
        tuple(np.argsort(ll.simulate(**JOBS, discipline="random", seed=seed).departures))
        for seed in range(600)
    ]
    seen, times = np.unique(orders, axis=0, return_counts=True)
    assert len(seen) == 6 and not seen[:, 0].any()
    assert ((times - 100) ** 2 / 100).sum() < 20.5  # the 99.9 % point of χ² with 5 degrees


def slow(arrivals, services, classes, discipline, servers, room):
    """Departures in exact arithmetic, deciding afresh after each event who is served."""
    t, coming = Fraction(0), list(range(len(arrivals)))
    left, done, running = {}, {}, []
    rank = {
        "fcfs": lambda j: j,
        "lcfs": lambda j: -j,
        "priority": lambda j: (classes[j], j),
        "srpt": lambda j: (left[j], j),
    }.get(discipline.removesuffix("-pr"))
    interrupts = discipline not in ("fcfs", "lcfs", "priority")

    def call():
        while not interrupts and len(running) < min(servers, len(left)):
            running.append(min(set(left) - set(running), key=rank))

    while coming or left:
        had = {j: services[j] - left[j] for j in left}
        if discipline == "las":
            running = [j for j in left if had[j] == min(had.values())]
        elif interrupts:
            running = sorted(left, key=rank)[: 1 if rank else None]
        rate = min(1, Fraction(servers, max(len(running), 1)))
        steps = [left[j] / rate for j in running] + [arrivals[j] - t for j in coming[:1]]
        if discipline == "las":
            steps += [(had[j] - had[running[0]]) / rate for j in left if j not in running]
        step = min(steps)
        t += step
        for j in list(running):
            left[j] -= step * rate
            if not left[j]:
                done[j] = t
                del left[j]
                running.remove(j)
                call()
        while coming and arrivals[coming[0]] == t:
            j = coming.pop(0)
            if len(left) < servers + room:
                left[j] = services[j]
            call()
    return [float(done[j]) for j in sorted(done)]


@pytest.mark.parametrize("room", [inf, 0, 3])
@pytest.mark.parametrize(
    ("discipline", "servers"),
    [(d, s) for d in ("fcfs", "lcfs", "priority", "ps") for s in (1, 3)]
    + [(d, 1) for d in ("lcfs-pr", "priority-pr", "las", "srpt")],
)
@pytest.mark.parametrize("unit", [Fraction(1, 8), Fraction(1, 10)])
def test_against_exact_arithmetic_with_many_ties(discipline, servers, room, unit):
    rng = np.random.default_rng(1)
    for _ in range(6):
        arrivals = [unit * int(x) for x in rng.integers(0, 6, 30).cumsum()]
        services = [unit * int(x) for x in rng.integers(1, 5 * servers, 30)]
        classes = rng.integers(0, 3, 30)
        rules = {"discipline": discipline, "servers": servers, "waiting_room": room}
        run = ll.simulate(arrivals=arrivals, services=services, classes=classes, **rules)
        assert_allclose(run.departures, slow(arrivals, services, classes, *rules.values()))


@pytest.mark.parametrize(
    "discipline",
    ["fcfs", "lcfs", "random", "lcfs-pr", "rr", "ps", "las", "srpt", "priority", "priority-pr"],
)
def test_every_discipline_does_the_same_work_on_the_same_jobs(discipline):
    model = ll.Priorities(arrival_rates=[0.4, 0.4], services=[ll.Exponential(rate=1)] * 2)
    plain = ll.simulate(model, customers=300, seed=2, discipline="fcfs")
    quantum = 0.3 if discipline == "rr" else None
    run = ll.simulate(model, customers=300, seed=2, discipline=discipline, quantum=quantum)
    assert_array_equal(run.arrivals, plain.arrivals)
    assert_array_equal(run.services, plain.services)
    assert_allclose(run.busy_periods, plain.busy_periods)
    jobs, starts, ends, shares = run.timeline
    assert_allclose(np.bincount(jobs, (ends - starts) * shares), run.services)
    assert (starts >= run.arrivals[jobs] - 1e-9).all()
    assert (ends <= run.departures[jobs] + 1e-9).all()
    middles = (starts + ends)[:, None] / 2
    assert_allclose(((starts < middles) & (middles < ends)) @ shares, 1)


def test_round_robin_tends_to_processor_sharing():
    model = ll.MMsK(arrival_rate=0.5, service_rate=1)
    shared = ll.simulate(model, customers=100, seed=1, discipline="ps")
    sliced = ll.simulate(model, customers=100, seed=1, discipline="rr", quantum=0.001)
    assert_allclose(sliced.departures, shared.departures, atol=0.05)


def test_round_robin_in_tenths_is_round_robin_in_whole_numbers():
    rng = np.random.default_rng(1)
    a, s = rng.integers(0, 9, 200).cumsum(), rng.integers(1, 8, 200)
    whole = ll.simulate(arrivals=a, services=s, discipline="rr", quantum=1)
    tenths = ll.simulate(arrivals=a / 10, services=s / 10, discipline="rr", quantum=0.1)
    assert_allclose(10 * tenths.departures, whole.departures)


def test_a_long_replay_follows_lindleys_recursion_across_blocks():
    rng = np.random.default_rng(1)
    gaps, services = rng.exponential(1, 70_000), rng.exponential(0.99, 70_000)
    waits = [0.0]
    for size, gap in zip(services, gaps[1:], strict=False):
        waits.append(max(0, waits[-1] + size - gap))
    assert_allclose(ll.simulate(arrivals=gaps.cumsum(), services=services).waits, waits, atol=1e-7)
