"""The protection tree of Parajuli, Kuzgunkaya and Vidyarthi (2017, section 4).

Each node prices every attack on its plan and picks the worst. Its children protect one of the
attacked sites, at each level that the budget allows, and never a site that an earlier child took.
The leaves whose budget buys nothing more are compared. The tree can miss the optimum, because
backup at a site that nobody attacks may be best.
"""

from dataclasses import dataclass, replace

import numpy as np

from stockade.model.result import Enumeration, Result, Termination, TreeNode
from stockade.model.threat import Attack
from stockade.solver.batches.messages import Choice, DescribeStep, Finding, SavedPlan, SavedSearch
from stockade.solver.batches.session import StoppedError
from stockade.solver.core.arrays import Hits, first_largest
from stockade.solver.core.words import figure
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import SearchSpec
from stockade.solver.plans.evaluators.attack import adversaries
from stockade.solver.plans.optimize import optimize
from stockade.solver.plans.records import Record
from stockade.solver.plans.verdict import Verdict, candidate_of
from stockade.solver.questions.attack_census import Census, every_attack, normalized, take_census
from stockade.solver.questions.detail import result_of
from stockade.solver.questions.solve import with_congestion_value

_NAME = "tree"


@dataclass(frozen=True)
class _Node:
    parent: int | None
    plan: Choice
    forbidden: Hits = ()


class _Tree:
    def __init__(self, case: Case) -> None:
        self._case, self._normalize = case, case.options.normalize
        ((_, self.adversary),) = adversaries(case.attack or Attack())
        self.nodes: list[_Node] = []
        self._censuses: dict[Choice, Census] = {}
        self._normal: dict[Choice, float] = {}
        saved = case.session.saved.get(_NAME, SavedSearch())
        self._picked_before = {each.plan: each.findings[0].hits for each in saved.plans}

    def grow(self) -> None:
        """A whole depth at a time, so that small nodes keep all workers busy."""
        case, frontier = self._case, [_Node(None, Choice())]
        while frontier:
            start = len(self.nodes)
            self.nodes += frontier
            for plan in dict.fromkeys(node.plan for node in frontier):
                self._normal[plan] = case.normal_cost(plan) if case.normal_weight else 0.0
                known = self._picked_before.get(plan)
                attacks = every_attack(case, plan, self.adversary) if known is None else [known]
                census = self._censuses[plan] = Census()
                take_census(case, plan, attacks, self.adversary.loss, census)
            case.batcher.drain()
            frontier = [
                child for at in range(start, len(self.nodes)) for child in self._children(at)
            ]

    def saved(self) -> SavedSearch:
        picks = {plan: self.picked(plan)[0] for plan in self._censuses if self.is_priced(plan)}
        plans = (self._picked_before | picks).items()
        return SavedSearch(
            name=_NAME,
            plans=tuple(
                SavedPlan(plan=plan, findings=(Finding(hits=hits),)) for plan, hits in plans
            ),
        )

    def is_priced(self, plan: Choice) -> bool:
        return plan in self._censuses and not self._censuses[plan].unpriced

    def picked(self, plan: Choice) -> tuple[Hits, list[float]]:
        """The attack, and its total, transport cost and lost-sales cost."""
        hits, costs = self._censuses[plan].pick(self._normalize)
        cost, transport, lost = costs.tolist()
        return hits, [self._case.total(plan, self._normal[plan], cost), transport, lost]

    def _affordable(self, plan: Choice) -> list[int]:
        space, modes = self._case.space, self._case.modes
        items, left = space.items, space.budget - space.total(modes.spend, plan)
        free = ~np.isin(modes.element[items], modes.element[list(plan.items)])
        fits = free & (modes.spend[items] <= left) & (len(plan.items) < space.max_count)
        return list(map(int, items[fits]))

    def _children(self, index: int) -> list[_Node]:
        node, element = self.nodes[index], self._case.modes.element
        sites = [site for site in self.picked(node.plan)[0] if site not in node.forbidden]
        items = self._affordable(node.plan)
        return [
            _Node(
                index,
                Choice(items=tuple(sorted((*node.plan.items, item)))),
                (*node.forbidden, *sites[:position]),
            )
            for position, site in enumerate(sites)
            for item in items
            if element[item] == site
        ]

    def compared(self) -> list[int]:
        """If no plan exhausts the budget, all that were priced."""
        priced = [at for at, node in enumerate(self.nodes) if self.is_priced(node.plan)]
        return [at for at in priced if not self._affordable(self.nodes[at].plan)] or priced

    def chosen(self, compared: list[int]) -> int:
        costs = np.array([self.picked(self.nodes[at].plan)[1] for at in compared])
        split = costs[:, 1:]
        scores = (
            normalized(split, split.min(axis=0), split.max(axis=0))
            if self._normalize
            else costs[:, 0]
        )
        return compared[first_largest(-scores)]

    def listed(self, compared: list[int], chosen: int) -> tuple[TreeNode, ...]:
        listed, leaves = [], set(compared)
        for at, node in enumerate(self.nodes):
            if not self.is_priced(node.plan):
                break
            hits, (cost, transport, lost) = self.picked(node.plan)
            listed.append(
                TreeNode(
                    parent=node.parent,
                    plan=self._case.space.named(node.plan),
                    failed=self._case.names(hits),
                    cost=cost,
                    transport_cost=transport,
                    lost_sales_cost=lost,
                    compared=at in leaves,
                    chosen=at == chosen,
                )
            )
        return tuple(listed)


def enumerate_plans(case: Case) -> Result:
    tree, session = _Tree(case), case.session
    session.saver = tree.saved
    try:
        tree.grow()
    except StoppedError:
        case.batcher.abandon()
    session.saver, session.saved[_NAME] = None, tree.saved()
    if not (compared := tree.compared()):
        return result_of(case, Verdict(bound=0.0))
    stopped, chosen = session.cut_short, tree.chosen(compared)
    plan = tree.nodes[chosen].plan
    hits, (cost, _, _) = tree.picked(plan)
    exact = case.changed(
        case.problem, replace(case.options, budget=None, attacks=None, tangents=None)
    )
    with session.grace():
        truth = optimize(exact, SearchSpec("true worst case", plan))
    with session.effort(case.side_seconds):
        bound = optimize(exact, SearchSpec("best plan")).bound
    # A stopped search promises what its plan achieves, which a normalized pick does not show.
    objective = truth.objective if stopped and case.options.normalize else cost
    termination = Termination.LIMIT if stopped else Termination.HEURISTIC
    verdict = Verdict(termination, [Record(plan)], objective, min(bound, objective))
    result = result_of(
        case, verdict, DescribeStep(finding=Finding(hits=hits), loss=tree.adversary.loss)
    )
    nodes = tree.listed(compared, chosen) if case.options.keep_tree else ()
    enumeration = Enumeration(true_worst_case=candidate_of(exact, truth), tree=nodes)
    warnings = tuple[str, ...]()
    if case.options.normalize and truth.bound > cost * (1 + 1e-4):
        warnings = (f"The picked attack is not the worst: another costs {figure(truth.bound)}.",)
    return with_congestion_value(case, replace(result, enumeration=enumeration, warnings=warnings))
