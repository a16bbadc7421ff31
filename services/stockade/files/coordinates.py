"""Tells degrees from coordinates on a plane."""

from collections.abc import Iterator, Sequence

from stockade.model.errors import Violation
from stockade.model.problem import Problem

Point = tuple[float, float]

_ENOUGH = 1000
# No land lies within this many degrees of 0, 0.
_OPEN_SEA = 4
_LISTS = (
    ("supply", "facilities"),
    ("supply", "customers"),
    ("network", "nodes"),
    ("chain", "sites"),
)


def fit_the_globe(points: Sequence[Point]) -> bool:
    """A point is a latitude and a longitude."""
    return bool(points) and all(abs(y) <= 90 and abs(x) <= 180 for y, x in points)


def are_degrees(points: Sequence[Point]) -> bool:
    return fit_the_globe(points) and not _look_planar(points)


def planar_locations(problem: Problem) -> Iterator[Violation]:
    located = [
        ((system, name, position, "location"), entity.location)
        for system, name in _LISTS
        for position, entity in enumerate(getattr(getattr(problem, system), name, ())[:_ENOUGH])
        if entity.location
    ]
    if _look_planar([(place.latitude or 0, place.longitude or 0) for _, place in located]):
        priced = problem.supply and problem.supply.cost_per_km is not None
        effect = ", so a unit of them costs as much as 111 km" if priced else " on the map"
        message = f"the locations look like planar x and y, but are read as degrees{effect}"
        yield Violation(located[0][0], "", message)


def _look_planar(points: Sequence[Point]) -> bool:
    """A grid has whole numbers or starts at its origin. 0, 0 alone is a missing location."""
    points = [point for point in set(points) if any(point)]
    if len(points) < 3:
        return False
    lowest = [min(axis) for axis in zip(*points, strict=True)]
    whole = all(float(value).is_integer() for point in points for value in point)
    at_sea = any(max(map(abs, point)) < _OPEN_SEA for point in points)
    from_origin = min(lowest) >= 0 and max(lowest) < _OPEN_SEA
    return (whole and min(lowest) >= 0) or at_sea or from_origin
