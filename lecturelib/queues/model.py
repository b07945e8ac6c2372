"""What every model shares: the names of its measures, and how it shows in a notebook."""

import dataclasses

import numpy as np

from lecturelib.tables import Table

#: The words in which every model, and every simulation, answers.
MEASURES = {
    "utilization": "fraction of time a server is busy",
    "throughput": "customers served per unit time",
    "prob_wait": "chance that an admitted customer waits",
    "prob_loss": "chance that an arrival is turned away",
    "mean_wait": "mean wait before service",
    "mean_response": "mean wait plus service",
    "mean_in_queue": "mean number waiting",
    "mean_in_system": "mean number waiting or in service",
}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Model:
    """An immutable description of a system. Its measures are properties named as in MEASURES."""

    #: What the entries of an array-valued measure stand for.
    _part = "station"

    def _set(self, **cleaned: object) -> None:
        """Replace fields by their validated values; for ``__post_init__`` alone."""
        for name, value in cleaned.items():
            object.__setattr__(self, name, value)

    def _table(self) -> Table:
        """The measures that exist, and the reason if some do not."""
        rows, note = [], ""
        for name, meaning in MEASURES.items():
            try:
                rows.append([name, *np.atleast_1d(getattr(self, name)), meaning])
            except ValueError as error:
                note = str(error)
            except AttributeError:
                continue
        parts = len(rows[0]) - 2 if rows else 1
        columns = [f"{self._part} {i + 1}" for i in range(parts)] if parts > 1 else ["value"]
        return Table(["measure", *columns, "meaning"], rows, title=repr(self), note=note)

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()
