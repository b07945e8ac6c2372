"""CPU time, which other programs on the machine disturb less than they do the clock."""

import gc
import time
from collections.abc import Callable
from statistics import median


def cpu_seconds(work: Callable[[], object]) -> float:
    """The CPU time of one call."""
    gc.collect()
    start = time.process_time()
    work()
    return time.process_time() - start


def side_by_side(*rivals: Callable[[], object], rounds: int = 5) -> list[float]:
    """The median CPU time of each. They take turns, so that a slow spell slows all of them."""
    times = [[cpu_seconds(work) for work in rivals] for _ in range(rounds)]
    return [median(column) for column in zip(*times, strict=True)]


def verdict(ratio: float, target: float) -> str:
    return f"{target}×: {'met' if ratio >= target else 'MISSED'}"
