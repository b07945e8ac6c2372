"""Laws of stages, where the textbook formulas lose their digits, and fitting with them."""

import numpy as np
import pytest
from scipy import linalg, stats

import lecturelib as ll

# rates, x, tail, distribution function, density: from mpmath's matrix exponential at 80 digits.
HARD = [
    ([1, 1.000000001, 3], 2, 0.5081269999286401, 0.49187300007136, 0.30636345146841765),
    ([1, 1.000000000000001, 1], 300, 2.332186182754609e-126, 1.0, 2.3166901000851514e-126),
    (
        [1e-06, 1, 1000000.0],
        3000000.0,
        0.049787118155031895,
        0.9502128818449681,
        4.978711815503189e-08,
    ),
    ([1, 2, 3, 4], 1e-06, 1.0, 9.999980000021664e-25, 3.999990000013e-18),
]


@pytest.mark.parametrize(("rates", "x", "sf", "cdf", "pdf"), HARD)
def test_relative_accuracy_at_close_and_distant_rates(rates, x, sf, cdf, pdf):
    law = ll.Hypoexponential(rates)
    assert [law.sf(x), law.cdf(x), law.pdf(x)] == pytest.approx([sf, cdf, pdf], rel=1e-12, abs=0)


@pytest.mark.parametrize("k", [1, 2, 7, 100])
def test_equal_rates_give_the_erlang_law(k):
    law, peer = ll.Hypoexponential([2] * k), stats.gamma(k, scale=0.5)
    x = np.linspace(0.1, 3, 20) * k
    for method in ("pdf", "cdf", "sf"):
        assert getattr(law, method)(x) == pytest.approx(getattr(peer, method)(x), rel=1e-11, abs=0)


@pytest.mark.parametrize("seed", range(5))
def test_networks_with_loops_match_the_matrix_formulas(seed):
    rng = np.random.default_rng(seed)
    alpha, T, exits = rng.dirichlet(np.ones(4)), rng.exponential(size=(4, 4)), rng.random(4)
    T -= np.diag(T.sum(axis=1) + exits)
    law = ll.PhaseType(alpha, T)
    assert law.sf(3.3) == pytest.approx((alpha @ linalg.expm(3.3 * T)).sum(), rel=1e-12)
    expected = alpha @ np.linalg.solve((1 + 2j) * np.eye(4) - T, exits)
    assert law.laplace(1 + 2j) == pytest.approx(expected, rel=1e-12)


def test_cox_is_a_mixture_of_hypoexponentials():
    x = np.linspace(0, 5, 11)
    parts = [ll.Hypoexponential([1, 3, 3][:n]).pdf(x) for n in (1, 2, 3)]
    assert ll.Coxian([1, 3, 3], [0.5, 0.4]).pdf(x) == pytest.approx(np.dot([0.5, 0.3, 0.2], parts))


def test_only_laws_of_stages_have_a_phase_type_form():
    assert ll.Erlang(2, rate=3).phase_type().generator.tolist() == [[-3, 3], [0, -3]]
    assert ll.Exponential(rate=3).phase_type().exit_rates.tolist() == [3]
    for law in (ll.Gamma(1.5, rate=1), ll.Deterministic(1), ll.as_law(stats.lognorm(1))):
        assert law.phase_type() is None


@pytest.mark.parametrize(
    "scv", [0, 0.001, 0.013, 1 / 3, 1 / 3 + 1e-10, 0.5 - 1e-10, 0.7, 1 - 1e-9, 1, 1 + 1e-9, 4, 1e12]
)
def test_fit_has_the_two_moments(scv):
    law = ll.fit_two_moments(2.5, scv)
    assert [law.mean(), law.scv()] == pytest.approx([2.5, scv], rel=1e-11)


def test_fit_uses_the_fewest_stages():
    stages = [len(ll.fit_two_moments(1, c2).phase_type().initial) for c2 in (0.1, 0.3, 0.9, 1, 9)]
    assert stages == [10, 4, 2, 1, 2]
