"""Arguments that may be a number or an array, on their way in and out."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturelib.validation import Floats, numbers


def amounts(name: str, values: ArrayLike, *, infinite: bool = False) -> Floats:
    """An array, of any shape, of numbers that are 0 or more."""
    result = numbers(name, values, infinite=infinite)
    if (result < 0).any():
        raise ValueError(f"{name} must be 0 or more, not {result.min():g}")
    return result


def levels(q: ArrayLike) -> Floats:
    """An array, of any shape, of probabilities."""
    result = numbers("q", q)
    if (outside := (result < 0) | (result > 1)).any():
        raise ValueError(f"q must be a probability from 0 to 1, not {result[outside][0]:g}")
    return result


def generator(seed: Any, name: str = "seed") -> np.random.Generator:
    """Random numbers from a seed, or from a numpy Generator as it stands."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be 0, 1, 2, … or a numpy Generator, not {seed!r}") from None


def plain(result: Any) -> Any:
    """An array as it is, unless it has no dimensions: then its number."""
    return result if result.ndim else result.item()


def brief(value: Any) -> str:
    """A number to six digits, or a list of them with the middle of a long one left out."""
    if np.ndim(value) == 0:
        return f"{float(value):.6g}"
    if len(value) > 8:
        return f"{brief(value[:3])[:-1]}, ..., {brief(value[-1])}]"
    return f"[{', '.join(map(brief, value))}]"
