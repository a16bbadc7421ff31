"""Everything that a plan can choose, as one table.

An *element* is an asset or a candidate. It runs in exactly one *mode*. Mode `e` is element `e`'s
default: closed for a candidate, else unprotected. The later modes are the *items* that a plan
picks: open, protect at a level, or both.
"""

from dataclasses import dataclass

import numpy as np

from stockade.model.problem import Level, Protection
from stockade.solver.core.arrays import Flags, Floats, Hits, Integers, integers, totals
from stockade.solver.core.elements import Elements, given

HARDEN, SECURE = Level(id="harden"), Level(id="secure")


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
        return Units(self.element[rows], *(column.take(rows, axis=0) for column in columns))

    def replaced(self, elements: Hits, by: "Units") -> "Units":
        """This state, with some elements as they are in another."""
        rows = list(elements)
        capacity, presence, delay = self.capacity.copy(), self.presence.copy(), self.delay.copy()
        capacity[rows], presence[rows] = by.capacity[rows], by.presence[rows]
        delay[rows] = by.delay[rows]
        return Units(self.element, capacity, presence, delay, self.built)


@dataclass(frozen=True)
class SomeModes:
    """The modes of a few elements, numbered among themselves as `Modes` numbers all."""

    # Each one's number in `Modes`.
    numbers: Integers
    size: int
    count: int
    element: Integers
    target: Flags
    continuous: bool
    least_cost: float


class Modes:
    def __init__(self, elements: Elements, protection: Protection) -> None:
        self.elements, self.ids, self.candidate = elements, elements.ids, elements.candidate
        self.size, self.periods = elements.capacity.shape
        self.asset_count, self.attack_cost = elements.asset_count, elements.risks.attack_cost
        self.volume, self.least_cost = elements.volume, elements.least_cost
        self.continuous = protection.continuous
        # Securing fewer units blends the mode that secures all with the unprotected one.
        self.levels = (SECURE,) if self.continuous else protection.levels or (HARDEN,)

        item_element, item_level = np.nonzero(self._choices())
        self.element = np.append(np.arange(self.size), item_element)
        self.count = len(self.element)
        # Each mode's place in `levels`, or -1.
        self.level = np.append(np.full(self.size, -1), item_level - 1)
        self.opened: Flags = np.append(~self.candidate, np.ones(len(item_element), bool))
        self.protected: Flags = self.level >= 0
        self.spend = self._by_mode(given([level.cost for level in self.levels], 1.0))
        self.fixed_cost: Floats = (elements.fixed_cost * self.candidate)[self.element] * self.opened

        safe = elements.risks.immune | (np.arange(self.size) >= self.asset_count)
        kept = self._by_mode(given([level.retained_fraction for level in self.levels], 1.0))
        # The share of a hit that gets through.
        self.exposure: Floats = (1 - kept) * (self.opened & ~safe[self.element])
        self.target: Flags = self.exposure > 0
        for mode in self._secured():
            element = self.element[mode]
            self.spend[mode] = elements.secure_cost[element] * self.securable(element)
            # What is not secured can still be lost.
            partly = self.securable(element) < elements.capacity[element, 0]
            self.target[mode] = partly and not safe[element]
        self._tables: dict[tuple[float, bool], Units] = {}

    def _choices(self) -> Flags:
        """By element: whether a plan can open it, and then whether it can take each level."""
        elements, is_asset = self.elements, np.arange(self.size) < self.asset_count
        if self.continuous:
            is_asset &= ~np.isnan(elements.secure_cost) & (elements.capacity[:, 0] > 0)
        columns = [self.candidate]
        for level in self.levels:
            named = set(level.applies_to)
            columns.append(is_asset & [name in named for name in self.ids] if named else is_asset)
        return np.column_stack(columns)

    def _by_mode(self, by_level: Floats) -> Floats:
        return np.append(by_level, 0.0)[self.level]

    def _secured(self) -> Integers:
        return np.flatnonzero(self.protected & self.continuous)

    def bare(self, mode: int) -> int:
        """The mode in which the same element runs unprotected."""
        element = int(self.element[mode])
        if not self.candidate[element]:
            return element
        return int(self.size + np.searchsorted(self.element[self.size :], element))

    def some(self, elements: Integers) -> SomeModes:
        """The elements ascend."""
        of_items = self.element[self.size :]
        first, last = (np.searchsorted(of_items, elements, side) for side in ("left", "right"))
        owner = np.repeat(np.arange(len(elements)), last - first)
        items = np.arange(len(owner)) - np.searchsorted(owner, owner) + first[owner] + self.size
        numbers, element = np.append(elements, items), np.append(np.arange(len(elements)), owner)
        shared = self.target[numbers], self.continuous, self.least_cost
        return SomeModes(numbers, len(elements), len(numbers), element, *shared)

    def redundant(self) -> Flags:
        """The levels that do just what a cheaper or earlier one, or no protection, does."""
        effects: dict[object, int] = {None: 0}
        backups = ((each.backup_capacity, each.ramp) for each in self.levels)
        by_level = [effects.setdefault(each if each[0] else None, len(effects)) for each in backups]
        same = self.element, self.opened, self.exposure, np.append(by_level, 0)[self.level]
        order = np.lexsort((self.spend, *same))
        redundant = np.zeros(self.count, bool)
        redundant[order[1:]] = (np.diff(np.array(same)[:, order]) == 0).all(axis=0)
        return redundant & (not self.continuous)

    def securable(self, element: int) -> float:
        """The units that a whole share secures: all that could ever be of use."""
        return min(float(self.elements.capacity[element, 0]), self.volume or 1.0)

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
        if (table := self._tables.get((loss, backup))) is None:
            if len(self._tables) > 16:
                self._tables.clear()
            table = self._tables[loss, backup] = self._table(loss, backup)
        return table

    def _table(self, loss: float, backup: bool) -> Units:
        elements = self.elements
        intact = np.where(self.opened[:, None], elements.capacity[self.element], 0.0)
        for number, level in enumerate(self.levels):
            if backup and level.backup_capacity:
                ramp = level.ramp or (1.0,)
                steps = np.minimum(np.arange(self.periods), len(ramp) - 1)
                intact[self.level == number] += level.backup_capacity * np.array(ramp)[steps]
        left = 1 - loss * self.exposure * elements.full_loss[self.element]
        hit = np.where(left[:, None] > 0, intact, 0.0) * np.where(left > 0, left, 1.0)[:, None]
        for mode in self._secured():
            element = self.element[mode]
            unsecured = hit[mode - 1 if self.candidate[element] else element]
            hit[mode] = np.minimum(intact[mode], unsecured + loss * self.securable(element))
        return Units(
            element=np.tile(self.element, 2),
            capacity=np.concatenate([intact, hit]),
            presence=np.concatenate([self.opened, self.opened & (left > 0)]).astype(float),
            delay=np.concatenate(
                [np.zeros(self.count), elements.delay[self.element] * self.exposure]
            ),
            built=np.tile(self.opened, 2).astype(float),
        )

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
