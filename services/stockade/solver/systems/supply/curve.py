"""Congestion cost as a function of a facility's load."""

import numpy as np

from stockade.model.supply import Congestion
from stockade.solver.core.arrays import Floats

_COARSE_TANGENTS = 8
_FINE_TANGENTS = 18


class PowerLaw:
    """weight * load ^ exponent."""

    def __init__(self, congestion: Congestion) -> None:
        self.weight, self.exponent = congestion.weight, congestion.exponent

    def cost(self, load: Floats) -> Floats:
        return self.weight * load**self.exponent

    def slope(self, load: Floats) -> Floats:
        return self.weight * self.exponent * load ** (self.exponent - 1)

    def load_at(self, slope: Floats) -> Floats:
        """For each facility (a row) and slope, the load past which the curve is steeper."""
        ratio = slope / (self.weight * self.exponent)
        if self.exponent == 1:
            return np.where(ratio > 1, np.inf, 0.0)
        with np.errstate(over="ignore"):
            return ratio ** (1 / (self.exponent - 1))


class Tangents:
    """The largest of some tangents to the power law, for each facility.

    An LP holds it as one bounded column for each tangent. That keeps the matrix a network's,
    where rows of nearly parallel tangents would make the basis ill-conditioned.
    """

    def __init__(self, law: PowerLaw, points: Floats) -> None:
        self.law = law
        # By facility and column, in no order.
        self.points = points
        self._arrange()

    @classmethod
    def evenly(cls, law: PowerLaw, top: Floats, count: int) -> "Tangents":
        """Tangents at no load and at `count` even steps up to `top`."""
        return cls(law, np.outer(top, np.linspace(0, 1, count + 1)))

    def _arrange(self) -> None:
        order = np.argsort(self.points, axis=1, kind="stable")
        rows = np.arange(len(order))[:, None]
        points = self.points[rows, order]
        self.slopes = self.law.slope(self.points)
        slopes, power = self.slopes[rows, order], self.law.exponent
        with np.errstate(invalid="ignore", divide="ignore"):
            meet = (power - 1) * np.diff(self.law.cost(points)) / np.diff(slopes)
        meet = np.fmax(points[:, :-1], np.fmin(meet, points[:, 1:]))
        self._starts, self._ends = np.zeros(points.shape), np.full(points.shape, np.inf)
        self._starts[rows, order[:, 1:]] = self._ends[rows, order[:, :-1]] = meet

    def widths(self, load: Floats) -> Floats:
        """How much of each facility's load falls to each tangent."""
        widths: Floats = np.minimum(self._ends, load[:, None]) - self._starts
        return np.maximum(0.0, widths)

    def cost(self, load: Floats) -> Floats:
        """`load` has one row for each facility, and any number of columns."""
        loads = load.reshape(len(load), -1, 1)
        widths = np.minimum(self._ends[:, None], loads) - self._starts[:, None]
        cost: Floats = (np.maximum(0.0, widths) * self.slopes[:, None]).sum(axis=2)
        return cost.reshape(load.shape)

    def load_at(self, slope: Floats) -> Floats:
        flatter = self.slopes[:, None] < slope[:, :, None]
        load: Floats = np.where(flatter, self._ends[:, None], 0.0).max(axis=2)
        return load


class MovingTangents(Tangents):
    """A coarse grid, and further tangents that follow the loads. The oldest give way."""

    def __init__(self, law: PowerLaw, top: Floats, fine: int = _FINE_TANGENTS) -> None:
        grid = np.linspace(0, 1, _COARSE_TANGENTS), np.linspace(0, 1, fine + 2)[1:-1]
        super().__init__(law, np.outer(top, np.concatenate(grid)))
        self.fine = fine
        self._turn = np.zeros(len(top), np.int64)

    def refine(self, facilities: np.ndarray, load: Floats) -> None:
        """Add a tangent at each facility's load, and one halfway to each neighbouring tangent."""
        points, at = self.points[facilities], load[facilities, None]
        below = np.where(points < at, points, 0.0).max(axis=1, keepdims=True)
        above = np.where(points > at, points, 2 * at + points.max()).min(axis=1, keepdims=True)
        columns = _COARSE_TANGENTS + (self._turn[facilities, None] + np.arange(3)) % self.fine
        self.points[facilities[:, None], columns] = np.hstack([at + below, 2 * at, at + above]) / 2
        self._turn[facilities] += 3
        self._arrange()
