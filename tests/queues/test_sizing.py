import itertools
import math

import pytest

import lecturelib as ll

TARGETS = [
    {"prob_loss": 0.01},
    {"prob_loss": 0.6},
    {"prob_wait": 0.2},
    {"mean_wait": 0.05},
    {"fraction": 0.95, "within": 0.1},
    {"prob_wait": 0.5, "mean_wait": 0.01},
    {"prob_abandon": 0.3, "patience_rate": 0.5},
    {"fraction": 0.8, "within": 0.3, "patience_rate": 0.5},
]


def met(target, s, a):
    given = {"arrival_rate": 2 * a, "service_rate": 2, "servers": s}
    if "patience_rate" in target:
        model = ll.ErlangA(**given, patience_rate=target["patience_rate"])
    elif "prob_loss" in target or a < s:
        model = ll.MMsK(**given, waiting_room=0 if "prob_loss" in target else math.inf)
    else:
        return False
    if "within" in target:
        return model.wait.cdf(target["within"]) >= target["fraction"]
    return all(getattr(model, k) <= limit for k, limit in target.items())


@pytest.mark.parametrize("target", TARGETS, ids=str)
@pytest.mark.parametrize("a", [0, 0.3, 16, 47.5])
def test_servers_needed_is_the_first_count_that_works(target, a):
    first = next(s for s in itertools.count(1) if met(target, s, a))
    assert ll.servers_needed(arrival_rate=2 * a, service_rate=2, **target) == first


@pytest.mark.parametrize("target", TARGETS, ids=str)
@pytest.mark.parametrize("s", [1, 30])
def test_max_load_is_the_edge(target, s):
    a = ll.max_load(servers=s, service_rate=2, **target)
    assert met(target, s, a * (1 - 1e-9)) and not met(target, s, a * (1 + 1e-9))


def test_closed_forms():
    assert ll.max_load(servers=1, prob_loss=0.2) == pytest.approx(0.25)  # a/(1 + a) = 0.2
    assert ll.max_load(servers=1, service_rate=1, mean_wait=4) == pytest.approx(0.8)
    # Halfin and Whitt: one square root of spare servers makes 22.34 % wait.
    assert ll.servers_needed(load=10**6, prob_wait=0.2234) == pytest.approx(1_001_000, abs=2)


@pytest.mark.parametrize(
    "words, given",
    [
        ("give a target", {}),
        ("prob_loss", {"prob_loss": 1}),
        ("prob_wait", {"prob_wait": 0}),
        ("alone", {"prob_loss": 0.1, "prob_wait": 0.1}),
        ("service_rate", {"mean_wait": 1}),
        ("patience_rate", {"prob_abandon": 0.1}),
        ("together", {"within": 1}),
        ("fraction", {"within": 1, "fraction": 80}),
        ("either load", {"prob_loss": 0.1, "arrival_rate": 2}),
        ("load", {"prob_loss": 0.1, "load": -1}),
    ],
)
def test_bad_input_is_named(words, given):
    with pytest.raises((ValueError, TypeError), match=words):
        ll.servers_needed(**{"load": 5, **given})


def test_a_target_that_impatience_alone_meets_has_no_largest_load():
    with pytest.raises(ValueError, match="any load"):
        ll.max_load(servers=2, service_rate=1, patience_rate=1, mean_wait=2)
