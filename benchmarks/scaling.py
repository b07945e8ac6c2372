"""Time and peak memory of a run with all its measures, each in a new process (Linux and macOS)."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import lecturelib as ll
from benchmarks.simulation import CASES, with_lecturelib
from benchmarks.timing import cpu_seconds


def peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def measure(name: str, customers: int) -> tuple[float, float]:
    """Seconds, and bytes a customer by which the run raises the peak of resident memory."""
    model = CASES[name][0]
    with_lecturelib(model, 1000)  # so that imports do not count
    before = peak_bytes()
    seconds = cpu_seconds(lambda: with_lecturelib(model, customers))
    return seconds, (peak_bytes() - before) / customers


def main() -> None:
    rows = []
    # A fork server keeps the children from inheriting the peak of this process.
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
        for name in CASES:
            (t1, m1), (t10, m10) = pool.map(measure, [name] * 2, [1_000_000, 10_000_000])
            met = "met" if max(m1, m10) < 100 else "MISSED"
            rows.append([name, t1, t10, f"{t10 / t1:.1f}×", round(m1), round(m10), met])
    header = ["work", "s at 1M", "s at 10M", "growth", "bytes at 1M", "at 10M", "under 100"]
    print(ll.Table(header, rows, note="CPU time; bytes are per customer."))
