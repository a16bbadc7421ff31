"""A network with no coordinates, in layers from its sources to its sinks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from statistics import fmean

from stockade.model.result import Link, Place
from stockade.report.drawing.canvas import WIDTH, Canvas, Key, Point

_MARGIN_X, _MARGIN_Y = 52.0, 18.0
_HEIGHTS = (200.0, 480.0)
_ROW = 48.0
_SWEEPS = 4
_Lists = dict[str, list[str]]


def _adjacent(places: Sequence[Place], links: Sequence[Link]) -> tuple[_Lists, _Lists]:
    """By place: the tails of the links into it, and all its neighbours."""
    tails: dict[str, list[str]] = {place.id: [] for place in places}
    neighbours: dict[str, list[str]] = {place.id: [] for place in places}
    for link in links:
        if link.tail != link.head and link.tail in tails and link.head in tails:
            tails[link.head].append(link.tail)
            neighbours[link.head].append(link.tail)
            neighbours[link.tail].append(link.head)
    return tails, neighbours


def depths_of(places: Sequence[Place], links: Sequence[Link]) -> dict[str, int]:
    tails, neighbours = _adjacent(places, links)
    try:
        return _longest_paths(tails)
    except CycleError:
        return _hops(neighbours, [place.id for place in places if place.source])


def layered_canvas(places: Sequence[Place], links: Sequence[Link]) -> Canvas:
    depths, (tails, neighbours) = depths_of(places, links), _adjacent(places, links)
    layers: dict[int, list[str]] = defaultdict(list)
    for id in sorted(tails, key=_numbers_in_order):
        layers[depths[id]].append(id)
    ordered = [layers[depth] for depth in sorted(layers)]
    heights = _untangled(ordered, neighbours)
    height = min(_HEIGHTS[1], max(_HEIGHTS[0], _ROW * max(map(len, ordered)) + 2 * _MARGIN_Y))
    points: dict[Key, Point] = {}
    for index, layer in enumerate(ordered):
        across = index / (len(ordered) - 1) if len(ordered) > 1 else 0.5
        for id in layer:
            points[False, id] = (
                _MARGIN_X + across * (WIDTH - 2 * _MARGIN_X),
                _MARGIN_Y + heights[id] * (height - 2 * _MARGIN_Y),
            )
    return Canvas(height=height, points=points, layers=True)


def _numbers_in_order(id: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), id)


def _longest_paths(tails: dict[str, list[str]]) -> dict[str, int]:
    depths: dict[str, int] = {}
    for id in TopologicalSorter(tails).static_order():
        depths[id] = 1 + max((depths[tail] for tail in tails[id]), default=-1)
    return depths


def _hops(neighbours: dict[str, list[str]], sources: list[str]) -> dict[str, int]:
    """Breadth first from the sources, and then from any node of each part that they miss."""
    depths: dict[str, int] = {}
    # Where trips start almost everywhere, the sources say nothing about direction.
    first = [sources] if 2 * len(sources) <= len(neighbours) else []
    for roots in (*first, *([id] for id in neighbours)):
        queue = [id for id in roots if id not in depths]
        depths.update(dict.fromkeys(queue, 0))
        for id in queue:
            for other in neighbours[id]:
                if other not in depths:
                    depths[other] = depths[id] + 1
                    queue.append(other)
    return depths


def _untangled(layers: list[list[str]], neighbours: dict[str, list[str]]) -> dict[str, float]:
    """Heights from 0 to 1, with each node sorted towards its neighbours' mean height."""

    def spread(layer: list[str]) -> dict[str, float]:
        return {id: (at + 0.5) / len(layer) for at, id in enumerate(layer)}

    heights = {id: height for layer in layers for id, height in spread(layer).items()}

    def slack() -> float:
        return sum((heights[a] - heights[b]) ** 2 for a in neighbours for b in neighbours[a])

    # The order of the ids is often the best already, as in a grid.
    best = slack(), dict(heights)
    for sweep in range(_SWEEPS):
        for layer in layers[:: -1 if sweep % 2 else 1]:
            layer.sort(key=lambda id: fmean(heights[other] for other in neighbours[id] or [id]))
            heights.update(spread(layer))
        if (now := slack()) < best[0]:
            best = now, dict(heights)
    return best[1]
