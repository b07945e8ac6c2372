"""A run with classes of customers."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from lecturelib.simulation.estimates import Estimate
from lecturelib.simulation.report import Parts
from lecturelib.simulation.run import Run
from lecturelib.simulation.station import Reasons
from lecturelib.validation import Floats, UnstableError


class ClassRun(Parts, Run):
    """Measures have an entry per class; arrays, paths and distributions concern all customers."""

    _part = "class"
    _reasons_by_class: list[Reasons]

    @cached_property
    def by_class(self) -> list[Run]:
        """Each class's own run."""
        classes = range(len(self._reasons_by_class))
        busy: Any = [None] * len(classes)
        if self._rules.discipline == "priority-pr" and self.horizon > self._start:
            # A class is being served when it is the highest present.
            up_to = [self._time_with_any(self.classes <= k) for k in classes]
            busy = np.diff(up_to, axis=0, prepend=0)
        return [_OneClass(self, k, busy[k]) for k in classes]

    def _of_parts(self, measure: str) -> list[Estimate]:
        """While the first class has a steady state, those that have none wait for ever."""
        found, limit = [], 1 if measure == "prob_wait" else math.inf
        for part in self.by_class:
            try:
                found.append(getattr(part, measure))
            except UnstableError:
                if not found:
                    raise
                found.append(Estimate(limit, limit, limit))
        return found


class _OneClass(Run):
    def __init__(self, whole: ClassRun, k: int, busy: Floats | None) -> None:
        record = whole._record.only(np.flatnonzero(whole.classes == k))
        super().__init__(
            record, whole._rules, whole._start, whole.horizon, whole._reasons_by_class[k]
        )
        self._busy = busy

    @cached_property
    def _busy_time(self) -> Floats:
        return self._time_present - self._time_waiting if self._busy is None else self._busy

    @property
    def timeline(self) -> Any:
        raise AttributeError("one class has no timeline of its own; use that of the whole run")
