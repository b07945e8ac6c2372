"""One station: arrivals, a waiting room and servers."""

import math
from typing import Any

from lecturelib.display import colors
from lecturelib.display.diagrams.sketch import DOTS, Sketch, numeral, rounded, tint
from lecturelib.validation import whole

SLOT, MOST_SLOTS, MOST_SERVERS = 19, 8, 4


def _count(n: float, thing: str, symbol: str) -> str:
    if n == math.inf:
        return f"unlimited {thing}s"
    return f"{symbol} {thing}s" if symbol else f"{n:,.0f} {thing}{'s' * (n != 1)}"


def _captions(model: Any, servers: float, room: float, symbolic: bool) -> tuple[str, str, str]:
    """What stands at the arrivals, the waiting room and the servers."""

    def value(symbol: str, number: float) -> str:
        return symbol if symbolic else f"{symbol} = {numeral(number)}"

    if hasattr(model, "sources"):
        source = _count(model.sources, "source", "M" * symbolic)
        source += f"\n{value('ν', model.request_rate)} each"
    elif hasattr(model, "interarrival"):
        source = f"arrivals\n{value('λ', 1 / model.interarrival.mean())}"
    else:
        source = f"arrivals\n{value('λ', model.arrival_rate)}"
    if hasattr(model, "service"):
        speed = value("μ", 1 / mean if (mean := model.service.mean()) else math.inf)
    else:
        speed = value("μ", model.service_rate)
    order = getattr(model, "discipline", "fcfs")
    waiting = "waiting room" if order == "fcfs" else f"waiting room ({order})"
    waiting += "\n" + _count(room, "place", "K" * symbolic)
    serving = _count(servers, "server", "s" * (symbolic and servers > 1))
    return (
        source,
        waiting if room else "no waiting room",
        f"{serving}\n{speed}{' each' * (servers > 1)}",
    )


def station(model: Any, *, symbolic: bool = False, customers: int | None = None) -> Sketch:
    servers = getattr(model, "servers", 1)
    room = getattr(model, "waiting_room", math.inf) if servers < math.inf else 0
    sources = getattr(model, "sources", math.inf)
    present = whole("customers", customers or 0, most=min(servers + room, sources))
    waiting = int(max(present - servers, 0))
    captions = _captions(model, servers, room, symbolic)
    alt = "A station. " + ". ".join(caption.replace("\n", ": ") for caption in captions)
    sketch = Sketch(alt + (f". {present} present" if customers is not None else ""))

    slots, rows = int(min(room, MOST_SLOTS)), int(min(servers, MOST_SERVERS))
    front = 200 + slots * SLOT / 2
    back, hub, top = front - slots * SLOT, 345, 17 * (rows - 1)
    for k in range(slots):
        x, more = front - (k + 0.5) * SLOT, room > slots and k == slots - 1
        if more:  # the rest of the room
            for y in (-14, 14):
                sketch.line([(x - SLOT / 2, y), (x + SLOT / 2, y)])
            sketch.text((x, 2), DOTS)
        else:
            sketch.shape((x, 0), (SLOT / 2, 14), tint(colors.WAITING, 0.15), square=True)
            if k < waiting:
                sketch.shape((x, 0), 5.5, colors.WAITING)
    if room > slots and waiting >= slots:
        sketch.text((back + SLOT / 2, -25), f"+{waiting - slots + 1:,}")
    for k in range(rows):
        y = top - 34 * k
        if servers > rows and k == rows - 2:
            sketch.text((hub, y), "⋮")
            continue
        sketch.arrow(rounded((front, 0), (hub - 46, 0), (hub - 46, y), (hub - 15, y)))
        sketch.line(rounded((hub + 14, y), (hub + 38, y), (hub + 38, 0), (hub + 50, 0)))
        sketch.shape((hub, y), 14, tint(colors.SERVICE, 0.25))
        if present > (servers - 1 if k == rows - 1 else k):
            sketch.shape((hub, y), 5.5, colors.THEORY)
    if sources < math.inf:
        floor = -max(top + 30, 72 if servers + room < sources else 42)
        sketch.shape((30, 0), (20, 14), tint(colors.GUIDE, 0.15), square=True)
        sketch.arrow(
            rounded((hub + 50, 0), (hub + 75, 0), (hub + 75, floor), (30, floor), (30, -15))
        )
        if customers is not None:
            sketch.text((30, 0), str(sources - present))
    else:
        sketch.arrow([(hub + 50, 0), (hub + 135, 0)])
        sketch.text((hub + 95, 16), "departures")
    sketch.line(
        [(50 if sources < math.inf else 0, 0), (back - bool(slots), 0)], head=8 * bool(slots)
    )
    if servers + room < sources:
        sketch.arrow(rounded((70, 0), (88, 0), (88, -40)), colors.LOSS)
        sketch.text((88, -51), "lost when full")
    if hasattr(model, "patience_rate"):
        sketch.arrow([(200, -14), (200, -40)], colors.LOSS)
        sketch.text((200, -51), "giving up")
    sketch.reserve((back, -25), 7)  # so that the picture holds still as the queue grows
    sketch.text((35, 34), captions[0])
    sketch.text((200, 34 if room else 16), captions[1])
    sketch.text((hub, top + 34), captions[2])
    return sketch
