import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from lecturelib import BirthDeath, UnstableError


def ladder(up, down, **more):
    return BirthDeath(birth_rates=up, death_rates=down, **more)


@pytest.mark.parametrize("seed", range(10))
def test_finite_ladder_agrees_with_its_generator(seed):
    up, down = 10 ** np.random.default_rng(seed).uniform(-6, 6, (2, 12))
    model = ladder(up, down)
    pi = model.stationary()
    assert_allclose(pi[:-1] * up, pi[1:] * down, rtol=1e-12)
    assert_allclose(pi, model.process().stationary(), rtol=1e-11)
    assert_allclose(model.hitting_times(seed), model.process().hitting_times(seed), rtol=1e-11)
    assert model.jump_chain().period(0) == 2


def test_a_thousand_states():
    pi = ladder(2, 1, max_state=999).stationary()
    assert_allclose(pi, 0.5 ** np.arange(1000, 0, -1), rtol=1e-10)


@pytest.mark.parametrize("rho", [0.01, 0.9, 1 - 2.0**-40])
def test_geometric(rho):
    model = ladder(rho, 1)
    assert_allclose(model.stationary(150), (1 - rho) * rho ** np.arange(151), rtol=1e-9)
    assert model.mean() == pytest.approx(rho / (1 - rho), rel=1e-9)
    assert_allclose(model.hitting_times(0, 3), np.arange(4) / (1 - rho), rtol=1e-9)
    assert model.return_times(0)[0] == pytest.approx(1 / rho + 1 / (1 - rho))


@pytest.mark.parametrize("a", [0.5, 30, 5000])
def test_infinitely_many_servers_and_discouraged_arrivals_are_poisson(a):
    n = np.arange(int(a) + 140)
    for model in ladder(a, lambda n: n), ladder(lambda n: a / (n + 1), 1):
        assert_allclose(model.stationary(n[-1]), stats.poisson.pmf(n, a), rtol=1e-8, atol=1e-300)
        assert model.mean() == pytest.approx(a)


def test_transient_law_of_infinite_ladders():
    n = np.arange(10)
    exact = stats.poisson.pmf(n, 50 * (1 - math.exp(-0.3)))
    assert_allclose(ladder(50, lambda n: n).distribution(0, 0.3, 9), exact, atol=1e-12)
    assert_allclose(ladder(3, 0).distribution(0, 2, 9), stats.poisson.pmf(n, 6), atol=1e-12)


@pytest.mark.parametrize(
    "up, down, kind",
    [
        (1, 1, "null recurrent"),
        (1 + 1e-12, 1, "transient"),
        (1, 0, "transient"),
        (3, lambda n: min(n, 3), "null recurrent"),
        (lambda n: n + 1, lambda n: n + 1, "null recurrent"),  # w_n = 1/(n + 1)
        (lambda n: (n + 2) ** 2, lambda n: n**2, "transient"),
        (lambda n: 2 * 4**n, lambda n: 4**n, "transient"),  # explodes, though Σ w_n is finite
        (lambda n: 1 if n < 5000 else 3, 2, "transient"),
    ],
)
def test_no_stationary_law(up, down, kind):
    assert ladder(up, down).recurrence() == kind
    with pytest.raises(UnstableError, match=kind):
        ladder(up, down).stationary()
    assert ladder(up, down).hitting_times(0, 1)[1] == math.inf


def test_awkward_but_stable_rates():
    balking = ladder(lambda n: max(0, 2 - n), 1)
    assert_allclose(balking.stationary(4), [0.2, 0.4, 0.4, 0, 0])
    assert ladder(lambda n: 0.5**n, 1).stationary(0)[0] == pytest.approx(
        1 / sum(0.5 ** (n * (n - 1) / 2) for n in range(30))
    )
    fast = ladder(1, np.exp).stationary(0)[0]  # these rates overflow a float from state 710 on
    assert fast == pytest.approx(1 / sum(math.exp(-n * (n + 1) / 2) for n in range(30)))
    alternating = ladder(lambda n: 0.25 if n % 2 else 2, 1)
    assert alternating.stationary(0)[0] == pytest.approx(1 / 6)
    second_hump = ladder(lambda n: 2 if 200 <= n < 600 else 0.5, 1)
    assert second_hump.mean() == pytest.approx(600)
    assert_allclose(ladder([1, 1], [0, 1]).stationary(), [0, 0.5, 0.5])


def test_sample_path():
    times, states = ladder(1, 2).sample_path(0, 20_000, seed=1)
    assert set(np.diff(states[:-1])) == {-1, 1}
    assert np.diff(times) @ states[:-1] / 20_000 == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: ladder([1, 2], [1, 2, 3]), "death_rates must list 2"),
        (lambda: ladder([1, -2], 1), r"birth_rates\[1\]"),
        (lambda: ladder(lambda n: 2.5 - n, 1).mean(), "birth_rates in state 3"),
        (lambda: ladder(1, math.nan), "death_rates"),
        (lambda: ladder(1, 2).stationary(), "give up_to"),
        (lambda: ladder([0], [0]).stationary(), "no unique"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
