"""Reading one and ten million made-up rows, each in a new process (Linux and macOS)."""

import csv
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import lecturelib as ll
from benchmarks.scaling import used
from benchmarks.timing import cpu_seconds
from lecturelib.data.reading import MOST_LINES, read_log
from lecturelib.validation import Floats


def write(path: Path, rows: int) -> None:
    rng, now = np.random.default_rng(1), np.datetime64("2026-01-01", "ms")
    with path.open("w", encoding="utf-8") as file:
        file.write("time,status,service_ms\n")
        for done in range(0, rows, 100_000):
            times = now + rng.exponential(30, min(100_000, rows - done)).astype(int).cumsum()
            pairs = zip(times.astype(str), rng.exponential(20, len(times)).tolist(), strict=True)
            file.writelines(f"{t}Z,200,{s:.1f}\n" for t, s in pairs)
            now = times[-1]


def ours(path: Path) -> object:
    return read_log(path, arrival="time", service="service_ms")


def plain(path: Path) -> object:
    """The loop that one would write for this one format, with no checks."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        return sorted(
            (datetime.fromisoformat(r["time"]).timestamp(), float(r["service_ms"])) for r in rows
        )


def measure(path: Path, peer: bool = False) -> Floats:
    before = used()
    (plain if peer else ours)(path)
    return used() - before


def refuse(path: Path) -> None:
    try:
        ours(path)
    except ValueError as error:
        print(str(error).removeprefix(f"{path} ").split(".")[0], end=": ")


def main(small: int = 1_000_000) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool,
    ):
        path, found = Path(folder) / "log.csv", []
        for name, n in [("csv module", small), ("read_log", small), ("read_log", 10 * small)]:
            write(path, n)
            user, system, peak = pool.submit(measure, path, name != "read_log").result()
            found.append([name, f"{n:,}", user + system, peak / 1e6, round(peak / n)])
        time, memory = (found[2][k] / found[1][k] for k in (2, 3))
        note = f"Ten times the rows take {time:.1f}× the time and {memory:.1f}× the memory."
        print(ll.Table(["reader", "rows", "CPU s", "peak MB", "bytes a row"], found, note=note))
        with path.open("ab") as file:
            file.write(b"\n" * MOST_LINES)
        print(f"refused in {cpu_seconds(lambda: refuse(path)):.2f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
