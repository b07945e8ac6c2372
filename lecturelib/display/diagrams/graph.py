"""Nodes at given places, joined by labelled arrows."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lecturelib.display import colors
from lecturelib.display.diagrams.sketch import DOTS, FONT, Sketch, curve, half_size
from lecturelib.validation import Floats

Pair = tuple[int, int]

#: Where along its arrow a label is tried, as indices into a curve's 49 points.
_ALONG = (24, 20, 28, 16, 32, 12, 36, 9, 39)


@dataclass
class Graph:
    """A node named "…" stands for states that are left out, and has no outline."""

    names: list[str]
    arrows: dict[Pair, str]
    fills: list[Any]
    tones: dict[Pair, str] = field(default_factory=dict)
    dense: bool = False  #: small nodes and thin arrows

    def halves(self) -> Floats:
        """Half the width and height of each node."""
        size, least = (10, 8.5) if self.dense else (FONT, 16)
        halves = np.array([half_size(name, size) for name in self.names])
        return np.maximum(halves + ((4, 3) if self.dense else (7, 5)), least)

    def sketch(self, places: Floats, alt: str) -> Sketch:
        """Draw the graph, spreading it out if some label finds no room."""
        for spread in (1, 1.2, 1.5, 2):
            sketch = self._attempt(places * spread, alt)
            if not sketch.clashes:
                break
        return sketch

    def _attempt(self, places: Floats, alt: str) -> Sketch:
        sketch, halves = Sketch(alt), self.halves()
        routes = {(i, j): self._route(i, j, places, halves) for i, j in self.arrows if i != j}
        for i, j in self.arrows:
            if i == j:
                routes[i, i] = _loop(i, places, halves, list(routes.values()))
        head, width = (6, 1.1) if self.dense else (8, 1.3)
        for pair, route in routes.items():
            sketch.line(route, self.tones.get(pair, colors.INK), head=head, width=width)
        for name, place, half, fill in zip(self.names, places, halves, self.fills, strict=True):
            if name != DOTS:
                sketch.shape(place, half, fill)
            sketch.text(place, name, size=10 if self.dense else FONT)
        for pair, route in routes.items():
            left = np.gradient(route, axis=0)[:, ::-1] * (-1, 1)
            outer = 1 if left[24] @ (2 * route[24] - route[0] - route[-1]) > -1e-6 else -1
            sides = [outer] if pair[::-1] in routes else [outer, -outer]
            spots = ((route[k], side * left[k]) for k in _ALONG for side in sides)
            sketch.beside(spots, self.arrows[pair], self.tones.get(pair, colors.THEORY))
        return sketch

    def _route(self, i: int, j: int, places: Floats, halves: Floats) -> Floats:
        """The least bent curve from node i to node j that keeps clear of the other nodes."""
        a, b = places[i], places[j]
        length = np.hypot(*(b - a))
        left = (b - a)[::-1] * (-1, 1) / length
        bends = [0, *(side * bend for bend in (10, 20, 35, 55, 80, 110) for side in (1, -1))]
        if (j, i) in self.arrows:
            bends = [7 if self.dense else 24, 40, 60, 85, 115]
        near = np.hypot(*(places - (a + b) / 2).T) < length / 2 + halves.max() + 10
        near[[i, j]] = False

        def clearance(bend: float) -> float:
            points = curve(a, (a + b) / 2 + bend * left, b)[:, None]
            return float(_outside(points, places[near], halves[near]).min(initial=np.inf))

        enough = 2 if self.dense else 8
        if not self.dense and clearance(0) < 0:  # over a node, and over its neighbours' labels
            bends = [side * (0.42 * length + 10) for side in (1, -1)] + bends
        bend = next((bend for bend in bends if clearance(bend) > enough), None)
        bend = max(bends, key=clearance) if bend is None else bend
        points = curve(a, (a + b) / 2 + bend * left, b)
        return _between(points, _outside(points, a, halves[i]), _outside(points, b, halves[j]))


def _outside(points: Floats, centre: Floats, half: Floats) -> Floats:
    """How far the points lie outside a node; negative inside."""
    radius = half.min(axis=-1)
    return (
        np.linalg.norm(np.maximum(abs(points - centre) - half + radius[..., None], 0), axis=-1)
        - radius
    )


def _between(points: Floats, from_start: Floats, from_end: Floats) -> Floats:
    """The part of a curve that runs from the rim of one node to the rim of another."""
    k = np.arange(len(points))
    out, back = np.argmax(from_start > 0) + 1, np.argmax(from_end[::-1] > 1) + 1
    first = np.interp(0, from_start[:out], k[:out])
    last = np.interp(1, from_end[::-1][:back], k[::-1][:back])
    return np.transpose([np.interp(np.linspace(first, last, 49), k, part) for part in points.T])


def _loop(i: int, places: Floats, halves: Floats, routes: list[Floats]) -> Floats:
    """An arrow from a node to itself, on the side with the most room."""
    others = np.vstack([*routes, np.delete(places, i, axis=0), places[i] - (0, 1000)])
    ways = np.array([(0, 1), (-1, 0), (1, 0), (0, -1), (-1, 1), (1, 1), (-1, -1), (1, -1)], float)
    ways /= np.hypot(*ways.T)[:, None]
    radius = halves[i].min()
    roots = places[i] + np.sign(ways) * (halves[i] - radius)
    room = np.linalg.norm(others - (roots + ways * (radius + 22))[:, None], axis=2).min(axis=1)
    k = np.argmax(room >= min(27, room.max()))
    root, out, side = roots[k], ways[k] * (radius + 33), ways[k, ::-1] * (-30, 30)
    points = curve(root, root + out + side, root + out - side, root)
    distance = _outside(points, places[i], halves[i])
    return _between(points, distance, distance)
