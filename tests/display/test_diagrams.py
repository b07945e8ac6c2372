"""Every kind of diagram, checked by the boxes that its labels take."""

import itertools
import math

import numpy as np
import pytest

import lecturelib as ll
from lecturelib.display import figures, style


def mm(**more):
    return ll.MMsK(arrival_rate=1.25, service_rate=0.75, **more)


def opened(routing, arrivals=None, **more):
    m = len(routing)
    arrivals = arrivals or [1] + [0] * (m - 1)
    return ll.OpenNetwork(arrival_rates=arrivals, service_rates=[12.5] * m, routing=routing, **more)


def closed(routing, population=5, **more):
    rates = np.arange(1, len(routing) + 1)
    return ll.ClosedNetwork(population=population, service_rates=rates, routing=routing, **more)


def cycle(m):
    return np.roll(np.eye(m), 1, axis=1)


CENTRAL = [[0.1, 0.4, 0.3, 0.2], [1, 0, 0, 0], [1, 0, 0, 0], [1, 0, 0, 0]]
WORKED = ll.MarkovProcess([[-3, 1, 1, 1], [2, -2, 0, 0], [0, 1, -2, 1], [0, 0, 1, -1]])
CHANNEL = ll.MarkovChain([[0.9, 0.1], [0.4, 0.6]], states=["good", "bad"])
TERMINALS = ll.FiniteSource(sources=20, request_rate=0.05, service_rate=1)
IMPATIENT = ll.ErlangA(arrival_rate=3, service_rate=1, servers=2, patience_rate=0.5)
GENERAL = ll.GGs(
    interarrival=ll.Erlang(2, mean=1), service=ll.Deterministic(0.8), discipline="lcfs"
)
STATION, SYMBOLS = {"kind": "station"}, {"symbolic": True}
CASES = {
    "M/M/1": (mm(), SYMBOLS),
    "M/M/3/2": (mm(servers=3, waiting_room=2), SYMBOLS),
    "M/M/25/0": (mm(servers=25, waiting_room=0), {}),
    "M/M/25/10": (mm(servers=25, waiting_room=10), SYMBOLS),
    "M/M/million": (mm(servers=10**6), SYMBOLS),
    "M/M/inf": (mm(servers=math.inf), {"highlight": 2}),
    "terminals": (TERMINALS, SYMBOLS),
    "impatient": (IMPATIENT, SYMBOLS),
    "balking": (ll.BirthDeath(birth_rates=lambda n: 1 / (n + 1), death_rates=1), SYMBOLS),
    "births": (ll.BirthDeath(birth_rates=2, death_rates=0), {"up_to": 3}),
    "one server": (GENERAL, {"customers": 30}),
    "three servers": (mm(servers=3, waiting_room=4), STATION | {"customers": 5}),
    "loss system": (mm(servers=25, waiting_room=0), STATION),
    "symbols": (mm(servers=2, waiting_room=50), STATION | SYMBOLS),
    "sources": (TERMINALS, STATION | {"customers": 3}),
    "giving up": (IMPATIENT, STATION),
    "channel": (CHANNEL, {"shade": [0.8, 0.2]}),
    "3-cycle": (ll.MarkovChain(cycle(3)), {}),
    "absorbing": (ll.MarkovChain([[0.5, 0.5, 0], [0.5, 0, 0.5], [0, 0, 1]]), {}),
    "full chain": (ll.MarkovChain(np.full((4, 4), 0.25)), {}),
    "one state": (ll.MarkovChain([[1]], states=["$5 & $6"]), {}),
    "worked": (WORKED, {"highlight": [1]}),
    "worked in a row": (WORKED, {"positions": [(k, 0) for k in range(4)]}),
    "jump chain": (WORKED.jump_chain(), {}),
    "uniformised": (WORKED.uniformized(), {}),
    "tandem states": (opened([[0, 1], [0, 0]]).markov_process(3), {}),
    "10 states": (closed(cycle(3), 3).markov_process(), {}),
    "21 states": (closed(cycle(3)).markov_process(), {}),
    "56 states": (closed(cycle(4)).markov_process(), {}),
    "56 central": (closed(CENTRAL).markov_process(), {}),
    "exponential": (ll.Exponential(rate=2), {}),
    "Erlang": (ll.Erlang(20, mean=3), {}),
    "hypo": (ll.Hypoexponential([1, 2, 3]), SYMBOLS),
    "hyper": (ll.Hyperexponential([0.125, 0.5, 0.375], rates=[0.333, 2, 30]), {}),
    "Cox": (ll.Coxian([1, 2, 3], [0.125, 0.5]), {}),
    "Cox symbols": (ll.Coxian([1, 2, 3, 4], [0.7, 0.5, 0.5]), SYMBOLS),
    "phase-type": (ll.PhaseType([0.6, 0.4, 0], [[-3, 1, 1], [0, -2, 1], [1, 0, -4]]), {}),
    "rework": (ll.PhaseType([1, 0], [[-2, 2], [1, -4]]), {}),
    "tandem": (opened([[0, 1], [0, 0]]), SYMBOLS),
    "feedback": (opened([[0.25]]), {}),
    "two with feedback": (opened([[0, 0.4], [1, 0]], names=["processor", "disk"]), {}),
    "Jackson": (opened([[0.1, 0.5, 0.25], [0.2, 0, 0.6], [0.125, 0.3, 0]], [1, 0.5, 2]), {}),
    "fork": (opened([[0, 0.5, 0.3, 0], [0, 0, 0, 1], [0, 0.0, 0.2, 0.6], [0.1, 0, 0, 0]]), {}),
    "cycle": (closed(cycle(4), servers=[math.inf, 1, 3, 1]), {}),
    "central server": (closed(CENTRAL, names=["CPU", "disk A", "disk B", "tape"]), {}),
}


def sketch_of(model, **options):
    figure, ax = style.new_figure(1, 3)
    ll.draw(model, ax, **options)
    return ax.artists[0]


def words(model, **options):
    return [text for text, _, _ in sketch_of(model, **options).labels]


@pytest.mark.parametrize("name", CASES)
def test_labels_are_legible_and_touch_nothing(name):
    model, options = CASES[name]
    sketch = sketch_of(model, **options)
    for (a, at, half), (b, other, size) in itertools.combinations(sketch.labels, 2):
        assert (abs(at - other) >= half + size).any(), f"{a!r} overlaps {b!r}"
    for text, at, half in sketch.labels:
        assert (abs(sketch.ink - at) >= half).any(axis=1).all(), f"a line crosses {text!r}"
        for centre, size in sketch.solids:
            apart, within = abs(at - centre) >= half + size, abs(at - centre) + half <= size
            assert apart.any() or within.all(), f"{text!r} lies on an outline"
    low, high = sketch.bounds()
    shrink = min(1, *(72 * np.array([style.WIDTH, 7]) / (high - low)))
    assert shrink * min(2 * half[1] for _, _, half in sketch.labels) >= 8, "type below 8 points"


def test_ladders_show_the_rates_of_the_model():
    two = mm(servers=2, waiting_room=1)
    assert words(two, symbolic=True) == ["0", "1", "2", "3", "λ", "μ", "λ", "2μ", "λ", "2μ"]
    assert words(two)[4:] == ["1.25", "0.75", "1.25", "1.5", "1.25", "1.5"]
    assert words(mm(servers=25))[:7] == ["0", "1", "…", "24", "25", "26", "…"]
    assert words(TERMINALS, up_to=1) == ["0", "1", "…", "1", "1", "0.95", "1"]


def test_a_picture_gets_alt_text(monkeypatch):
    shown = []
    monkeypatch.setattr(figures, "display", lambda data, **_: shown.append(data))
    ll.draw(CHANNEL, labels={("good", "bad"): "α"})
    assert "good to bad, α; bad to good, 0.4" in shown[0]["text/plain"]


def test_an_explorer_frame_replaces_the_last():
    explorer = ll.explore(s=(1, 5))(lambda ax, s: ll.draw(mm(servers=s), ax))
    first = explorer.render(s=1)
    assert explorer.render(s=5) != first and explorer.render(s=1) == first


@pytest.mark.parametrize(
    "model, options, message",
    [
        ([[1]], {}, "model must be"),
        (CHANNEL, {"kind": "ladder"}, "kind must be one of 'graph'"),
        (CHANNEL, {"symbolic": True}, "no option symbolic"),
        (CHANNEL, {"positions": {"good": (0, 0)}}, "no place for state 'bad'"),
        (CHANNEL, {"positions": [(0, 0), (0, 0)]}, "2 different points"),
        (CHANNEL, {"highlight": "ugly"}, "'ugly'"),
        (CHANNEL, {"labels": {("good", "ugly"): "p"}}, "pairs of states"),
        (ll.MarkovChain(np.eye(200)), {}, "at most 130 states"),
        (ll.Deterministic(1), {}, "no stage diagram"),
        (mm(waiting_room=2), STATION | {"customers": 4}, "customers must be at most 3"),
    ],
)
def test_bad_input_is_named(model, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sketch_of(model, **options)
