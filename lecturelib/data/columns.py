"""One column of a log. What a single cell leaves open, the whole column may settle."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lecturelib.data import cells
from lecturelib.data.cells import UNITS, Kind
from lecturelib.validation import Floats


@dataclass(frozen=True)
class Conventions:
    """What the reader of a file was told about it; None where it is to be found out."""

    separator: str
    decimal: str | None
    dayfirst: bool | None
    unit: float | None
    time_unit: float | None


def unit_in(name: str) -> float | None:
    """The seconds in the unit that ends a column's name.

    >>> unit_in("latency_ms"), unit_in("Talk time (min)"), unit_in("durationMs"), unit_in("items")
    (0.001, 60.0, 0.001, None)
    """
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
    if not words or words[-2:-1] == ["of"] or words == ["day"]:  # as in "time of day"
        return None
    return UNITS.get(words[-1])


class Column:
    """Takes cells a block at a time, and then gives their values in seconds, NaN where bad."""

    def __init__(self, name: str, is_time: bool) -> None:
        self.name, self.is_time = name, is_time
        self.kind = Kind.UNREADABLE
        self.notes: list[str] = []
        self._blocks: list[tuple[NDArray[np.int8], Floats, Floats]] = []
        self._open: tuple[int, str] | None = None  # the first cell with two different readings
        self._sample = ""

    def add(self, lines: list[int], texts: list[str]) -> bool:
        """Read more cells, and say whether any made sense."""
        kinds, first, second = cells.read_cells(
            texts, cells.timestamp if self.is_time else cells.duration
        )
        kinds[np.isnan(first) & np.isnan(second)] = Kind.UNREADABLE
        two = np.abs(first - second) > 0
        if self._open is None and two.any():
            self._open = lines[two.argmax()], texts[two.argmax()]
        self._sample = self._sample or (texts[(kinds > 0).argmax()] if kinds.any() else "")
        first = first.copy()
        same = np.array_equal(first, second, equal_nan=True)
        self._blocks.append((kinds, first, first if same else second.copy()))
        return bool(kinds.any())

    def values(self, told: Conventions) -> Floats:
        kinds = np.concatenate([block[0] for block in self._blocks])
        if (kinds == Kind.SECONDS).any():
            kinds[kinds == Kind.PAIR] = Kind.SECONDS  # 59:30 beside 1:02:10
        self.kind = max(list(Kind)[1:], key=lambda kind: np.count_nonzero(kinds == kind))
        chosen = self._reading(told)
        values = np.concatenate([block[2] if chosen else block[1] for block in self._blocks])
        self._blocks.clear()
        values[(kinds != self.kind) & (self.is_time | (values != 0))] = np.nan
        if np.isnan(values).all():
            return values
        if self.is_time:
            return self._times(values, told)
        values[values < 0] = np.nan
        return self._durations(values, told)

    def _reading(self, told: Conventions) -> int:
        """0 for a decimal point or the day first, 1 for a decimal comma or the month first."""
        dates = self.kind in (Kind.DATE, Kind.ZONED)
        if dates and told.dayfirst is not None:
            return int(not told.dayfirst)
        if not dates and told.decimal is not None:
            return int(told.decimal == ",")
        first, second = (sum(np.isnan(block[k]).sum() for block in self._blocks) for k in (1, 2))
        if first != second or self._open is None:
            return int(second < first)
        line, text = self._open
        where = f"line {line}: {text!r} in column {self.name!r}"
        if dates and re.match(r"\D*\d+\.", text):
            return 0  # nobody writes month.day.year
        if dates:
            raise ValueError(
                f"{where} is ambiguous: the day or the month may come first, and the other rows "
                "do not settle it. Pass dayfirst=True or dayfirst=False."
            )
        if ("," in text) == (told.separator == ";"):
            return int("," in text)  # semicolons and decimal commas go together
        raise ValueError(
            f"{where} is ambiguous: the mark may set off decimals or thousands, and the other rows "
            'do not settle it. Pass decimal="." or decimal=",".'
        )

    def _durations(self, values: Floats, told: Conventions) -> Floats:
        if self.kind == Kind.SECONDS:
            return values
        unit = told.unit or unit_in(self.name)
        if self.kind == Kind.PAIR:
            if told.unit in (1, 60):
                return values * told.unit
            if form := re.search(r"m:ss|(h:mm)", self.name.lower()):
                return values * (60 if form[1] else 1)
            raise ValueError(
                f'{self._sample!r} in column {self.name!r} is ambiguous. Pass unit="s" for '
                'minutes:seconds, or unit="min" for hours:minutes.'
            )
        if told.unit is None and unit != 1:
            self._note(unit or 1, "unit")
        return values * (unit or 1)

    def _times(self, values: Floats, told: Conventions) -> Floats:
        short_year = re.match(r"\d\d[-/.]\d\d[-/.]\d\d\b", self._sample)
        if short_year and np.nanmax(np.diff(np.sort(values)), initial=0) > 360 * 86400:
            raise ValueError(
                f"{self._sample!r} in column {self.name!r} is ambiguous: read with the year last, "
                "the log has a gap of a year. Export it with four-digit years."
            )
        if self.kind != Kind.NUMBER:
            return values
        unit, middle = told.time_unit or unit_in(self.name), float(np.nanmedian(values))
        if unit is None:
            unit = next((u for u in (1, 1e-3, 1e-6, 1e-9) if middle * u < 5e9), 1)
            low, high = np.nanmin(values), np.nanmax(values)
            if 36_526 < low <= high < min(55_000, low + 400):
                raise ValueError(
                    f"{self._sample!r} in column {self.name!r} is ambiguous: it may count seconds, "
                    'or days as spreadsheets do. Pass time_unit="s" or time_unit="d".'
                )
            if middle >= 5e9 and not 5e8 < middle * unit < 5e9:
                raise ValueError(
                    f"{self._sample!r} in column {self.name!r} is no time since 1970 in s, ms, us "
                    "or ns. If it counts from another moment, name its unit with time_unit=."
                )
            if middle * unit > 5e8:  # since 1970; a stray 0, or another unit, is a bad row
                values[~((values * unit > 1e8) & (values * unit < 7e9))] = np.nan
            else:
                self._note(unit, "time_unit")
        values *= unit
        return values.round(3) if unit == 86400 else values  # spreadsheets keep milliseconds

    def _note(self, unit: float, argument: str) -> None:
        name = [name for name, seconds in UNITS.items() if seconds == unit and len(name) <= 3][0]
        advice = "" if unit_in(self.name) else f"; {argument}= changes that"
        self.notes.append(f"Column {self.name!r} was read in {name}{advice}.")
