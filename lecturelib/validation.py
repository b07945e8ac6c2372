"""Checks on arguments. Each returns the cleaned value, or raises an error that names it."""

import math
from collections.abc import Collection
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

#: How far probabilities may miss a sum of 1: wide enough for float32 rounding, and no wider.
SUM_TOLERANCE = 1e-6


class UnstableError(ValueError):
    """A steady-state measure was asked of a model that has no steady state."""


def number(name: str, value: Any, *, infinite: bool = False) -> float:
    """A real number that is not NaN, and is finite unless `infinite` is set."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise TypeError(f"{name} must be a number, not {value!r}")
    result = float(value)
    if math.isnan(result):
        raise ValueError(f"{name} must be a number, not NaN")
    if math.isinf(result) and not infinite:
        raise ValueError(f"{name} must be finite, not {result}")
    return result


def positive(name: str, value: Any, *, infinite: bool = False) -> float:
    """A number above 0."""
    result = number(name, value, infinite=infinite)
    if result <= 0:
        raise ValueError(f"{name} must be positive, not {value}")
    return result


def nonnegative(name: str, value: Any, *, infinite: bool = False) -> float:
    """A number that is 0 or more."""
    result = number(name, value, infinite=infinite)
    if result < 0:
        raise ValueError(f"{name} must be 0 or more, not {value}")
    return result


def whole(name: str, value: Any, *, least: int = 0, most: float = math.inf) -> int:
    """A whole number from `least` to `most`; 3.0 counts as 3."""
    result = number(name, value)
    if not result.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    if result < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if result > most:
        raise ValueError(f"{name} must be at most {int(most):,}, not {int(result):,}")
    return int(value)


def whole_or_infinite(name: str, value: Any, *, least: int = 0, most: float = math.inf) -> float:
    """As `whole`, but infinity is allowed too."""
    if number(name, value, infinite=True) == math.inf:
        return math.inf
    return whole(name, value, least=least, most=most)


def one_of(name: str, value: Any, options: Collection[str]) -> str:
    """One of the given words."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}")
    return value


def numbers(name: str, values: Any, *, infinite: bool = False) -> Floats:
    """A new array, of any shape, of numbers that are not NaN."""
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "iufO" or values is None:
            raise TypeError
        result = given.astype(float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be numbers in a regular array, not {values!r:.80}") from None
    _refuse(name, result, np.isnan(result), "a number")
    if not infinite:
        _refuse(name, result, np.isinf(result), "finite")
    return result


def vector(name: str, values: Any, *, zero: bool = True) -> Floats:
    """A read-only, non-empty list of finite numbers ≥ 0 (> 0 if `zero` is false)."""
    result = numbers(name, values)
    if result.ndim != 1 or result.size == 0:
        raise ValueError(f"{name} must be a list of one or more numbers, not {values!r:.80}")
    _refuse(name, result, result < 0 if zero else result <= 0, "0 or more" if zero else "positive")
    result.flags.writeable = False
    return result


def probabilities(name: str, values: Any) -> Floats:
    """A read-only list of probabilities that sum to 1, with any rounding error divided out."""
    given = vector(name, values)
    if abs(given.sum() - 1) > SUM_TOLERANCE:
        raise ValueError(f"{name} must sum to 1, not {given.sum():.10g}")
    result: Floats = given / given.sum()
    result.flags.writeable = False
    return result


def _refuse(name: str, values: Floats, bad: NDArray[np.bool_], wanted: str) -> None:
    if bad.any():
        index = tuple(int(i) for i in np.argwhere(bad)[0])
        place = f"{name}{list(index)}" if index else name
        raise ValueError(f"{place} must be {wanted}, not {values[index]:g}")
