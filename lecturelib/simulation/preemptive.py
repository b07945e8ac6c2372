"""Disciplines that interrupt or share a service. Each returns the departure times.

All go from event to event, with no time step. A job that finds `capacity` jobs present gets the
departure time LOST. Instants within `tie` of each other are simultaneous, and then departures
come first. Given a `log`, they add to it (job, start, end, share) for each stretch of service.
"""

import math
from collections import deque
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lecturelib.simulation.nonpreemptive import LOST
from lecturelib.simulation.streams import BLOCK, rows, writable
from lecturelib.validation import Floats

Log = list[tuple[int, float, float, float]] | None
END = -1


def _jobs(*columns: NDArray[Any], size: int = BLOCK) -> Iterator[tuple[Any, ...]]:
    """The jobs, and then one that never arrives, so that all others finish before it."""
    return chain(rows(*columns, size=size), [(END, *[math.inf] * len(columns))])


def by_rank(
    arrivals: Floats,
    services: Floats,
    ranks: NDArray[Any] | None,
    capacity: float,
    tie: float,
    log: Log = None,
) -> Floats:
    """Serve the job of lowest rank, the earliest among equals, and resume the others later.

    With the class as rank this is preemptive priority, and with minus the job's number it is
    preemptive LCFS. Without ranks, the remaining work is the rank: SRPT.
    """
    departures = np.full(len(arrivals), LOST)
    departure = writable(departures)
    srpt = ranks is None
    ticks = 10.0 ** math.floor(-math.log10(tie + 1e-100))  # equal work left must have equal rank
    if ranks is None:
        ranks = np.round(services * ticks)
    paused: list[tuple[float, int, float]] = []  # a heap of (rank, job, remaining work)
    job, rank, since, finish = END, 0.0, 0.0, 0.0  # of the job in service
    for i, t, size, new_rank in _jobs(arrivals, services, ranks):
        while job != END and finish <= t + tie:
            departure[job] = finish
            if log is not None:
                log.append((job, since, finish, 1.0))
            if paused:
                rank, job, left = heappop(paused)
                since, finish = finish, finish + left
            else:
                job = END
        if job == END:
            job, rank, since, finish = i, new_rank, t, t + size
        elif len(paused) + 1 < capacity:
            if srpt:
                rank = round((finish - t) * ticks)
            if new_rank < rank:
                heappush(paused, (rank, job, finish - t))
                if log is not None:
                    log.append((job, since, t, 1.0))
                job, rank, since, finish = i, new_rank, t, t + size
            else:
                heappush(paused, (new_rank, i, size))
    return departures


def processor_sharing(
    arrivals: Floats, services: Floats, servers: int, capacity: float, tie: float, log: Log = None
) -> Floats:
    """Each of n jobs is served at rate min(1, servers/n).

    One clock, `served`, counts the service that a job present all along would have had. A job
    leaves when that clock has gained its size, so the order of leaving is known on arrival.
    """
    departures = np.full(len(arrivals), LOST)
    departure = writable(departures)
    present: list[tuple[float, int]] = []  # a heap of (reading of `served` at which to leave, job)
    now = served = 0.0
    n = 0
    for i, t, size in _jobs(arrivals, services):
        while n:
            slowdown = n / servers if n > servers else 1.0
            finish = now + (present[0][0] - served) * slowdown
            if log is not None:
                log += [(job, now, min(finish, t), 1 / slowdown) for _, job in present]
            if finish > t + tie:
                served += (t - now) / slowdown
                break
            served, job = heappop(present)
            departure[job] = now = finish
            n -= 1
        else:
            served = 0.0
        now = t
        if n < capacity:
            heappush(present, (served + size, i))
            n += 1
    return departures


def least_attained(
    arrivals: Floats, services: Floats, capacity: float, tie: float, log: Log = None
) -> Floats:
    """The jobs that have had the least service share the server.

    Jobs with equal attained service form a group. The youngest group is served until it catches
    up with the next one or a member finishes. Jobs of older groups are larger than the level to
    catch up with, so a job that finishes before then is the smallest of all that are present.
    """
    departures = np.full(len(arrivals), LOST)
    departure = writable(departures)
    present: list[tuple[float, int]] = []  # a heap of (size, job)
    older = [(math.inf, 0)]  # a stack of (attained service, members) of the groups that wait
    now = level = 0.0
    members = 0
    for i, t, size in _jobs(arrivals, services):
        while members:
            smallest, ahead = present[0][0], older[-1][0]
            leaves = smallest <= ahead + tie / 64
            target = smallest if leaves else ahead
            reached = now + (target - level) * members
            if log is not None:
                youngest = sorted(job for _, job in present)[-members:]
                log += [(job, now, min(reached, t), 1 / members) for job in youngest]
            if reached > t + tie:
                level += (t - now) / members
                break
            now, level = reached, target
            if leaves:
                departure[heappop(present)[1]] = now
                members -= 1
                if present and not members:
                    level, members = older.pop()
            else:
                members += older.pop()[1]
        now = t
        if len(present) < capacity:
            if members:
                older.append((level, members))
            level, members = 0.0, 1
            heappush(present, (size, i))
    return departures


def round_robin(
    arrivals: Floats, services: Floats, quantum: float, capacity: float, tie: float, log: Log = None
) -> Floats:
    """The job at the head is served for at most a quantum, and then goes to the back.

    A job that arrives just as a quantum ends gets in ahead of the job whose quantum it was.
    """
    departures = np.full(len(arrivals), LOST)
    departure = writable(departures)
    ring: deque[tuple[int, float]] = deque()  # (job, remaining work), the one in service first
    now = 0.0  # when the present slice began
    last_slice = quantum * (1 + 1e-9)  # rounding must not cost a job one more round
    per_block = int(BLOCK / (1 + services.mean() / quantum)) + 1
    for i, t, size in _jobs(arrivals, services, size=per_block):
        while ring:
            job, left = ring[0]
            if left <= last_slice:
                end = now + left
                if end > t + tie:
                    break
                departure[job] = end
            else:
                end = now + quantum
                if end >= t - tie:
                    break
                ring.append((job, left - quantum))
            ring.popleft()
            if log is not None:
                log.append((job, now, end, 1.0))
            now = end
        else:
            now = t
        if len(ring) < capacity:
            ring.append((i, size))
    return departures
