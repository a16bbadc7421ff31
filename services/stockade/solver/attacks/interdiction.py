"""The attacker's problem against one plan: its targets, its budget, and the cost of an attack."""

from itertools import combinations
from typing import Any

import numpy as np

from stockade.model.outcome import Outcome
from stockade.solver.batches.messages import Adversary, Choice, Subtree
from stockade.solver.core.arrays import Floats, Hits, Integers
from stockade.solver.core.cut import Cut
from stockade.solver.core.knapsack import most_that_fit
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Modes, Units
from stockade.solver.core.precision import padded
from stockade.solver.core.structure import Structure
from stockade.solver.core.subproblem import Cache, Solution, Subproblem, WorkerContext


class Interdiction:
    def __init__(
        self,
        subproblem: Subproblem,
        modes: Modes,
        structure: Structure,
        context: WorkerContext,
        plan: Choice,
        adversary: Adversary,
        count: int,
        memory: Cache[Any],
    ) -> None:
        """`count` is how many of the worst attacks are wanted. `memory` outlasts the plan."""
        self.plan, self.count, self.memory = plan, count, memory
        self.subproblem, self.adversary, self.context = subproblem, adversary, context
        self.modes, self.structure = modes, structure
        self.table = modes.table(adversary.loss)
        self.plan_modes = modes.of_plan(plan.items)
        self.weights = modes.weights(plan.items, plan.shares)
        if plan.shares:
            self.intact = modes.blend(self.table, self.weights, ())
            self.hit = modes.blend(self.table, self.weights, tuple(range(modes.size)))
        else:
            self.intact, self.hit = modes.both_states(self.table, plan.items)
        # By strike.
        self.costs, self.budget = modes.attack_cost, padded(adversary.budget)
        self.is_target = modes.groups.open_to_strikes(modes.exposed(self.weights))
        self.is_target &= self.costs <= self.budget
        costs = self.costs[self.is_target]
        self.most_hits = most_that_fit(costs, self.budget)
        dominated = structure.monotone and count == 1
        # Where no hit helps the defender, a smaller attack may stand for any full one above it.
        self.exact = adversary.exact and not dominated
        self.full_only = adversary.exact or (dominated and not (costs.size and np.ptp(costs)))

    def admits(self, hits: Hits) -> bool:
        return not self.exact or len(hits) == self.most_hits

    def room(self, node: Subtree, among: Integers | None = None) -> tuple[Integers, float, int]:
        """The elements that may still be hit, the budget left and the most hits that it buys."""
        budget = self.budget - float(self.costs[list(node.hits)].sum())
        free = self.is_target.copy()
        free[list(node.hits + node.spared)] = False
        elements = np.flatnonzero(free) if among is None else among[free[among]]
        elements = elements[self.costs[elements] <= budget]
        return elements, budget, most_that_fit(self.costs[elements], budget)

    def state(self, hits: Hits) -> Units:
        return self.intact.replaced(self.modes.groups.struck(hits), self.hit)

    def _attacked(self, hits: Hits) -> Solution | None:
        return self.subproblem.attacked(self.intact, self.hit, self.modes.groups.struck(hits))

    def estimate(self, hits: Hits) -> Solution:
        if self.adversary.success_probability == 1:
            return self._attacked(hits) or self.subproblem.estimate(self.state(hits))
        return self._unsure(hits, exact=False)

    def response(self, hits: Hits) -> Solution:
        """To sure hits, however many."""
        return self._attacked(hits) or self.subproblem.response(self.state(hits))

    def solve(self, hits: Hits, floor: float = -np.inf, ceiling: float = np.inf) -> Solution:
        if self.adversary.success_probability == 1:
            return self._attacked(hits) or self.subproblem.solve(self.state(hits), floor, ceiling)
        found = self._unsure(hits, exact=False)
        if found.upper <= floor or found.lower >= min(ceiling, found.upper):
            return found
        return self._unsure(hits, exact=True)

    def _unsure(self, hits: Hits, exact: bool) -> Solution:
        solve = self.subproblem.solve if exact else self.subproblem.estimate
        chance = self.adversary.success_probability
        if not chance:
            return _Mean(self, hits, [((), 1.0, solve(self.state(())))])
        worst = solve(self.state(hits))
        if worst.lower >= self.structure.cut_off:
            return worst
        cases = [(hits, chance ** len(hits), worst)]
        for size in range(len(hits)):
            odds = chance**size * (1 - chance) ** (len(hits) - size)
            cases += [(some, odds, solve(self.state(some))) for some in combinations(hits, size)]
        return _Mean(self, hits, cases)

    def cuts(self, hits: Hits, solution: Solution) -> list[Cut]:
        if solution.support is None:
            return [each.packed(self.modes, hits) for each in solution.minorants(self.table)]
        some = self.modes.some(solution.support)
        table = self.table.take(np.append(some.numbers, some.numbers + self.modes.count))
        return [each.packed(some, hits) for each in solution.minorants(table)]


class _Mean(Solution):
    """The mean over which of an attack's hits succeed."""

    def __init__(
        self, interdiction: Interdiction, hits: Hits, cases: list[tuple[Hits, float, Solution]]
    ) -> None:
        self._interdiction, self._hits, self._cases = interdiction, hits, cases
        self.lower = sum(odds * each.lower for _, odds, each in cases)
        self.upper = sum(odds * each.upper for _, odds, each in cases)

    def _success(self, hits: Hits, succeeded: Hits) -> Floats:
        """Each strike's chance of success, given which of these hits succeeded."""
        interdiction = self._interdiction
        chance = np.full(len(interdiction.costs), interdiction.adversary.success_probability)
        chance[list(hits)] = 0.0
        chance[list(succeeded)] = 1.0
        return chance

    def minorants(self, table: Units) -> list[Minorant]:
        interdiction, modes = self._interdiction, self._interdiction.modes
        shortfall = interdiction.structure.shortfall(modes, interdiction.adversary.loss)
        constant, terms = 0.0, np.zeros((2, modes.count))
        for succeeded, odds, solution in self._cases:
            minorant = solution.minorants(table)[-1]
            if shortfall:
                minorant = shortfall.separable(
                    minorant, modes.rows(interdiction.plan_modes, succeeded)
                )
            constant += odds * minorant.constant
            terms += odds * minorant.terms[: modes.count]
            down = self._success(*map(modes.groups.struck, (self._hits, succeeded)))
            terms[1] += odds * minorant.gains(modes) * down[modes.element]
        return [Minorant(constant, terms.ravel())]

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        by_strike = self._interdiction.modes.groups.by_strike
        constant, weights = 0.0, np.zeros(len(self._interdiction.costs))
        for succeeded, odds, solution in self._cases:
            base, extra = solution.majorant(intact, hit)
            constant += odds * base
            weights += odds * by_strike(extra) * self._success(self._hits, succeeded)
        cut_off = self._interdiction.structure.cut_off
        if np.isfinite(cut_off) and self._interdiction.adversary.success_probability:
            # Any chance of losing the path counts in full.
            weights[by_strike(self._cases[0][2].majorant(intact, hit)[1]) >= cut_off] = cut_off
        return constant, weights

    def outcome(self) -> Outcome:
        """What happens if every hit succeeds."""
        return self._interdiction.subproblem.solve(self._interdiction.state(self._hits)).outcome()
