"""Random small networks, and their Markov chains built straight from the description."""

import itertools
import math

import numpy as np
import pytest


@pytest.fixture(params=range(12))
def stations(request):
    """Arguments for three or four stations of mixed kinds, with rows that sum to 1."""
    rng = np.random.default_rng(request.param)
    size = int(rng.integers(3, 5))
    routing = rng.random((size, size)) * (rng.random((size, size)) < 0.6)
    routing += 0.3 * np.roll(np.eye(size), 1, axis=1)
    kinds = [[1, 2, 3, math.inf, "list"][k] for k in rng.integers(5, size=size)]
    return {
        "service_rates": [rng.uniform(0.5, 3, 3 if k == "list" else None) for k in kinds],
        "servers": [1 if k == "list" else k for k in kinds],
        "routing": routing / routing.sum(axis=1, keepdims=True),
    }


@pytest.fixture
def solve():
    """Solve global balance on the states with the given totals, with numpy alone."""

    def stationary(totals, service_rates, servers, routing, arrival_rates=None):
        size = len(servers)
        grid = itertools.product(range(max(totals) + 1), repeat=size)
        index = {n: k for k, n in enumerate(n for n in grid if sum(n) in totals)}
        Q, served = np.zeros((len(index), len(index))), np.zeros((len(index), size))
        for n, k in index.items():
            for i, j in itertools.product([None, *range(size)], repeat=2):
                target = tuple(x - (m == i) + (m == j) for m, x in enumerate(n))
                if target not in index or (i is None and j is None):
                    continue
                if i is None:
                    Q[k, index[target]] += arrival_rates[j]
                elif n[i] > 0:
                    mu = service_rates[i]
                    rate = mu[min(n[i], len(mu)) - 1] if np.ndim(mu) else mu * min(n[i], servers[i])
                    served[k, i] = rate
                    chance = 1 - sum(routing[i]) if j is None else routing[i][j]
                    Q[k, index[target]] += rate * chance
        Q -= np.diag(Q.sum(axis=1))
        pi = np.linalg.solve(np.c_[Q[:, 1:], np.ones(len(Q))].T, np.eye(len(Q))[-1])
        return index, pi, Q, served

    return stationary
