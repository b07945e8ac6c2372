import dataclasses
import math

import numpy as np
import pytest

import lecturelib as ll

CLOSED = {"population": 3, "service_rates": [1, 2], "routing": [[0, 1], [1, 0]]}
OPEN = {"arrival_rates": [1, 0], "service_rates": [3, 4], "routing": [[0, 1], [0.5, 0]]}
SECOND = r"station 2 \(index 1\)"


@pytest.mark.parametrize(("kind", "good"), [("OpenNetwork", OPEN), ("ClosedNetwork", CLOSED)])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"routing": [[0, 1], [0.7, 0.7]]}, f"row of {SECOND} sums to 1.4"),
        ({"routing": [[0, 1], [1.5, -0.5]]}, f"row of {SECOND} must be 0 or more"),
        ({"routing": [[0, 1], [1]]}, f"row of {SECOND} must have 2 entries"),
        ({"routing": [[0, 1]]}, "routing must have 2 entries"),
        ({"service_rates": [1, 0]}, f"service_rates of {SECOND} must be positive"),
        ({"service_rates": [1, [1, math.nan]]}, f"service_rates of {SECOND}.*NaN"),
        ({"service_rates": [1, ll.Exponential(rate=1)]}, f"{SECOND} must be a number"),
        ({"service_rates": 1}, "service_rates must be a list"),
        ({"servers": [1, 1.5]}, f"servers of {SECOND} must be a whole number"),
        ({"servers": [1, 0]}, f"servers of {SECOND} must be at least 1"),
        ({"servers": 2, "service_rates": [1, [1, 2]]}, f"servers of {SECOND} must be 1"),
        ({"names": "ab"}, "names must be a list"),
        ({"names": ["a", 2]}, "names must be strings"),
    ],
)
def test_bad_stations_are_named(kind, good, change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        getattr(ll, kind)(**good | change)


@pytest.mark.parametrize(
    ("good", "change", "message"),
    [
        (CLOSED, {"routing": [[0, 1], [0.9, 0]]}, f"row of {SECOND} sums to 0.9"),
        (CLOSED, {"routing": np.eye(2)}, f"never leads from station 1.*to {SECOND}"),
        (CLOSED, {"population": 2.5}, "population must be a whole number"),
        (OPEN, {"routing": [[0, 0.5], [0, 1]]}, f"nobody can leave the network from {SECOND}"),
        (OPEN, {"routing": np.float32([[0.1, 0.9]] * 2)}, "nobody can leave"),
        (OPEN, {"arrival_rates": [1, -1]}, f"arrival_rates of {SECOND}"),
        (OPEN, {"arrival_rates": [0, 0]}, "all 0"),
    ],
)
def test_bad_routes_and_arrivals_are_named(good, change, message):
    with pytest.raises(ValueError, match=message):
        (ll.OpenNetwork if good is OPEN else ll.ClosedNetwork)(**good | change)


@pytest.mark.parametrize("state", [(1,), (1, -1), (0.5, 1)])
def test_bad_states_are_refused(state):
    with pytest.raises(ValueError, match="state must"):
        ll.OpenNetwork(**OPEN).prob(state)


def test_float32_rounding_is_accepted():
    net = ll.ClosedNetwork(**CLOSED | {"routing": np.float32([[0.1, 0.9], [0.7, 0.3]])})
    assert net.visits[1] == pytest.approx(9 / 7)


def test_a_network_is_an_immutable_value():
    routing = np.array([[0.0, 1], [1, 0]])
    net = ll.ClosedNetwork(**CLOSED | {"routing": routing})
    routing[0] = 0.5
    net.visits[0] = 7
    assert net.visits[0] == 1
    assert {net} == {ll.ClosedNetwork(**CLOSED)}
    assert dataclasses.replace(net, population=4) != net
    with pytest.raises(ValueError, match="read-only"):
        net.routing[0, 0] = 1
