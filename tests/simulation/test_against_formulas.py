"""Every exact model agrees with its simulation."""

from math import inf

import numpy as np
import pytest
from scipy import stats

import lecturelib as ll
from lecturelib.queues.model import MEASURES

E2, H2 = ll.Erlang(2, rate=2), ll.Hyperexponential([0.8, 0.2], rates=[2, 1 / 3])
EXP, ONE = ll.Exponential(rate=1), ll.Deterministic(1)
OPEN = ll.OpenNetwork(
    arrival_rates=[1, 0.5, 0, 0],
    service_rates=[3, 1, [0.5, 1, 2], 0.5],
    servers=[1, 2, 1, inf],
    routing=[[0.1, 0.4, 0.3, 0], [0, 0, 0.3, 0.3], [0.5, 0, 0, 0], [0.5, 0, 0, 0]],
)
CLOSED = ll.ClosedNetwork(
    population=6,
    service_rates=[0.5, 1, [1, 1.5, 0.8]],
    servers=[inf, 2, 1],
    routing=[[0, 1, 0], [0.5, 0.1, 0.4], [0, 1, 0]],
)
MODELS = [
    ll.MMsK(arrival_rate=0.7, service_rate=1),
    ll.MMsK(arrival_rate=8, service_rate=2, servers=5),
    ll.MMsK(arrival_rate=3, service_rate=1, servers=3, waiting_room=0),
    ll.MMsK(arrival_rate=3, service_rate=1, servers=2, waiting_room=4),
    ll.MMsK(arrival_rate=3, service_rate=1, servers=inf),
    ll.FiniteSource(sources=8, request_rate=0.3, service_rate=1, servers=2),
    ll.FiniteSource(sources=8, request_rate=0.3, service_rate=1, servers=2, waiting_room=1),
    ll.ErlangA(arrival_rate=5, service_rate=1, servers=4, patience_rate=0.5),
    ll.MG1(arrival_rate=0.6, service=ONE),
    ll.MG1(arrival_rate=0.5, service=stats.lognorm(0.5)),
    ll.MG1(arrival_rate=0.6, service=E2, discipline="lcfs"),
    ll.GM1(interarrival=H2, service_rate=2),
    ll.GG1(interarrival=H2, service=ll.Erlang(2, rate=4)),
    ll.GG1(
        interarrival=ll.Discrete([0.1, 0.2], [0.3, 0.7]),
        service=ll.Discrete([0.1, 0.2], [0.6, 0.4]),
    ),
    *[
        ll.TimeSharing(arrival_rate=0.6, service=H2, discipline=d)
        for d in ("fcfs", "lcfs-pr", "ps", "las", "srpt")
    ],
    *[
        ll.Priorities(arrival_rates=[0.2, 0.1, 0.3], services=[E2, H2, ONE], preemptive=p)
        for p in (False, True)
    ],
    OPEN,
    CLOSED,
]


def assert_agrees(exact, found, what, widest=0.15):
    """A right value is 2.5 half-widths away once in 3,000 times, and some hundreds are checked."""
    half = np.maximum(found.high - found.value, found.value - found.low)
    assert np.all(abs(found.value - exact) <= 2.5 * half + 1e-9), (what, exact, found)
    assert np.max(half) <= widest * np.max(exact) + 1e-3, (what, exact, found)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_measures_and_laws(model):
    run = ll.simulate(model, customers=40_000 if model is OPEN else 100_000, seed=1)
    names = [*MEASURES, "prob_abandon", "mean_sojourn", "mean_cycle"]
    names = [name for name in names if hasattr(model, name)]
    assert len(names) >= 6
    for name in names:
        assert_agrees(getattr(model, name), getattr(run, name), name)
    if np.ndim(model.mean_wait):
        return
    for name in ("wait", "response", "busy_period"):
        if hasattr(model, name):
            t = model.mean_response * np.array([0, 0.5, 1, 2])
            assert_agrees(getattr(model, name).sf(t), getattr(run, name).sf(t), name)
    if hasattr(model, "in_system"):
        assert_agrees(model.in_system.pmf(range(4)), run.in_system.pmf(range(4)), "in_system")


@pytest.mark.parametrize("discipline", ["fcfs", "lcfs-pr", "ps", "las", "srpt"])
def test_response_by_size(discipline):
    law = ll.Discrete([0.5, 1, 4], [0.6, 0.3, 0.1])
    model = ll.TimeSharing(arrival_rate=0.6, service=law, discipline=discipline)
    sizes, responses = ll.simulate(model, customers=60_000, seed=1).response_by_size([0, 1, 2, 5])
    assert list(sizes) == [0.5, 1, 4]
    assert_agrees(model.response_given_size(sizes), responses, discipline)


def test_arrivals_see_sigma_and_a_random_instant_sees_rho():
    run = ll.simulate(ll.GM1(interarrival=ONE, service_rate=2), seed=1)
    sigma = 0.2031878699799799  # the root of σ = exp(−2(1 − σ))
    assert_agrees(sigma ** np.arange(1, 4), run.seen_by_arrivals.sf([0, 1, 2]), "seen")
    assert_agrees(0.5, run.in_system.sf(0), "time average")


def test_product_form_survives_other_laws_only_where_service_is_shared():
    net = ll.OpenNetwork(arrival_rates=[0.6, 0], service_rates=[1, 1], routing=[[0, 1], [0, 0]])
    shared = ll.simulate(net, customers=50_000, seed=1, services=ONE, discipline="ps")
    assert_agrees([1.5, 1.5], shared.mean_in_system, "shared")
    in_turn = ll.simulate(net, customers=50_000, seed=1, services=[ONE, ONE])
    assert_agrees([0.75, 0], in_turn.mean_wait, "M/D/1, and then nobody waits")


def test_departures_are_poisson_but_flows_with_feedback_are_not():
    net = ll.OpenNetwork(arrival_rates=[0.05], service_rates=[1], routing=[[0.8]])
    run = ll.simulate(net, customers=10_000, seed=1)
    leaving = np.diff(np.sort(run.departures))
    assert stats.kstest(leaving, stats.expon(scale=20).cdf).pvalue > 0.001
    assert stats.variation(np.diff(run.stations[0].departure_stream)) > 2
