"""Checks on the description of a network. Every error names its row or station."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lecturelib import validation as check
from lecturelib.validation import SUM_TOLERANCE, Floats

MOST_SERVERS = 1_000_000


def _is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | Mapping | Set)


def listed(name: str, values: Any, stations: int | None = None) -> list[Any]:
    """One entry for each station."""
    if not _is_list(values):
        raise TypeError(f"{name} must be a list with an entry for each station, not {values!r:.80}")
    result = list(values)
    if not result:
        raise ValueError(f"{name} must not be empty")
    if stations is not None and len(result) != stations:
        raise ValueError(
            f"{name} must have {stations} entries, as service_rates has, not {len(result)}"
        )
    return result


def names(values: Any, stations: int) -> tuple[str, ...] | None:
    """A name for each station, or None."""
    if values is None:
        return None
    result = listed("names", values, stations)
    if not all(isinstance(name, str) for name in result):
        raise TypeError(f"names must be strings, not {values!r:.80}")
    return tuple(map(str, result))


def service_rate(value: Any, label: str) -> float | tuple[float, ...]:
    """The rate of one server, or the rates μ(1), μ(2), … of a load-dependent station."""
    name = f"service_rates of {label}"
    if _is_list(value):
        return tuple(check.positive(name, rate) for rate in listed(name, value))
    return check.positive(name, value)


def servers(values: Any, rates: tuple[Any, ...], labels: list[str]) -> tuple[float, ...]:
    """The servers of each station, from a list or from one number for all."""
    given = listed("servers", values, len(rates)) if _is_list(values) else [values] * len(rates)
    result = []
    for value, rate, label in zip(given, rates, labels, strict=True):
        name = f"servers of {label}"
        result.append(check.whole_or_infinite(name, value, least=1, most=MOST_SERVERS))
        if isinstance(rate, tuple) and result[-1] != 1:
            raise ValueError(f"{name} must be 1: its list of rates describes the whole station")
    return tuple(result)


def routing(values: Any, labels: list[str]) -> Floats:
    """A square matrix whose rows sum to at most 1. A row within rounding of 1 is scaled to 1."""
    rows = []
    for given, label in zip(listed("routing", values, len(labels)), labels, strict=True):
        name = f"the routing row of {label}"
        row = np.array([check.nonnegative(name, p) for p in listed(name, given, len(labels))])
        if row.sum() > 1 + SUM_TOLERANCE:
            raise ValueError(f"{name} sums to {row.sum():.10g}, which is more than 1")
        rows.append(row / row.sum() if 1e-14 < abs(row.sum() - 1) <= SUM_TOLERANCE else row)
    result = np.array(rows)
    result.flags.writeable = False
    return result


def exits(routing: Floats) -> Floats:
    """What each row of a checked routing matrix lacks of 1."""
    lack = 1 - routing.sum(axis=1)
    return np.where(lack > 1e-12, lack, 0.0)


def reaches(routing: Floats) -> NDArray[np.bool_]:
    """Entry (i, j) says whether a customer at i can ever be at j."""
    reach = (routing > 0) | np.eye(len(routing), dtype=bool)
    for _ in range(len(routing).bit_length()):  # each squaring doubles the length of the paths
        reach = reach.astype(float) @ reach > 0
    return reach


def counts(name: str, values: Any) -> NDArray[np.int64]:
    """Numbers of customers, in an array of any shape."""
    result = check.numbers(name, values)
    if ((result < 0) | (result % 1 != 0) | (result > 2**53)).any():
        raise ValueError(f"{name} must count customers: 0, 1, 2, …, not {values!r:.80}")
    return result.astype(np.int64)
