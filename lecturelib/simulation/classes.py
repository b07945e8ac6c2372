"""A run with classes of customers, and measures that have an entry for each part of a run."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lecturelib.simulation.estimates import Estimate, stack
from lecturelib.simulation.run import Run
from lecturelib.validation import Floats, UnstableError


def for_each(parts: str, measure: str) -> Any:
    """A property that gathers a measure from each run in the list `parts`."""

    def gather(self: Any) -> Estimate:
        return stack([self._measure_of(part, measure) for part in getattr(self, parts)])

    return property(gather, doc=f"`{measure}` for each of `{parts}`.")


class ClassRun(Run):
    """Measures have an entry per class; arrays, paths and distributions concern all customers."""

    _part = "class"
    _class_count = 1

    utilization = for_each("by_class", "utilization")
    throughput = for_each("by_class", "throughput")
    prob_wait = for_each("by_class", "prob_wait")
    mean_wait = for_each("by_class", "mean_wait")
    mean_response = for_each("by_class", "mean_response")
    mean_in_queue = for_each("by_class", "mean_in_queue")
    mean_in_system = for_each("by_class", "mean_in_system")

    @cached_property
    def by_class(self) -> list[Run]:
        """Each class's own run."""
        classes = range(self._class_count)
        busy: Any = [None] * len(classes)
        if self._rules.discipline == "priority-pr" and self.horizon > self._start:
            # A class is being served when it is the highest present.
            up_to = [self._time_with_any(self.classes <= k) for k in classes]
            busy = np.diff(up_to, axis=0, prepend=0)
        return [_OneClass(self, k, busy[k]) for k in classes]

    def _measure_of(self, part: Run, measure: str) -> Estimate:
        """While the first class has a steady state, those that have none wait for ever."""
        try:
            found: Estimate = getattr(part, measure)
        except UnstableError:
            if part is self.by_class[0]:
                raise
            limit = 1 if measure == "prob_wait" else math.inf
            return Estimate(limit, limit, limit)
        return found


class _OneClass(Run):
    def __init__(self, whole: ClassRun, k: int, busy: Floats | None) -> None:
        limits = whole._limits and replace(whole._limits, last=k)
        record = whole._record.only(np.flatnonzero(whole.classes == k))
        super().__init__(record, whole._rules, whole._start, whole.horizon, limits)
        self._busy = busy

    @cached_property
    def _busy_time(self) -> Floats:
        return self._time_present - self._time_waiting if self._busy is None else self._busy

    @property
    def timeline(self) -> Any:
        raise AttributeError("one class has no timeline of its own; use that of the whole run")
