"""A sweep's points as curves along the setting that matters most."""

from collections.abc import Sequence
from dataclasses import dataclass

from stockade.model.result import SweepPoint
from stockade.report.terms import swept_values

_AXES = ("budget", "normal weight", "attacks", "congestion")


@dataclass(frozen=True)
class Curve:
    # The other varied settings, as in "attacks 3". Empty for the only curve.
    name: str
    points: tuple[SweepPoint, ...]


def varied(points: Sequence[SweepPoint]) -> list[str]:
    """The settings that differ between points. The first is the curves' axis."""
    settings = [swept_values(point) for point in points]
    return [axis for axis in _AXES if len({values.get(axis) for values in settings}) > 1]


def curves(points: Sequence[SweepPoint]) -> list[Curve]:
    others = varied(points)[1:]
    groups: dict[str, list[SweepPoint]] = {}
    for point in sorted(points, key=_order):
        name = ", ".join(f"{axis} {swept_values(point).get(axis)}" for axis in others)
        groups.setdefault(name, []).append(point)
    return [Curve(name, tuple(group)) for name, group in groups.items()]


def _order(point: SweepPoint) -> tuple[float, ...]:
    curve = (point.congestion.exponent, point.congestion.weight) if point.congestion else (0, 0)
    return (*curve, point.attacks or 0, point.normal_weight or 0, point.budget or 0)
