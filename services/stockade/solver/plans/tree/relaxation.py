"""The LP relaxation of the Benders master, with bounds that do not rest on the LP solver.

    minimize    linear · x + sum of the parts
    subject to  part[r] >= constant[r] + slopes[r] · x     for each cut r
                0 >= constant[r] + slopes[r] · x           for each barrier and limit r
                one mode for each element

HiGHS only suggests weights y >= 0 on the rows. If those of each part add up to 1, then

    objective >= y · constant + sum over elements of the least (linear + y · slopes)[mode]

whatever they are (Neumaier and Shcherbina 2004). So a solver that is wrong, or fails, gives a weak
bound and never a false one. Rows are weakened until no entry is vast beside the best plan's
objective, and the LP holds only those that were lately violated or tight.
"""

from dataclasses import dataclass

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Flags, Floats, Integers, floats, integers, scale_for, totals
from stockade.solver.core.highs import Model, SolverError, StopCheck, stack
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.row import BARRIER, Row
from stockade.solver.plans.space import PlanSpace

# What the best plan's objective is scaled to, and how many times that an entry may be.
_SCALED = 2.0**10
_WHOLE_RANGE, _BLEND_RANGE = 2.0**8, 2.0**18
_VIOLATED, _ON_THE_LIMIT = 1e-7, 1e-12
_NEW_ROWS = 40
# HiGHS sets every row up anew in each solve, so a slack row costs more to keep than to fetch again.
_IDLE_SOLVES = 1
_MOST_ROWS, _MOST_ENTRIES, _USED_ENTRIES = 20_000, 1 << 18, 20_000


@dataclass(frozen=True)
class Relaxed:
    """No plan of the node beats `bound`. One that takes a mode does not beat `bound` + `regret`."""

    bound: float
    # By mode. Both are empty if the LP has no solution.
    regret: Floats
    shares: Floats


class Relaxation:
    def __init__(
        self, space: PlanSpace, linear: Floats, parts: int, floor: float, check_stop: StopCheck
    ) -> None:
        """No part is ever below `floor`."""
        self._space, self._items, self._check_stop = space, space.items, check_stop
        self._open_range = 0, 0
        self._parts, self._floor, self._linear = parts, floor, linear[space.items]
        self._element = space.modes.element[space.items]
        self._range = _BLEND_RANGE if space.modes.continuous else _WHOLE_RANGE
        self.count, self.scale, self.best_plan = 0, 0.0, Choice()
        # The marks of rows that were dropped, for its owner to take.
        self.forgotten: list[int] = []
        self._part, self._last_used, self._held = integers(), integers(), integers()
        self._solves = self._asked = self._tamed_count = 0
        self._most_rows = max(
            6 * parts + 1500, min(_MOST_ROWS, _MOST_ENTRIES // (1 + len(self._items)))
        )
        # Each mode's place in a row. Those that are no items land on the constant.
        self._place = np.zeros(space.modes.count, np.int64)
        self._place[self._items] = 1 + np.arange(len(self._items))
        self._opens = space.opens[self._items].astype(float)
        # The constant and then the slopes, by row: as given, and as the LP takes them.
        self._given = self._tamed = np.zeros((0, 1 + len(space.items)))
        for row in (*space.limits(), *space.rule_rows):
            self.add(row)
        self._limits = self.count

    def add(self, rows: Row | RowBlock) -> None:
        count = 1 if isinstance(rows, Row) else rows.count
        if self.count + count > self._most_rows and self.scale:
            self._forget()
        if (lacking := self.count + count - len(self._part)) > 0:
            more = (0, lacking + 16 + min(self.count, self._most_rows // 2))
            self._part, self._last_used = np.pad(self._part, more), np.pad(self._last_used, more)
            before = self._given[: self.count], self._tamed[: self._tamed_count]
            self._given, self._tamed = np.zeros((2, len(self._part), 1 + len(self._items)))
            self._given[: self.count], self._tamed[: self._tamed_count] = before
        new = slice(self.count, self.count + count)
        if isinstance(rows, Row):
            self._part[new], self._given[new, 0] = rows.part, rows.constant
            self._given[new, 1:] = rows.by_mode[self._items]
        else:
            self._part[new], self._given[new] = rows.parts, 0.0
            self._given[self.count + rows.entry_rows, self._place[rows.modes]] = rows.slopes
            self._given[new, 0] = rows.constants
        self._last_used[new], self.count = self._solves, self.count + count

    def _forget(self) -> None:
        """Drops the half of the rows that has gone unused for longest."""
        used = self._last_used[: self.count].copy()
        used[self._held] = used[: self._limits] = self._solves + 1
        kept = np.sort(np.argsort(-used, kind="stable")[: self.count // 2 + len(self._held)])
        self.forgotten += self._block(np.delete(np.arange(self.count), kept)).marks().tolist()
        for table in (self._part, self._last_used, self._given, self._tamed):
            table[: len(kept)] = table[kept]
        self._held = np.searchsorted(kept, self._held)
        self.count, self._tamed_count = len(kept), int(np.searchsorted(kept, self._tamed_count))

    def used_rows(self) -> RowBlock:
        """The rows that have bounded a node since this was last asked or, before any solve, all."""
        used, rows = self._last_used[: self.count], np.arange(self.count)
        if self._held.size:
            rows = rows[used > self._asked]
            rows = rows[np.argsort(-used[rows], kind="stable")]
            entries = np.cumsum(np.count_nonzero(self._given[rows], axis=1))
            rows = np.union1d(self._held, rows[entries <= _USED_ENTRIES])
        self._asked = self._solves
        return self._block(rows[rows >= self._limits])

    def _block(self, rows: Integers) -> RowBlock:
        given = self._given[rows]
        return RowBlock.of(self._part[rows], given[:, 0], given[:, 1:], self._items)

    def value(self, weights: Floats) -> tuple[float, Floats]:
        """What the rows as given say of a plan, and the slopes by mode of those that say it.

        `weights` are the plan's, by mode. The value is infinite if the plan is barred.
        """
        point, part = np.append(1.0, weights[self._items]), self._part[: self.count]
        values, slopes = self._given[: self.count] @ point, np.zeros(len(weights))
        # Shares land on a limit, and rounding puts them a hair to either side.
        room = (
            _ON_THE_LIMIT * np.abs(self._given[: self.count, 0])
            if self._space.modes.continuous
            else 0
        )
        if (barring := np.flatnonzero((part == BARRIER) & (values > room))).size:
            slopes[self._items] = self._given[barring[0], 1:]
            return np.inf, slopes
        rows = np.flatnonzero((part != BARRIER) & (values > self._floor))
        rows = rows[np.argsort(-values[rows], kind="stable")]
        rows = rows[np.unique(part[rows], return_index=True)[1]]
        slopes[self._items] = self._linear + self._given[rows, 1:].sum(axis=0)
        floors = (self._parts - len(rows)) * self._floor
        return float(values[rows].sum() + floors + self._linear @ point[1:]), slopes

    def largest_constant(self) -> float:
        constants = self._given[: self.count, 0][self._part[: self.count] != BARRIER]
        return float(np.abs(constants).max(initial=0.0))

    def rescale(self, scale: float) -> None:
        """Build the LP anew, for objectives of about this size."""
        self.scale, self._money = scale, scale_for(floats([scale]), _SCALED)
        self._model = model = Model(self._check_stop)
        model.set(simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)
        self._costs = np.minimum(self._linear * self._money, self._range * _SCALED)
        self._columns = model.add_columns(self._costs, 1.0)
        self._least = self._floor * self._money
        least = max(self._least, -self._range * _SCALED**2)
        self._part_columns = model.add_columns(np.ones(self._parts), lower=least)
        self._shared = np.flatnonzero(np.bincount(self._element, minlength=1) > 1)
        member = np.isin(self._element, self._shared)
        entries = np.searchsorted(self._shared, self._element[member]), self._columns[member], 1.0
        self._choices = model.add_rows(len(self._shared), 0.0, 1.0, entries)
        opening = np.flatnonzero(self._opens)
        self._opened = model.add_rows(1, entries=(0, opening, 1.0))
        total = stack((0, self._columns, self._costs), (0, self._part_columns, 1.0))
        self._total = model.add_rows(1, entries=total)
        self._by_key, self._tamed_count = False, 0
        # The rows that the LP holds after its own, their scales, and how long each has been slack.
        self._held, self._factor, self._idle = integers(), floats(), integers()

    def _tame(self) -> None:
        """Weakens the new rows. No step raises a row where it is above its floor."""
        new = slice(self._tamed_count, self.count)
        rows, barrier = self._tamed[new], self._part[new] == BARRIER
        constant, slopes = rows[:, 0], rows[:, 1:]
        np.multiply(self._given[new], np.where(barrier, 1.0, self._money)[:, None], out=rows)
        least, most = np.where(barrier, 0.0, self._least), self._range * _SCALED
        if not self._space.modes.continuous:
            self._soften_losses(rows, ~barrier, most)
        np.minimum(slopes, np.where(barrier, np.inf, most)[:, None], out=slopes)
        if not self._space.modes.continuous:
            # No whole item needs to do more than bring the row down to its floor.
            reach = np.maximum(0.0, constant + slopes.sum(axis=1, where=slopes > 0) - least)
            np.maximum(slopes, -reach[:, None] * (1 + ROUNDING), out=slopes)
        steepest = np.maximum(slopes.max(axis=1, initial=1e-280), -slopes.min(axis=1, initial=0.0))
        largest = np.maximum(constant, steepest)
        # A mean of a row and its floor is a row too.
        kept = np.where(barrier, _SCALED / largest, np.minimum(1.0, 64 * most / largest))
        rows *= kept[:, None]
        constant += (1 - kept) * least * (1 + ROUNDING)
        self._tamed_count = self.count

    def _soften_losses(self, rows: Floats, is_cut: Flags, most: float) -> None:
        """In a cut that is near tight at the best plan, giving up an item need cost only `most`."""
        taken = np.flatnonzero(np.isin(self._items, self.best_plan.items))
        tight = is_cut & (np.abs(rows[:, 0] + rows[:, 1 + taken].sum(axis=1)) <= most)
        for item in taken[(rows[:, 1 + taken] < -most).any(axis=0)]:
            excess = np.maximum(0.0, -rows[:, 1 + item] - most) * tight
            rows[:, 0] -= excess * (1 + ROUNDING)
            rows[:, 1 + np.flatnonzero(self._element == self._element[item])] += excess[:, None]

    def solve(
        self, allowed: Flags, opened: tuple[int, int], enough: float, tied_at: float | None = None
    ) -> Relaxed:
        """Over the allowed modes and numbers of open candidates, until the bound reaches `enough`.

        With `tied_at`, it bounds the key of the plans whose objective is at most that.
        """
        if not np.bincount(self._space.modes.element, allowed).all():
            return Relaxed(np.inf, floats(), floats())
        if self._tamed_count < self.count:
            self._tame()
        self._restrict(allowed, tied_at)
        self._model.bound_rows(self._opened, *opened)
        self._open_range, self._solves = opened, self._solves + 1
        self._drop_idle_rows()
        while True:
            try:
                value = self._model.solve()
            except SolverError:
                self.rescale(self.scale)
                return Relaxed(-np.inf, floats(), floats())
            if value == np.inf:
                ray = self._model.dual_ray()
                proved = self._bound(allowed, -ray, 0 * self._costs, 0.0, tied_at)[0] > 0
                return Relaxed(np.inf if proved else -np.inf, floats(), floats())
            snapshot = self._model.solution()
            values, money = np.array(snapshot.col_value), 1.0 if self._by_key else self._money
            if value >= enough * money + _VIOLATED or not self._add_violated_rows(values):
                break
        duals = -np.array(snapshot.row_dual)
        costs = self._space.keys[self._items] if self._by_key else self._costs
        bound, regret = self._bound(allowed, duals, costs, float(not self._by_key), tied_at)
        self._idle = (self._idle + 1) * (duals[self._total[0] + 1 :] <= 0)
        self._last_used[self._held[self._idle == 0]] = self._solves
        shares = np.zeros(len(allowed))
        shares[self._items] = np.clip(values[self._columns], 0, allowed[self._items])
        size = self._space.modes.size
        shares[:size] = np.maximum(0.0, 1 - totals(self._element, shares[self._items], size))
        return Relaxed(bound / money, regret / money, shares)

    def _restrict(self, allowed: Flags, tied_at: float | None) -> None:
        model, usable = self._model, allowed[self._items]
        needed = usable & ~allowed[self._element] & ~np.isin(self._element, self._shared)
        model.bound_columns(self._columns, needed, usable)
        if self._shared.size:
            model.bound_rows(self._choices, ~allowed[self._shared], 1.0)
        if (tied_at is not None) != self._by_key:
            self._by_key = not self._by_key
            keys = self._space.keys[self._items]
            model.price_columns(self._columns, keys if self._by_key else self._costs)
            model.price_columns(self._part_columns, float(not self._by_key))
            model.bound_rows(self._total, -np.inf, np.inf)
        if tied_at is not None:
            model.bound_rows(self._total, -np.inf, tied_at * self._money)

    def _bound(
        self, allowed: Flags, duals: Floats, costs: Floats, weight: float, tied_at: float | None
    ) -> tuple[float, Floats]:
        """On `costs` · x + `weight` × the parts, and what each mode adds to that."""
        on_total = 0.0 if tied_at is None else max(0.0, float(duals[self._total[0]]))
        on_opened = float(duals[self._opened[0]])
        weight += on_total
        rows, weights, unweighed = self._row_weights(duals, weight)
        constants = [
            unweighed * self._least,
            -on_total * (tied_at or 0) * self._money,
            -on_opened * self._open_range[on_opened > 0],
        ]
        combined, sizes = weights @ self._tamed[rows], weights @ np.abs(self._tamed[rows])
        combined -= ROUNDING * sizes
        by_mode = np.zeros(len(allowed))
        by_mode[self._items] = combined[1:] + (costs + on_total * self._costs) * (1 - ROUNDING)
        by_mode[self._items] += (on_opened - ROUNDING * abs(on_opened)) * self._opens
        by_mode[~allowed] = np.inf
        least = by_mode[: self._space.modes.size].copy()
        np.minimum.at(least, self._element, by_mode[self._items])
        bound = combined[0] + least.sum() + sum(constants) - ROUNDING * sum(map(abs, constants))
        return float(bound), by_mode - least[self._space.modes.element]

    def _row_weights(self, duals: Floats, weight: float) -> tuple[Integers, Floats, float]:
        """Rows and weights, at most `weight` for each part, and the weight left for the floors."""
        weights = duals[self._total[0] + 1 :] * self._factor
        rows, weights = self._held[weights > 0], weights[weights > 0]
        # Barriers count as one more part, whose weights are free.
        part = self._part[rows] % (self._parts + 1)
        sums = totals(part, weights, self._parts + 1)[:-1]
        full = (sums > 0) & (sums >= weight * (1 - 1e-6))
        correction = np.append(np.where(full, weight, 1) / np.where(full, sums, 1), 1)
        return rows, weights * correction[part], float((weight - sums[~full]).sum())

    def _add_violated_rows(self, values: Floats) -> bool:
        part = self._part[: self.count]
        excess = self._tamed[: self.count] @ np.append(1.0, values[self._columns])
        excess -= np.append(values[self._part_columns], 0.0)[part]
        excess[self._held] = 0.0
        rows = np.flatnonzero(excess > _VIOLATED)
        if not rows.size:
            return False
        # Barriers come last.
        worst = np.zeros(self._parts + 1)
        np.maximum.at(worst, part[rows], excess[rows])
        if rows.size > (most := _NEW_ROWS // self._parts):
            least = np.partition(excess[rows], -most - 1)[-most - 1]
            rows = rows[(excess[rows] > least) | (excess[rows] == worst[part[rows]])]
        self._hold(rows[: _NEW_ROWS + 2 * self._parts])
        return True

    def _hold(self, rows: Integers) -> None:
        tamed, part = self._tamed[rows], self._part[rows]
        factor = np.minimum(1.0, 16 * _SCALED / np.abs(tamed[:, 1:]).max(axis=1, initial=1e-9))
        tamed = tamed * factor[:, None]
        # The last entry is for the row's own part.
        entries = np.zeros((len(rows), len(self._items) + 1))
        entries[:, :-1], entries[:, -1] = tamed[:, 1:], -factor
        kept = np.abs(entries) > 1e-9
        kept[:, -1] = part != BARRIER
        columns = np.nonzero(kept)[1]
        columns[columns == len(self._items)] += part[part != BARRIER]
        self._model.add_packed_rows(-tamed[:, 0], kept.sum(axis=1), columns, entries[kept])
        self._held, self._factor = np.append(self._held, rows), np.append(self._factor, factor)
        self._idle = np.append(self._idle, 0 * rows)

    def _drop_idle_rows(self) -> None:
        idle = self._idle > _IDLE_SOLVES
        if idle.sum() > 10 + len(idle) // 4:
            self._model.delete_rows(self._total[0] + 1 + np.flatnonzero(idle))
            self._held, self._factor = self._held[~idle], self._factor[~idle]
            self._idle = self._idle[~idle]
