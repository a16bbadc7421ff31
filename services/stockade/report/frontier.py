"""A sweep's points as curves along the setting that matters most."""

from collections.abc import Sequence
from dataclasses import dataclass

from stockade.model.result import SweepPoint
from stockade.report.terms import swept_values
from stockade.report.words import counted

_AXES = ("budget", "normal weight", "attacks", "congestion")


@dataclass(frozen=True)
class Curve:
    # The other varied settings, as in "3 attacks". Empty for the only curve.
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
        name = ", ".join(setting_name(point, axis) for axis in others)
        groups.setdefault(name, []).append(point)
    return [Curve(name, tuple(group)) for name, group in groups.items()]


def setting_name(point: SweepPoint, axis: str) -> str:
    if axis == "attacks" and point.attacks is not None:
        return counted(point.attacks, "attack")
    return f"{axis} {swept_values(point).get(axis)}"


def always_protected(points: Sequence[SweepPoint]) -> list[str]:
    """The assets in every plan that protects any, if there are several such plans."""
    plans = [ids for point in points if (ids := [item.id for item in point.best.plan.protect])]
    return [id for id in plans[0] if all(id in ids for ids in plans)] if len(plans) > 1 else []


def _order(point: SweepPoint) -> tuple[float, ...]:
    curve = (point.congestion.exponent, point.congestion.weight) if point.congestion else (0, 0)
    return (*curve, point.attacks or 0, point.normal_weight or 0, point.budget or 0)
