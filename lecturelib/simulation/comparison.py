"""Formula beside simulation."""

from typing import Any

import numpy as np

from lecturelib.queues.model import Model
from lecturelib.simulation.report import Report
from lecturelib.tables import Table, cell_text
from lecturelib.validation import UnstableError


def compare(model: Model, run: Report) -> Table:
    """A table of each measure by formula and by simulation, and whether the interval holds it."""
    if not isinstance(model, Model):
        raise TypeError(f"model must be a model such as ll.MMsK, not a {type(model).__name__}")
    if not isinstance(run, Report):
        raise TypeError(f"run must be a result of ll.simulate, not a {type(run).__name__}")
    rows: list[list[Any]] = []
    note = "A right formula falls outside its interval about one time in twenty."
    for name in run._measures():
        try:
            exact = list(np.atleast_1d(getattr(model, name)))
        except UnstableError as error:
            exact, note = [], f"No steady state: {error}"
        except (AttributeError, NotImplementedError, ValueError):
            exact = []
        try:
            found = run._labelled(name)
        except UnstableError as error:
            rows.append([name, ", ".join(map(cell_text, exact)) or "–", "–", "–", "–"])
            note = f"Not estimated: {error}."
            continue
        if exact and len(exact) != len(found):
            raise ValueError(f"{name} has {len(exact)} entries in model, but {len(found)} in run")
        for i, (label, e) in enumerate(found):
            interval = f"{cell_text(e.low)} to {cell_text(e.high)}"
            if not exact:
                rows.append([label, "–", e.value, interval, "–"])
                continue
            inside = e.low * (1 - 1e-9) - 1e-12 <= exact[i] <= e.high * (1 + 1e-9) + 1e-12
            rows.append([label, exact[i], e.value, interval, "yes" if inside else "no"])
    header = ["measure", "formula", "simulation", "95 % interval", "inside"]
    return Table(header, rows, run._title(), note)
