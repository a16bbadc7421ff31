"""Turns the workers' cuts into linear bounds on the plans' objective.

The objective is a linear cost plus weighted *parts*. A part is at least each of its cuts. Where
the part is an adversary's, a cut bounds every attack, so the best attack at its prices gives a
different linear bound for each plan. The pool finds those without asking a worker.
"""

from dataclasses import dataclass

import numpy as np

from stockade.solver.batches.messages import Adversary, Choice
from stockade.solver.core.arrays import Flags, Floats, Hits, floats, hits_of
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
        self._most, self._added, self._adaptive = most, 0, False
        # Zero gains matter where hits must be spent, or change the shortfall.
        self._dense = self._adversary.exact or shortfall is not None
        # A group, or an element in two modes, is not one pick. Then a cut keeps to its own attack.
        self._own_attacks = bool(part.adversary and (modes.groups.count or modes.continuous))
        self._cuts: list[Cut] = []
        # By cut: its modes, padded with zeros that have no terms, and those modes' terms.
        self._of = np.zeros((0, 1), np.int64)
        self._intact, self._gains = np.zeros((2, 0, 1))
        self._struck = np.zeros((0, 1), bool)
        self._constant, self._penalty = floats(), np.zeros((0, modes.periods))

    def add(self, cut: Cut) -> None:
        if self._own_attacks and self._modes.attack_cost[cut.hits].sum() > padded(
            self._adversary.budget
        ):
            return
        # A cut that prices only its own hits has no other attack to offer, so few are kept.
        self._adaptive |= not set(self._modes.element[cut.modes].tolist()) <= set(cut.hits.tolist())
        width = self._modes.count if self._dense else len(cut.modes)
        if width > self._of.shape[1] or not self._constant.size:
            self._widen(width if self._dense else 1 + 5 * width // 4)
        slot, self._added = self._added % len(self._constant), self._added + 1
        self._cuts[slot : slot + 1] = [cut]
        places = cut.modes if self._dense else np.arange(width)
        self._of[slot] = np.arange(width) if self._dense else 0
        self._intact[slot] = self._gains[slot] = 0.0
        self._of[slot, places], self._intact[slot, places] = cut.modes, cut.intact
        self._gains[slot, places[: len(cut.gains)]] = cut.gains
        self._constant[slot] = cut.constant
        if self._own_attacks:
            struck = self._modes.groups.struck(hits_of(cut.hits))
            self._struck[slot] = np.isin(self._modes.element[self._of[slot]], struck)
        self._penalty[slot] = cut.penalty if cut.penalty.size else 0.0

    def _widen(self, width: int) -> None:
        oldest = self._added % max(1, len(self._cuts))
        kept, limit = self._cuts[oldest:] + self._cuts[:oldest], max(8, _MOST_ENTRIES // width)
        shape = min(self._most, limit), width
        self._of, (self._intact, self._gains) = np.zeros(shape, np.int64), np.zeros((2, *shape))
        self._constant, self._penalty = (
            np.zeros(shape[0]),
            np.zeros((shape[0], self._modes.periods)),
        )
        self._cuts, self._added, self._struck = [], 0, np.zeros(shape, bool)
        for cut in kept[-shape[0] :]:
            self.add(cut)

    def best(self, plan: Choice, latest: int | None = None) -> tuple[Row, Hits] | None:
        """The strongest bound on this plan, from all cuts or the latest few, and its attack."""
        modes, adversary = self._modes, self._adversary
        count = min(len(self._cuts), latest or (self._most if self._adaptive else _FEW_CUTS))
        if not count:
            return None
        slots = (self._added - 1 - np.arange(count)) % len(self._constant)
        weights, of = modes.weights(plan.items, plan.shares), self._of[slots]
        shares = weights[of]
        values = self._constant[slots] + np.einsum("ij,ij->i", self._intact[slots], shares)
        exposed = (shares > 0) & modes.target[of]
        gains = self._gains[slots] * shares
        # Where cuts have their modes in the same places, most places are of no use.
        every = adversary.exact or self._own_attacks
        places = (exposed if every else exposed & (gains > 0)).any(axis=0)
        of, exposed, gains = of[:, places], exposed[:, places], gains[:, places]
        costs, budget = modes.attack_cost[modes.element[of]], padded(adversary.budget)
        if self._own_attacks:
            picks = exposed & self._struck[slots][:, places]
        else:
            picks = greedy_picks(np.where(exposed, gains, -np.inf), costs, budget, adversary.exact)
        values += (gains * picks).sum(axis=1)
        if self._shortfall:
            capacity = self._shortfall.capacity
            short = self._shortfall.at(modes.of_plan(plan.items)) + picks @ (
                capacity[of[0]] - capacity[of[0] + modes.count]
            )
            values -= np.maximum(0.0, self._penalty[slots] * short).sum(axis=1)
        best = int(values.argmax())
        cut = self._cuts[slots[best]]
        picked = cut.hits if self._own_attacks else modes.element[of[best, picks[best]]]
        hits = hits_of(set(picked.tolist()))
        return self._row(cut, plan, modes.groups.struck(hits)), hits

    def _row(self, cut: Cut, plan: Choice, hits: Hits) -> Row:
        modes = self._modes
        elements = np.arange(modes.size) if self._dense else np.unique(modes.element[cut.modes])
        some, hit = modes.some(elements), np.isin(elements, hits)
        constant, (intact, gains) = cut.constant, np.zeros((2, some.count))
        places = np.searchsorted(some.numbers, cut.modes)
        intact[places], gains[places[: len(cut.gains)]] = cut.intact, cut.gains
        if self._shortfall:
            minorant = Minorant(constant, np.append(intact, intact + gains), cut.penalty)
            minorant = self._shortfall.separable(
                minorant, modes.rows(modes.of_plan(plan.items), hits)
            )
            constant, intact = minorant.constant, minorant.terms[: modes.count]
            gains = minorant.gains(modes)
        terms = intact + gains * hit[some.element]
        if self._adversary.exact:
            terms = terms + self._refill(plan, hit, gains)
        defaults, by_mode = terms[: some.size], np.zeros(modes.count)
        by_mode[some.numbers] = self._weight * (terms - defaults[some.element])
        return Row(self._index, self._weight * (constant + float(defaults.sum())), by_mode)

    def _refill(self, plan: Choice, hit: Flags, gains: Floats) -> Floats:
        """An exact attack that loses a target must hit another, which may lower the cost."""
        modes = self._modes
        was_target = modes.target[modes.of_plan(plan.items)]
        short_of_targets = hit.sum() < self._adversary.budget
        shielded = hit[modes.element] & ~modes.target
        exposed = ~was_target[modes.element] & modes.target & short_of_targets
        refill: Floats = min(0.0, float(gains.min())) * (shielded | exposed)
        return refill
