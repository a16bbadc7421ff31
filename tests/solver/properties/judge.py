"""Holds plans and values against the oracle's."""

import math
from collections.abc import Iterable
from functools import cached_property

from stockade.model.network import Node
from stockade.model.plan import Plan
from stockade.model.result import Candidate, Result, Termination
from tests.oracle.conditions import Hits, default
from tests.oracle.exhaustive import Oracle, sizes_of
from tests.oracle.network import typical_flow

# The default gap, with room for the rounding of both solvers.
RELATIVE = 3e-6
_NOISE = 1e-9
_ROUNDING = 1e-15


def require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)


def at_most(value: float, limit: float, floor: float, what: str) -> None:
    room = floor + RELATIVE * min(abs(value), abs(limit))
    require(value <= limit or value - limit <= room < math.inf, f"{what}: {value!r} > {limit!r}")


def near(value: float, truth: float, floor: float, what: str) -> None:
    require(is_near(value, truth, floor), f"{what}: {value!r}, but it is {truth!r}")


def is_near(value: float, truth: float, floor: float) -> bool:
    return math.isclose(value, truth, rel_tol=RELATIVE, abs_tol=floor)


def _least_positive(values: Iterable[float]) -> float:
    return min((value for value in values if 0 < value < math.inf), default=0.0)


class Judge(Oracle):
    @cached_property
    def floor(self) -> float:
        """What counts as zero in a total."""
        # A placeholder must not excuse an error.
        gather = _least_positive if self.exact else sum
        if self.supply:
            prices = zip(self.supply.demand(0), self.supply.lost_sale_costs, strict=True)
            lanes = [price for row in self.supply.unit_costs for price in row] * self.exact
            demand = sum(self.supply.demand(0))
            return _NOISE * gather([*(u * p for u, p in prices), *(demand * p for p in lanes)])
        if chain := self.problem.chain:
            prices = [each.lost_sale_cost for each in chain.demands]
            prices += [each.unit_cost for each in (*chain.recipes, *chain.lanes)]
            return _NOISE * gather(prices) * sum(each.rate for each in chain.demands)
        network = self.problem.network
        price = 1.0 if network.max_flow else gather(arc.unit_cost for arc in network.arcs)
        return _NOISE * price * (1.0 if network.shortest_path else typical_flow(network))

    @cached_property
    def objective_floor(self) -> float:
        """A regret is a difference of totals, so it is only as exact as they are."""
        if not self.objective.regret:
            return self.floor
        if self.objective.regret.relative:
            return RELATIVE
        return self.floor + (_ROUNDING if self.exact else RELATIVE) * max(
            (abs(best) for best in self.best_losses if best < math.inf), default=0.0
        )

    def check_allowed(self, plan: Plan) -> None:
        def choices(plan: Plan) -> tuple[list[str], list[tuple[str, str]]]:
            return sorted(plan.open), sorted((entry.id, entry.level) for entry in plan.protect)

        require(choices(plan) in map(choices, self.plans), f"the plan is not allowed: {plan}")
        near(plan.spent, self.spent(plan), 0, "the plan's spend")
        near(plan.fixed_cost, self.fixed_cost(plan), 0, "the plan's fixed cost")
        if plan.secured:
            assert self.problem.protection
            budget = default(self.problem.protection.budget, math.inf)
            at_most(plan.spent, budget, 0, "the spend on secured units")
            nodes = {node.id: node for node in self.parts.assets if isinstance(node, Node)}
            for entry in () if self.problem.chain else plan.secured:
                require(entry.units >= 0 and nodes[entry.id].secure_cost is not None, str(entry))
                at_most(entry.units, nodes[entry.id].capacity or 0, 0, "secured units")

    def check_value(self, answer: Result | Candidate, loss: float, what: str) -> None:
        """A finished answer, whose objective and bound are both the true `loss`."""
        wanted = Termination.INFEASIBLE if loss == math.inf else Termination.OPTIMAL
        require(answer.termination == wanted, f"{what}: {answer.termination}, but it is {loss!r}")
        if loss < math.inf:
            truth = self.objective_sign * loss
            near(answer.objective, truth, self.objective_floor, f"{what}'s objective")
            near(answer.bound, truth, self.objective_floor, f"{what}'s bound")

    def check_optimum(self, answer: Result | Candidate, what: str = "the optimum") -> None:
        self.check_value(answer, self.least_loss, what)
        if self.least_loss < math.inf:
            self.check_allowed(answer.plan)
            loss = self.plan_loss(answer.plan)
            near(loss, self.least_loss, self.objective_floor, f"the true loss of {what}'s plan")

    def check_bounds(self, objective: float | None, bound: float | None, plan: Plan | None) -> None:
        """An unfinished answer."""
        sign, floor = self.objective_sign, self.objective_floor
        if bound is not None:
            at_most(sign * bound, self.least_loss, floor, "the bound passes the optimum")
        if objective is not None and math.isfinite(objective) and plan is not None:
            at_most(self.plan_loss(plan), sign * objective, floor, "the plan misses its objective")

    def worst_hits(self, plan: Plan) -> list[Hits]:
        """The disruptions that may be reported as the plan's worst."""
        if self.attack:
            worst: list[Hits] = []
            for size in sizes_of(self.attack):
                losses = self.attack_losses(plan, size.budget)
                top, share = max(losses.values()), default(self.attack.capacity_loss, 1)
                tied = [names for names, loss in losses.items() if is_near(loss, top, self.floor)]
                worst += [dict.fromkeys(names, share) for names in tied]
            return worst
        top = max(self.loss(plan, hits) for _, hits in self.scenarios)
        return [h for _, h in self.scenarios if is_near(self.loss(plan, h), top, self.floor)]
