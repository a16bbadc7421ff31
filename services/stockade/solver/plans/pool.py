"""Turns the workers' cuts into linear bounds on the plans' objective.

The objective is a linear cost plus weighted *parts*. A part is at least each of its cuts. Where
the part is an adversary's, a cut bounds every attack, so the best attack at its prices gives a
different linear bound for each plan. The pool finds those without asking a worker.
"""

from dataclasses import dataclass

import numpy as np

from stockade.solver.batches.messages import Adversary, Choice
from stockade.solver.core.arrays import Flags, Floats, Hits, hits_of
from stockade.solver.core.cut import Cut
from stockade.solver.core.knapsack import greedy_picks
from stockade.solver.core.minorant import Minorant, Shortfall
from stockade.solver.core.modes import Modes
from stockade.solver.core.precision import padded
from stockade.solver.plans.row import Row

_MOST_ENTRIES = 1 << 18
_FEW_CUTS = 64


@dataclass(frozen=True)
class Part:
    weight: float
    adversary: Adversary | None = None


class PartPool:
    """The latest cuts of one part."""

    def __init__(
        self, index: int, part: Part, modes: Modes, shortfall: Shortfall | None, most: int
    ) -> None:
        self._index, self._weight, self._modes, self._shortfall = (
            index,
            part.weight,
            modes,
            shortfall,
        )
        self._adversary = part.adversary or Adversary(budget=-1.0)
        self._limit = max(8, min(most, _MOST_ENTRIES // max(1, modes.count)))
        self._constant = np.zeros(self._limit)
        self._intact, self._gains = np.zeros((2, self._limit, modes.count))
        self._penalty = np.zeros((self._limit, modes.periods))
        self._added, self._adaptive = 0, False

    def add(self, cut: Cut) -> None:
        # A cut that prices only its own hits has no other attack to offer, so few are kept.
        self._adaptive |= not np.isin(self._modes.element[cut.modes], cut.hits).all()
        slot = self._added % self._limit
        self._constant[slot] = cut.constant
        self._intact[slot] = self._gains[slot] = 0.0
        self._intact[slot, cut.modes] = cut.intact
        self._gains[slot, cut.modes[: len(cut.gains)]] = cut.gains
        self._penalty[slot] = cut.penalty if cut.penalty.size else 0.0
        self._added += 1

    def best(self, plan: Choice, latest: int | None = None) -> tuple[Row, Hits] | None:
        """The strongest bound on this plan, from all cuts or the latest few, and its attack."""
        modes, adversary = self._modes, self._adversary
        count = min(
            self._added, self._limit, latest or (self._limit if self._adaptive else _FEW_CUTS)
        )
        if not count:
            return None
        slots = (self._added - 1 - np.arange(count)) % self._limit
        plan_modes = modes.of_plan(plan.items)
        gains = self._gains[slots]
        elements = np.flatnonzero(modes.target[plan_modes])
        if not adversary.exact:
            elements = elements[gains.max(axis=0)[plan_modes[elements]] > 0]
        gains, costs = gains[:, plan_modes[elements]], modes.attack_cost[elements]
        picks = greedy_picks(gains, costs, padded(adversary.budget), adversary.exact)
        values = self._constant[slots] + self._intact[:, list(plan.items)].sum(axis=1)[slots]
        values += (gains * picks).sum(axis=1)
        if self._shortfall:
            capacity, rows = self._shortfall.capacity, plan_modes[elements]
            short = self._shortfall.at(plan_modes) + picks @ (
                capacity[rows] - capacity[rows + modes.count]
            )
            values -= np.maximum(0.0, self._penalty[slots] * short).sum(axis=1)
        best = int(values.argmax())
        hit = np.zeros(modes.size, bool)
        hit[elements[picks[best]]] = True
        return self._row(int(slots[best]), plan, hit), hits_of(np.flatnonzero(hit))

    def _row(self, slot: int, plan: Choice, hit: Flags) -> Row:
        modes, intact, gains = self._modes, self._intact[slot], self._gains[slot]
        constant = float(self._constant[slot])
        if self._shortfall:
            minorant = Minorant(constant, np.append(intact, intact + gains), self._penalty[slot])
            rows = modes.rows(modes.of_plan(plan.items), hits_of(np.flatnonzero(hit)))
            minorant = self._shortfall.separable(minorant, rows)
            constant, intact, gains = (
                minorant.constant,
                minorant.terms[: modes.count],
                minorant.gains(modes),
            )
        terms = intact + gains * hit[modes.element]
        if self._adversary.exact:
            terms = terms + self._refill(plan, hit, gains)
        defaults = terms[: modes.size]
        constant += float(defaults.sum())
        return Row(
            self._index, self._weight * constant, self._weight * (terms - defaults[modes.element])
        )

    def _refill(self, plan: Choice, hit: Flags, gains: Floats) -> Floats:
        """An exact attack that loses a target must hit another, which may lower the cost."""
        modes = self._modes
        was_target = modes.target[modes.of_plan(plan.items)]
        short_of_targets = hit.sum() < self._adversary.budget
        shielded = hit[modes.element] & ~modes.target
        exposed = ~was_target[modes.element] & modes.target & short_of_targets
        refill: Floats = min(0.0, float(gains.min())) * (shielded | exposed)
        return refill
