"""Running one submission under limits, and collecting its answers.

Statements run one at a time, so an error costs only its own line. One that hangs or kills the
process is left out, and the submission starts again without it.
"""

import contextlib
import json
import os
import queue
import signal
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from lecturelib.course.grading.sandbox import Sandbox
from lecturelib.course.sheets.answers import plain

#: After this many fatal statements in one problem, the rest of that problem is not run.
STRIKES = 3
MOST_PROCESSES = 32
_TEACHER_SECONDS = 120.0


@dataclass(frozen=True)
class Limits:
    seconds: float  # for one problem
    megabytes: int


class NotRun(Exception):
    """The fault is not the student's: the machine, or the sheet's own code, failed."""


class _Fatal(Exception):
    """The worker is lost. The message completes "it ..."."""


class _Worker:
    def __init__(self, sandbox: Sandbox, scratch: Path, limits: Limits, stop: threading.Event):
        self.limits, self.stop = limits, stop
        backstop = str(int(50 * limits.seconds + _TEACHER_SECONDS))
        module = "lecturelib.course.grading.worker"
        self.process = sandbox.start(scratch, "-m", module, str(limits.megabytes), backstop)
        self.requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._relay, daemon=True).start()

    def _relay(self) -> None:
        """Pipes can block for ever, so only this thread touches them."""
        source, sink, errors = self.process.stdout, self.process.stdin, self.process.stderr
        assert source and sink and errors
        with contextlib.suppress(OSError), source, sink, errors:
            while request := self.requests.get():
                sink.write(request)
                sink.flush()
                self.replies.put(source.readline(2**23))
        self.replies.put(b"")

    def ask(self, request: dict[str, Any], deadline: float) -> dict[str, Any]:
        self.requests.put(json.dumps(request).encode() + b"\n")
        too_big = f"needed more than {self.limits.megabytes} MB of memory"
        while True:
            if self.stop.is_set():
                raise NotRun("interrupted")
            with contextlib.suppress(queue.Empty):
                line = self.replies.get(timeout=0.2)
                break
            if time.monotonic() > deadline:
                raise _Fatal(f"ran past the limit of {self.limits.seconds:g} s")
            family = self._family()
            if len(family) > MOST_PROCESSES:
                raise _Fatal(f"started more than {MOST_PROCESSES} processes")
            with contextlib.suppress(psutil.Error):
                if sum(one.memory_info().rss for one in family) > self.limits.megabytes * 2**20:
                    raise _Fatal(too_big)
        try:
            reply = dict(json.loads(line))
        except (ValueError, TypeError, RecursionError):
            raise _Fatal("killed the Python process") from None
        if reply.get("memory"):
            raise _Fatal(too_big)
        return reply

    def _family(self) -> list[psutil.Process]:
        try:
            head = psutil.Process(self.process.pid)
            return [head, *head.children(recursive=True)]
        except psutil.Error:
            return []

    def close(self) -> None:
        for member in self._family():
            with contextlib.suppress(psutil.Error):
                member.kill()
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.requests.put(b"")


class Run:
    """`job` has, for each problem, its `teacher` code, its `statements`, the answers that it
    leaves `untouched`, and its `tests`: the cases for each answer's name."""

    def __init__(
        self, job: list[dict[str, Any]], sandbox: Sandbox, limits: Limits, stop: threading.Event
    ) -> None:
        self.job, self.sandbox, self.limits, self.stop = job, sandbox, limits, stop
        self.answers: dict[str, Any] = {}
        self.errors: list[list[str]] = [[] for _ in job]
        self.fatal: list[dict[str, str]] = [{} for _ in job]  # a note for each step left out

    def result(self) -> dict[str, Any]:
        """The `answers` by name, `notes` for each problem, and where code was `stopped`."""
        while True:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                worker = _Worker(self.sandbox, Path(scratch), self.limits, self.stop)
                try:
                    self._all_problems(worker)
                    break
                except _Fatal:
                    continue
                finally:
                    worker.close()
        notes = [
            [*fatal.values(), *errors[:5]]
            for fatal, errors in zip(self.fatal, self.errors, strict=True)
        ]
        stopped = [number for number, fatal in enumerate(self.fatal) if fatal]
        return {"answers": self.answers, "notes": notes, "stopped": stopped}

    def _all_problems(self, worker: _Worker) -> None:
        self.blame: tuple[int, str, str] | None = None
        try:
            # A name may be defined further down than it is used, as cells run in any order in
            # Jupyter. So a problem that misses one runs again at once, and once more at the end.
            problems = range(len(self.job))
            lacking = [n for n in problems if self._problem(worker, n) and self._problem(worker, n)]
            for number in lacking:
                self._problem(worker, number)
        except _Fatal as fatal:
            if self.blame is None:
                raise NotRun(f"the sheet's own code {fatal}") from None
            number, step, what = self.blame
            self.fatal[number][step] = f"{what} {fatal}, and was left out."
            raise

    def _problem(self, worker: _Worker, number: int) -> bool:
        """Run one problem and note its answers. Did a statement miss a name?"""
        work, fatal = self.job[number], self.fatal[number]
        for request in [{"forget": work["untouched"]}, *({"teacher": c} for c in work["teacher"])]:
            error = worker.ask(request, time.monotonic() + _TEACHER_SECONDS).get("error")
            if error and self.blame is None:
                raise NotRun(f"the sheet's own code failed with {error}")
        if len(fatal) >= STRIKES:
            return False
        errors, lacking = [], False
        deadline = time.monotonic() + self.limits.seconds
        for statement in work["statements"]:
            if statement not in fatal:
                what = f"“{statement.splitlines()[0][:60]}”"
                self.blame = (number, statement, what)
                if error := str(worker.ask({"run": statement}, deadline).get("error", ""))[:250]:
                    errors.append(f"{what} raised {error}")
                    lacking |= error.startswith("NameError")
        self.errors[number] = errors
        for name, cases in sorted(work["tests"].items(), key=lambda test: bool(test[1])):
            if (step := f"test {name}") in fatal:
                self.answers[name] = {"other": "not finishing"}
                continue
            self.blame = (number, step, f"Testing {name}")
            value = worker.ask({"observe": name, "cases": cases}, deadline).get("value")
            self.answers[name] = _trusted(value)
            lacking |= '"NameError' in json.dumps(self.answers[name])
        return lacking


def _trusted(value: Any) -> Any:
    """What the worker sent, cut down to what an honest worker can send."""
    if isinstance(value, dict) and isinstance(value.get("calls"), list):
        return {"calls": [_leaf(result) for result in value["calls"][:1000]]}
    return _leaf(value)


def _leaf(value: Any) -> Any:
    if isinstance(value, dict):
        kind = "error" if "error" in value else "other"
        return {kind: plain(value.get(kind))}
    return plain(value)
