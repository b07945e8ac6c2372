from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm

from lecturelib import MarkovChain, MarkovProcess

WORKED = [[-3, 1, 1, 1], [2, -2, 0, 0], [0, 1, -2, 1], [0, 0, 1, -1]]
RUIN = [[1, 0, 0, 0], [0.6, 0, 0.4, 0], [0, 0.6, 0, 0.4], [0, 0, 0, 1]]


def generator(rates):
    return rates - np.diag(rates.sum(axis=1))


def random_rates(seed, decades=1):
    """Sparse rates, made irreducible by a cycle through all states."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 12)
    arrows = (rng.random((n, n)) < 0.3) | np.roll(np.eye(n, dtype=bool), 1, axis=1)
    return arrows * 10 ** rng.uniform(-decades, decades, (n, n)) * (1 - np.eye(n))


@pytest.mark.parametrize("seed", range(25))
def test_balance_holds_in_each_state_with_rates_twelve_orders_apart(seed):
    rates = random_rates(seed, decades=6)
    pi = MarkovProcess(generator(rates)).stationary()
    assert pi.min() > 0 and pi.sum() == pytest.approx(1)
    assert_allclose(pi @ rates, pi * rates.sum(axis=1), rtol=1e-12)


@pytest.mark.parametrize("seed", range(15))
def test_process_properties(seed):
    Q = generator(random_rates(seed))
    process, q = MarkovProcess(Q), -np.diag(Q)
    pi, jumps = process.stationary(), process.jump_chain()
    assert_allclose(jumps.stationary(), pi * q / (pi @ q))
    assert_allclose(process.uniformized(2 * q.max()).stationary(), pi)
    assert_allclose(process.reversed().stationary(), pi)
    assert_allclose(pi[:, None] * process.reversed().Q, (pi[:, None] * Q).T)
    times = [3.0, 0, 0.01, 5000]
    assert_allclose(process.distribution(0, times), [expm(Q * t)[0] for t in times], atol=1e-10)
    m = process.hitting_times(0)
    assert_allclose(m[1:], np.linalg.solve(-Q[1:, 1:], np.ones(len(Q) - 1)))
    assert process.return_times()[0] == pytest.approx(1 / q[0] + jumps.P[0] @ m)


@pytest.mark.parametrize("seed", range(15))
def test_chain_properties(seed):
    weights = random_rates(seed)
    weights += np.eye(len(weights))
    P = weights / weights.sum(axis=1, keepdims=True)
    chain = MarkovChain(P)
    pi = chain.stationary()
    assert_allclose(pi @ P, pi, rtol=1e-12)
    steps = [40, 0, 3]
    assert_allclose(chain.distribution(1, steps), [np.linalg.matrix_power(P, n)[1] for n in steps])
    assert_allclose(chain.distribution(0, 10**18), pi)
    assert chain.return_times()[0] == pytest.approx(1 + P[0] @ chain.hitting_times(0))
    assert_allclose(pi[:, None] * chain.reversed().P, (pi[:, None] * P).T)


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize("up, down", [(1, 2), (2, 1), (10, 1), (10**6, Fraction(1, 10**6))])
def test_a_thousand_states_keep_their_digits(up, down, shuffle):
    n = 1000 if not shuffle else 400
    weights = [(Fraction(up) / down) ** k for k in range(n)]
    total = sum(weights)
    exact = np.array(
        [w.numerator * total.denominator / (w.denominator * total.numerator) for w in weights]
    )
    Q = generator(np.eye(n, k=1) * float(up) + np.eye(n, k=-1) * float(down))
    order = np.random.default_rng(0).permutation(n) if shuffle else np.arange(n)
    process = MarkovProcess(Q[np.ix_(order, order)])
    assert_allclose(process.stationary(), exact[order], rtol=1e-10, atol=1e-305)
    assert process.stationary().min() >= 0


def test_two_wells_with_a_barrier_below_the_smallest_float():
    up = np.r_[np.full(50, 1e-12), np.ones(50)]
    pi = MarkovProcess(generator(np.diag(up, 1) + np.diag(up[::-1], -1))).stationary()
    assert_allclose(pi[[0, -1]], 0.5, rtol=1e-9)


def test_stiff_transient_law():
    process = MarkovProcess.from_rates({(0, 1): 1e6, (1, 0): 1e6, (1, 2): 2e-6})
    assert process.distribution(0, 1e6)[2] == pytest.approx(1 - np.exp(-1), rel=1e-6)


def test_classes_periods_and_absorption():
    chain = MarkovChain(RUIN)
    assert chain.classes() == [[0], [1, 2], [3]]
    assert [chain.period(s) for s in range(4)] == [1, 2, 2, 1]
    assert [chain.recurrence(s) for s in (0, 1)] == ["positive recurrent", "transient"]
    assert_allclose(chain.hitting_probabilities(3), [0, 4 / 19, 10 / 19, 1])
    assert_allclose(chain.hitting_times([0, 3]), [0, 35 / 19, 40 / 19, 0])
    assert_allclose(chain.hitting_times(3), [np.inf, np.inf, np.inf, 0])
    assert_allclose(chain.return_times(), [1, np.inf, np.inf, 1])
    cycle = MarkovChain(np.roll(np.eye(3), 1, axis=1))
    assert cycle.period(0) == 3
    assert MarkovChain([[0, 0.5, 0.5], [0, 0, 1], [1, 0, 0]]).period(1) == 1
    passing = MarkovChain([[0, 1, 0], [0, 0, 1], [0, 0, 1]])
    assert passing.period(0) == 0
    assert_allclose(passing.hitting_times(1), [1, 0, np.inf])
    assert_allclose(passing.stationary(), [0, 0, 1])


def test_labels():
    process = MarkovProcess.from_rates({((1, 0), (0, 1)): 1, ((0, 1), (1, 0)): 3})
    assert_allclose(process.distribution((0, 1), 0), [0, 1])
    assert_allclose(process.hitting_times((1, 0)), [0, 1 / 3])
    assert process.sample_path((0, 1), 5, seed=1)[1][1] == (1, 0)
    assert "&lt;b&gt;" in MarkovChain([[1]], states=["<b>"])._repr_html_()


def test_sample_paths_spend_the_stationary_share_of_time():
    times, states = MarkovProcess(WORKED).sample_path(0, 20_000, seed=1)
    assert times[0] == 0 and times[-1] == 20_000
    shares = np.bincount(states[:-1], np.diff(times)) / 20_000
    assert_allclose(shares, np.array([2, 3, 4, 6]) / 15, atol=0.015)
    path = MarkovChain([[0.9, 0.1], [0.4, 0.6]], states="gb").sample_path("b", 50_000, seed=1)
    assert path[0] == "b" and np.mean(path == "b") == pytest.approx(0.2, abs=0.015)
    times, states = MarkovProcess([[-1, 1], [0, 0]]).sample_path(0, 1e9, seed=1)
    assert states.tolist() == [0, 1, 1]


def test_float32_rounding_is_accepted():
    assert_allclose(MarkovChain(np.full((3, 3), 1 / 3, np.float32)).stationary(), 1 / 3)
    Q = (np.array(WORKED) * 1e5 / 7).astype(np.float32)
    assert MarkovProcess(Q).stationary()[3] == pytest.approx(0.4)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: MarkovChain([[1, 0], [0.5, 0.4]]), r"row of state 1 \(index 1\) must sum to 1"),
        (lambda: MarkovChain([[1.5, -0.5], [0, 1]], states="ab"), "state 'a'.*negative"),
        (lambda: MarkovChain([[1, 0], [1]]), "square.*state 1"),
        (lambda: MarkovChain([[1, 0], [np.nan, 1]]), r"P\[1, 0\]"),
        (lambda: MarkovChain([]), "square matrix"),
        (lambda: MarkovChain(np.eye(2), states="aa"), "2 different names"),
        (lambda: MarkovChain([[1]] * 3001), "at most 3,000"),
        (lambda: MarkovChain(RUIN).stationary(), r"no unique.*\[0\] and \[3\]"),
        (lambda: MarkovChain(RUIN).distribution(7, 1), "start must be one of"),
        (lambda: MarkovChain(RUIN).distribution([1, 0], 1), "4 probabilities"),
        (lambda: MarkovChain(RUIN).distribution(0, 1.5), "steps must be a whole"),
        (lambda: MarkovChain(RUIN).hitting_times([]), "target"),
        (lambda: MarkovChain([[0, 1], [0, 1]]).reversed(), "state 0 has π = 0"),
        (lambda: MarkovProcess([[-1, 1], [-2, 2]]), "state 1.*negative rate"),
        (lambda: MarkovProcess([[0, 1e-9], [2, -2]]), "state 0.*sum to 0"),
        (lambda: MarkovProcess(WORKED).distribution(0, -1), "time"),
        (lambda: MarkovProcess(WORKED).uniformized(2), "at least 3"),
        (lambda: MarkovProcess.from_rates({("a", "b"): -1}), r"rate of \('a', 'b'\)"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def test_a_path_that_is_too_long_and_a_bad_seed_are_named():
    process = MarkovProcess([[-1, 1], [4, -4]])
    with pytest.raises(ValueError, match="until is too late"):
        process.sample_path(0, 1e12)
    with pytest.raises(ValueError, match="seed must be"):
        process.sample_path(0, 1, seed=-1)
