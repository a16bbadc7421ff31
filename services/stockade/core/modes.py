"""Everything that a plan can choose, as one table.

An *element* is an asset or a candidate. It runs in exactly one *mode*. Mode `e` is element `e`'s
default: closed for a candidate, else unprotected. The later modes are the *items* that a plan
picks: open, protect at a level, or both.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stockade.core.arrays import Flags, Floats, Hits, Integers, floats, integers, totals
from stockade.core.magnitudes import least_cost, volume_of
from stockade.model.assets import Asset, assets_of, candidates_of, id_of
from stockade.model.network import Arc, Node
from stockade.model.problem import Level, Problem, Protection
from stockade.model.supply import Facility

HARDEN = Level(id="harden")


@dataclass(frozen=True)
class Units:
    """Elements in given conditions. A system's *state* has one row for each element, in order."""

    element: Integers
    # By row and period.
    capacity: Floats
    # 0 if closed or wholly lost. A fraction only in a blend of modes.
    presence: Floats
    # Added to an arc's unit cost.
    delay: Floats
    # 0 if closed, whether hit or not.
    built: Floats

    def take(self, rows: Integers) -> "Units":
        columns = self.capacity, self.presence, self.delay, self.built
        return Units(self.element[rows], *(column[rows] for column in columns))


class _Mode(NamedTuple):
    element: int
    opened: bool
    level: Level | None = None


class Modes:
    def __init__(self, problem: Problem) -> None:
        assets, candidates = assets_of(problem), candidates_of(problem)
        at_risk, openable = set(map(id, assets)), set(map(id, candidates))
        self.elements: tuple[Asset, ...] = assets + tuple(
            candidate for candidate in candidates if id(candidate) not in at_risk
        )
        self.ids = tuple(map(id_of, self.elements))
        self.size = len(self.elements)
        self.asset_count = len(assets)
        self.periods = (problem.supply.periods or 1) if problem.supply else 1
        self.candidate: Flags = np.array([id(each) in openable for each in self.elements], bool)
        self.attack_cost = floats(_given(each.attack_cost, 1.0) for each in self.elements)
        protection = problem.protection or Protection()
        self.continuous = protection.continuous
        self.volume, self.least_cost = volume_of(problem), least_cost(problem)

        modes = [_Mode(element, not closed) for element, closed in enumerate(self.candidate)]
        modes += self._items(protection)
        self.count = len(modes)
        self.element = integers(mode.element for mode in modes)
        self.levels = tuple(mode.level for mode in modes)
        self.opened: Flags = np.array([mode.opened for mode in modes], bool)
        self.protected: Flags = np.array([level is not None for level in self.levels], bool)
        self.spend = floats(_given(level.cost, 1.0) if level else 0.0 for level in self.levels)
        fixed = floats(getattr(each, "fixed_cost", None) or 0.0 for each in self.elements)
        self.fixed_cost: Floats = (fixed * self.candidate)[self.element] * self.opened

        immune = np.array([each.immune for each in self.elements], bool)
        safe = immune | (np.arange(self.size) >= self.asset_count)
        kept = floats(_given(each.retained_fraction, 1.0) if each else 0.0 for each in self.levels)
        # The share of a hit that gets through.
        self.exposure: Floats = (1 - kept) * (self.opened & ~safe[self.element])
        self.target: Flags = self.exposure > 0
        for mode in self._secured():
            # What is not secured can still be lost.
            element = self.element[mode]
            partly = self.securable(element) < self._capacity(self.elements[element])[0]
            self.target[mode] = partly and not safe[element]
        self._tables: dict[tuple[float, bool], Units] = {}

    def _items(self, protection: Protection) -> list[_Mode]:
        levels = [(each, set(each.applies_to)) for each in protection.levels or (HARDEN,)]
        items = []
        for element, asset in enumerate(self.elements):
            if self.candidate[element]:
                items.append(_Mode(element, True))
            if element >= self.asset_count:
                continue
            if not protection.continuous:
                name = self.ids[element]
                allowed = [level for level, ids in levels if not ids or name in ids]
                items += [_Mode(element, True, level) for level in allowed]
            elif isinstance(asset, Node) and asset.secure_cost is not None and asset.capacity:
                # Securing fewer units blends this mode with the unprotected one.
                cost = asset.secure_cost * self.securable(element)
                secure = Level(id="secure", cost=cost)
                items.append(_Mode(element, True, secure))
        return items

    def _secured(self) -> Integers:
        return np.flatnonzero(self.protected & self.continuous)

    def securable(self, element: int) -> float:
        """The units that a whole share secures: all that could ever be of use."""
        return min(self._capacity(self.elements[element])[0], self.volume or 1.0)

    def of_plan(self, items: tuple[int, ...]) -> Integers:
        """Each element's mode."""
        modes = np.arange(self.size)
        chosen = integers(items)
        modes[self.element[chosen]] = chosen
        return modes

    def weights(self, items: tuple[int, ...], shares: tuple[float, ...] = ()) -> Floats:
        """Each mode's share of its element. Without `shares`, items are taken whole."""
        weights = np.zeros(self.count)
        weights[list(items)] = np.minimum(shares or 1.0, 1.0)
        weights[: self.size] = np.maximum(0, 1 - totals(self.element, weights, self.size))
        return weights

    def rows(self, modes: Integers, hits: Hits) -> Integers:
        """The state's rows in `table`."""
        rows = modes.copy()
        rows[list(hits)] += self.count
        return rows

    def table(self, loss: float, backup: bool = True) -> Units:
        """Every mode intact, then every mode after a hit of this loss."""
        if (loss, backup) not in self._tables:
            if len(self._tables) > 16:
                self._tables.clear()
            self._tables[loss, backup] = self._table(loss, backup)
        return self._tables[loss, backup]

    def _table(self, loss: float, backup: bool) -> Units:
        base = np.array([self._capacity(each) for each in self.elements]).reshape(-1, self.periods)
        intact = np.where(self.opened[:, None], base[self.element], 0.0)
        for mode, level in enumerate(self.levels):
            if backup and level and level.backup_capacity:
                ramp = level.ramp or (1.0,)
                steps = np.minimum(np.arange(self.periods), len(ramp) - 1)
                intact[mode] += level.backup_capacity * np.array(ramp)[steps]
        left = 1 - loss * self.exposure * floats(map(_full_loss, self.elements))[self.element]
        hit = np.where(left[:, None] > 0, intact, 0.0) * np.where(left > 0, left, 1.0)[:, None]
        delay = floats(getattr(each, "delay", None) or 0.0 for each in self.elements)
        for mode in self._secured():
            element = self.element[mode]
            unsecured = hit[mode - 1 if self.candidate[element] else element]
            hit[mode] = np.minimum(intact[mode], unsecured + loss * self.securable(element))
        return Units(
            element=np.tile(self.element, 2),
            capacity=np.concatenate([intact, hit]),
            presence=np.concatenate([self.opened, self.opened & (left > 0)]).astype(float),
            delay=np.concatenate([np.zeros(self.count), delay[self.element] * self.exposure]),
            built=np.tile(self.opened, 2).astype(float),
        )

    def _capacity(self, asset: Asset) -> list[float]:
        if not isinstance(asset, Facility):
            return [_given(asset.capacity, np.inf)]
        series = list(asset.capacity or (np.inf,))
        return series * self.periods if len(series) == 1 else series

    def blend(self, table: Units, weights: Floats, hits: Hits) -> Units:
        """The state of a plan that takes modes in shares."""
        modes = np.flatnonzero(weights > 0)
        elements, shares = self.element[modes], weights[modes]
        units = table.take(modes + self.count * np.isin(elements, hits))
        capacity = np.zeros((self.size, self.periods))
        np.add.at(capacity, elements, units.capacity * shares[:, None])
        columns = units.presence, units.delay, units.built
        sums = (totals(elements, column * shares, self.size) for column in columns)
        return Units(np.arange(self.size), capacity, *sums)


def _given(value: float | None, default: float) -> float:
    return default if value is None else value


def _full_loss(asset: Asset) -> float:
    if not isinstance(asset, Arc):
        return 1.0
    return _given(asset.capacity_loss, 1.0 if asset.delay is None else 0.0)
