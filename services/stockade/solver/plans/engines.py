"""Picks the master that suits a search, and runs it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from stockade.solver.batches.messages import Choice
from stockade.solver.core.cut import Cut
from stockade.solver.core.failures import Scenarios
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.scenario_optima import ScenarioOptima
from stockade.solver.plans.masters.base import Master
from stockade.solver.plans.masters.listing import Given, Listing
from stockade.solver.plans.search import PlanSearch
from stockade.solver.plans.spec import Search
from stockade.solver.plans.tree.base import Tree
from stockade.solver.plans.tree.branch_and_cut import BranchAndCut
from stockade.solver.plans.tree.covering import Covering
from stockade.solver.plans.tree.frontier import Frontier


@dataclass(frozen=True)
class SearchSpec:
    """What one search is asked for."""

    name: str
    # Evaluate this plan, and look for no other.
    given: Choice | None = None
    count: int = 1
    cuts: Iterable[Cut] = ()
    on_start: Callable[[PlanSearch], None] | None = None


def search(
    case: Case,
    spec: SearchSpec,
    sample: Scenarios | None = None,
    optima: ScenarioOptima | None = None,
) -> PlanSearch:
    wanted = Search(case, spec.count if spec.given is None else None, sample, optima)
    found = PlanSearch(spec.name, wanted, _master(wanted, spec.given))
    if spec.on_start:
        spec.on_start(found)
    found.run(spec.cuts)
    return found


def _master(wanted: Search, given: Choice | None) -> Master:
    if given is not None:
        return Given(given, wanted.case, wanted.evaluator)
    if wanted.branches or (plans := wanted.space.listed) is None:
        return Frontier(wanted, tree_for(wanted))
    return Listing(wanted.space, plans, wanted.case, wanted.evaluator)


def tree_for(wanted: Search) -> Tree:
    case = wanted.case
    if case.attack and not (case.problem.design or case.modes.continuous or case.variant.attempt):
        return Covering(wanted.space)
    return BranchAndCut(wanted)
