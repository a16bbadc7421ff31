"""Everything that a plan can choose, as one table.

An *element* is an asset or a candidate. It runs in exactly one *mode*. Mode `e` is element `e`'s
default: closed for a candidate, else unprotected. The later modes are the *items* that a plan
picks: open, protect at a level, or both.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from stockade.model.problem import Level, Protection
from stockade.model.threat import Threat
from stockade.solver.core.arrays import Flags, Floats, Hits, Integers, floats, integers, totals
from stockade.solver.core.elements import Elements, given
from stockade.solver.core.groups import Groups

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
    # Where hits end, two columns: the loss that gets through, and until when. Otherwise none.
    outage: Floats

    def take(self, rows: Integers) -> "Units":
        columns = self.capacity, self.presence, self.delay, self.built, self.outage
        return Units(self.element[rows], *(column.take(rows, axis=0) for column in columns))

    def replaced(self, elements: Hits, by: "Units") -> "Units":
        """This state, with some elements as they are in another."""
        rows = list(elements)
        capacity, presence, delay = self.capacity.copy(), self.presence.copy(), self.delay.copy()
        capacity[rows], presence[rows] = by.capacity[rows], by.presence[rows]
        outage = self.outage.copy()
        delay[rows], outage[rows] = by.delay[rows], by.outage[rows]
        return Units(self.element, capacity, presence, delay, self.built, outage)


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
    def __init__(self, elements: Elements, protection: Protection, threat: Threat) -> None:
        self.elements, self.ids, self.candidate = elements, elements.ids, elements.candidate
        self.size, self.periods = elements.capacity.shape
        self.asset_count = elements.asset_count
        self.volume, self.least_cost = elements.volume, elements.least_cost
        self.groups = Groups(threat, self.ids[: self.asset_count], self.size)
        # By strike.
        self.attack_cost = np.append(elements.risks.attack_cost, self.groups.attack_cost)
        self.continuous = protection.continuous
        self.levels = protection.levels or (HARDEN,)[self.continuous :]
        self._kept = floats(map(_retained_fraction, self.levels))

        item_element, choice = self._choices()
        self.element = np.append(np.arange(self.size), item_element)
        self.count = len(self.element)
        securing, item_level = np.divmod(choice, 1 + len(self.levels))
        # Each mode's place in `levels`, or -1.
        self.level = np.append(np.full(self.size, -1), item_level - 1)
        self.opened: Flags = np.append(~self.candidate, np.ones(len(item_element), bool))
        self.has_level: Flags = self.level >= 0
        # Such a mode secures all that it can. Securing less blends it with its `base`.
        self.secured: Flags = np.append(np.zeros(self.size, bool), securing > 0)
        self.base = self._bases()
        self.protected: Flags = self.has_level | self.secured
        self.level_cost = self._by_mode(given([level.cost for level in self.levels], 1.0))
        self.spend = self.level_cost.copy()
        self.fixed_cost: Floats = (elements.fixed_cost * self.candidate)[self.element] * self.opened

        self._is_safe = elements.risks.immune | (np.arange(self.size) >= self.asset_count)
        # The share of a hit that gets through.
        self.exposure: Floats = (1 - self._by_mode(self._kept)) * (
            self.opened & ~self._is_safe[self.element]
        )
        self.target: Flags = self.exposure > 0
        for mode in np.flatnonzero(self.secured):
            element = self.element[mode]
            self.spend[mode] += elements.secure_cost[element] * self.securable(element)
            # What is not secured can still be lost.
            has_more = self.securable(element) < elements.capacity[element, 0]
            self.target[mode] &= has_more or self.has_level[mode]
        self._tables: dict[tuple[float, bool], Units] = {}

    def _choices(self) -> tuple[Integers, Integers]:
        """Each element with its choices: to open it or take a level, and the same securing it."""
        elements, assets = self.elements, np.arange(self.asset_count)
        takers = [np.flatnonzero(self.candidate)]
        for level in self.levels:
            named = integers(self.strike_named[name] for name in level.applies_to)
            takers.append(named if named.size else assets)
        if self.continuous:
            priced = ~np.isnan(elements.secure_cost) & (elements.capacity[:, 0] > 0)
            plain = np.append(assets, np.flatnonzero(self._is_stock))
            partial = (
                each if kept < 1 else each[:0]
                for each, kept in zip(takers[1:], self._kept, strict=True)
            )
            takers += [each[priced[each]] for each in (plain, *partial)]
        element = np.concatenate(takers)
        order = np.argsort(element, kind="stable")
        return element[order], np.repeat(np.arange(len(takers)), integers(map(len, takers)))[order]

    @property
    def _is_stock(self) -> Flags:
        stocks: Flags = np.arange(self.size) >= self.size - len(self.elements.stocked)
        return stocks

    def _bases(self) -> Integers:
        base = np.arange(self.count)
        if self.continuous:
            kinds = list(zip(self.element.tolist(), self.level.tolist(), strict=True))
            plain = {kinds[mode]: mode for mode in np.flatnonzero(~self.secured & self.opened)}
            base[self.secured] = [plain[kinds[mode]] for mode in np.flatnonzero(self.secured)]
        return base

    def _by_mode(self, by_level: Floats, otherwise: float = 0.0) -> Floats:
        values: Floats = np.append(by_level, otherwise)[self.level]
        return values

    def strike_name(self, strike: int) -> str:
        return self.ids[strike] if strike < self.size else self.groups.ids[strike - self.size]

    @cached_property
    def strike_named(self) -> dict[str, int]:
        numbers = [*range(self.asset_count), *range(self.size, self.size + self.groups.count)]
        return {self.strike_name(strike): strike for strike in numbers}

    def exposed(self, weights: Floats) -> Flags:
        """By element: whether a hit does anything to it in these modes."""
        return totals(self.element, weights * self.target, self.size) > 0

    def is_plan(self, weights: Floats) -> bool:
        """Whether only what is secured is taken in shares."""
        shares = totals(self.base, weights, self.count)
        return bool((np.minimum(shares, 1 - shares) < 1e-9).all())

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
        redundant, safe = np.zeros(self.count, bool), self._is_safe[self.element]
        # By effect: the elements that can have it for no more.
        had: dict[object, Flags] = defaultdict(lambda: np.zeros(self.size, bool))
        had[0.0, None][:] = had[None, None][:] = True
        costs = given([level.cost for level in self.levels], 1.0)
        for number in () if self.continuous else np.argsort(costs, kind="stable"):
            level = self.levels[number]
            helps = level.backup_capacity or level.recovery_time is not None
            effect = (level.backup_capacity, level.ramp, level.recovery_time) if helps else None
            for kept, among in ((float(self._kept[number]), ~safe), (None, safe)):
                modes = np.flatnonzero((self.level == number) & among)
                redundant[modes] = had[kept, effect][self.element[modes]]
                had[kept, effect][self.element[modes]] = True
        return redundant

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
        rows[list(self.groups.struck(hits))] += self.count
        return rows

    def both_states(self, table: Units, items: tuple[int, ...]) -> tuple[Units, Units]:
        """The plan with nothing hit, and with everything. What its items leave as it is, is not
        copied, since a plan takes few of what may be a million elements."""
        chosen = integers(items)
        elements = self.element[chosen]

        def state(first: int) -> Units:
            columns = []
            for values in vars(table).values():
                column = values[first : first + self.size]
                if not np.array_equal(column[elements], values[first + chosen]):
                    column = column.copy()
                    column[elements] = values[first + chosen]
                column.flags.writeable = False
                columns.append(column)
            return Units(*columns)

        return state(0), state(self.count)

    def table(self, loss: float, backup: bool = True) -> Units:
        """Every mode intact, then every mode after a hit of this loss."""
        backup = backup or not (
            self.elements.stocked or any(e.backup_capacity for e in self.levels)
        )
        if (table := self._tables.get((loss, backup))) is None:
            if len(self._tables) > 16:
                self._tables.clear()
            table = self._tables[loss, backup] = self.table_for(
                np.full(self.size, loss), None, backup
            )
        return table

    def table_for(self, losses: Floats, recovery_time: Floats | None, backup: bool = True) -> Units:
        """With each element's own loss and, if given, recovery time."""
        elements, loss = self.elements, losses[self.element] * self.exposure
        held = np.where(self._is_stock[self.element], self.secured & backup, self.opened)
        intact = np.where(held[:, None], elements.capacity[self.element], 0.0)
        if backup and any(level.backup_capacity for level in self.levels):
            intact += self._backups[self.level]
        left = 1 - loss * elements.full_loss[self.element]
        hit = np.where(left[:, None] > 0, intact, 0.0) * np.where(left > 0, left, 1.0)[:, None]
        for mode in np.flatnonzero(self.secured):
            spared = loss[mode] * self.securable(self.element[mode])
            hit[mode] = np.minimum(intact[mode], hit[mode] + spared)
        outage = np.zeros((2 * self.count, 0 if elements.recovery_time is None else 2))
        if elements.recovery_time is not None:
            own = elements.recovery_time if recovery_time is None else recovery_time
            latest = self._by_mode(given([each.recovery_time for each in self.levels], inf), inf)
            outage[self.count :].T[:] = loss, np.minimum(own[self.element], latest) * (loss > 0)
        return Units(
            element=np.tile(self.element, 2),
            capacity=np.concatenate([intact, hit]),
            presence=np.append(self.opened, self.opened & (left > 0) | self.secured).astype(float),
            delay=np.append(np.zeros(self.count), elements.delay[self.element] * self.exposure),
            built=np.tile(self.opened, 2).astype(float),
            outage=outage,
        )

    @cached_property
    def _backups(self) -> Floats:
        """By level and period, and then zeros for no level."""
        backups = np.zeros((len(self.levels) + 1, self.periods))
        for row, level in zip(backups, self.levels, strict=False):
            ramp = np.array(level.ramp or (1.0,))
            row += (level.backup_capacity or 0.0) * ramp.take(np.arange(self.periods), mode="clip")
        return backups

    def blend(self, table: Units, weights: Floats, hits: Hits) -> Units:
        """The state of a plan that takes modes in shares."""
        modes = np.flatnonzero(weights > 0)
        elements, shares = self.element[modes], weights[modes]
        units = table.take(modes + self.count * np.isin(elements, self.groups.struck(hits)))

        def mixed(values: Floats) -> Floats:
            if values.ndim == 1:
                return totals(elements, values * shares, self.size)
            sums = np.zeros((self.size, values.shape[1]))
            np.add.at(sums, elements, values * shares[:, None])
            return sums

        columns = units.capacity, units.presence, units.delay, units.built, units.outage
        return Units(np.arange(self.size), *map(mixed, columns))


def _retained_fraction(level: Level) -> float:
    usual = 1.0 if level.recovery_time is None else 0.0
    return usual if level.retained_fraction is None else level.retained_fraction
