"""Erlang's loss formula B and delay formula C."""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lecturelib.validation import UnstableError, nonnegative, numbers, whole

MOST_SERVERS = 10**9

#: A load this close to 1 is 1, rounded: 0.3 / 0.1 is 2.9999999999999996.
ROUNDING = 1e-15


def erlang_b(*, servers: ArrayLike, load: ArrayLike) -> Any:
    """The share of arrivals that s servers without a waiting room turn away.

    B(s, a) = (a^s / s!) / Σ_{n ≤ s} a^n / n!, where the load a = λ/μ is in erlangs.
    Arrays broadcast.

    >>> erlang_b(servers=[24, 25], load=16).round(4)
    array([0.0147, 0.0093])
    """
    return _for_each(_loss, servers, load)


def erlang_c(*, servers: ArrayLike, load: ArrayLike) -> Any:
    """The share of arrivals that must wait for one of s servers, in an unlimited waiting room.

    C(s, a) = s B / (s − a + a B), where B = B(s, a) and the load a = λ/μ < s is in erlangs.
    Arrays broadcast.

    >>> round(erlang_c(servers=20, load=16), 4)
    0.2561
    """
    return _for_each(_delay, servers, load)


def require_stable(servers: float, load: float) -> None:
    """Raise UnstableError unless the servers can keep up with `load` erlangs."""
    if load >= servers * (1 - ROUNDING):
        enough = np.floor(load * (1 + ROUNDING)) + 1
        raise UnstableError(
            f"no steady state: {load:.6g} erlangs on {servers} server{'s' * (servers != 1)} is a "
            f"load of ρ = {load / max(servers, 1):.6g}, and ρ must be below 1. Use at least "
            f"{enough:.0f} servers, fewer arrivals, faster service or a finite waiting room."
        )


def _loss(s: int, a: float) -> float:
    # Below n = a the recursion forgets its past. Starting ten standard deviations back, and not
    # at 0, changes the result by less than e^(−50) and takes about √a steps instead of a.
    peak = min(s, a)
    start = max(0, int(peak - 10 * math.sqrt(peak) - 40))
    b = 1.0
    for n in range(start + 1, s + 1):
        b = a * b / (n + a * b)
        if b < sys.float_info.min:
            return 0.0
    return b


def _delay(s: int, a: float) -> float:
    require_stable(whole("servers", s, least=1), a)
    b = _loss(s, a)
    return min(1.0, s * b / (s - a + a * b))


def _for_each(formula: Callable[[int, float], float], servers: ArrayLike, load: ArrayLike) -> Any:
    s, a = numbers("servers", servers), numbers("load", load)
    try:
        pairs = np.broadcast(s, a)
    except ValueError:
        raise ValueError(f"servers has shape {s.shape} and load {a.shape}: no match") from None
    values = [
        formula(whole("servers", n, most=MOST_SERVERS), nonnegative("load", x)) for n, x in pairs
    ]
    return np.reshape(values, pairs.shape) if pairs.shape else values[0]
