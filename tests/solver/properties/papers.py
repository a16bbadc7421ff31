"""What must hold of the papers' own methods and analyses."""

import math
from dataclasses import replace

from stockade.model.outcome import Outcome
from stockade.model.request import Evaluate, Method, Options, Request
from stockade.model.result import Termination
from stockade.model.supply import Supply
from tests.oracle.conditions import default
from tests.solver.properties.judge import Judge, at_most, near, require
from tests.solver.properties.outcomes import check_flows
from tests.solver.properties.studies import any_hits
from tests.solver.properties.trial import Trial


def check_enumerate(trial: Trial) -> None:
    judge, normalize = trial.judge, trial.dice.chance(0.4)
    options = Options(method=Method.ENUMERATE, normalize=normalize, keep_tree=True)
    result = trial.ask(Request(options=options))
    require(result.termination == Termination.HEURISTIC, f"it ended {result.termination}")
    assert result.enumeration and result.worst_case and judge.attack, "a part is missing"
    judge.check_allowed(result.plan)
    true_loss = judge.plan_loss(result.plan)
    judge.check_value(result.enumeration.true_worst_case, true_loss, "the true worst case")
    picked = judge.attack_losses(result.plan, judge.attack.budget)
    near(result.objective, picked[frozenset(result.worst_case.failed)], judge.floor, "the pick")
    tree = result.enumeration.tree
    chosen = [node for node in tree if node.chosen]
    require([node.plan for node in chosen] == [result.plan], "the tree marks another plan")
    if normalize:
        return
    for node in tree:
        losses = judge.attack_losses(node.plan, judge.attack.budget)
        near(losses[frozenset(node.failed)], max(losses.values()), judge.floor, "a node's attack")
    leaves = [judge.plan_loss(node.plan) for node in tree if node.compared]
    near(result.objective, min(leaves), judge.floor, "the best leaf")


def check_tangents(trial: Trial) -> None:
    """Tangents lie below the curve, and many of them lie close to it."""
    judge, count = trial.judge, trial.dice.choice((1, 3, 10, 400))
    result = trial.ask(Request(options=Options(tangents=count)))
    if result.termination == Termination.INFEASIBLE:
        require(judge.least_loss == math.inf, "tangents made the problem infeasible")
        return
    judge.check_allowed(result.plan)
    if not judge.objective.regret:
        at_most(result.objective, judge.least_loss, judge.floor, "tangents overstate the cost")
    if found := result.approximation:
        require(found.tangents == count, f"it reports {found.tangents} tangents, not {count}")
        at_most(found.approximate_cost, found.true_cost, judge.floor, "the approximate cost")
        error = found.true_cost and 1 - found.approximate_cost / found.true_cost
        near(found.error, error, 1e-6, "the approximation's error")
        require(count < 400 or found.error < 0.01, f"400 tangents are off by {found.error}")
    else:
        require(not result.worst_case, "the approximation's error is missing")


def check_congestion_value(trial: Trial) -> None:
    judge, supply = trial.judge, trial.problem.supply
    result = trial.ask(Request(options=Options(congestion_value=True)))
    judge.check_optimum(result)
    if result.termination == Termination.INFEASIBLE:
        return
    assert supply and result.congestion_value, "the value of congestion is missing"
    blind = Judge(replace(trial.problem, supply=replace(supply, congestion=None)))
    loss = blind.plan_loss(result.congestion_value.plan)
    near(loss, blind.least_loss, blind.objective_floor, "the loss of the congestion-blind plan")


def check_reroute_only(trial: Trial) -> None:
    judge, plan, hits, supply = trial.judge, trial.any_plan(), any_hits(trial), trial.problem.supply
    result = trial.ask(Request(evaluate=Evaluate(plan=plan, failed=tuple(hits), reroute_only=True)))
    after, before = result.worst_case, result.normal
    assert supply and judge.supply and after and before, "an outcome is missing"
    check_flows(judge, plan, hits, after)
    hit = hits.keys() & judge.parts.targets(plan)
    conditions = judge.parts.conditions(plan, hits)
    least = sum(
        judge.supply.period_cost(
            judge.supply.demand(period),
            [each.capacity[period] for each in conditions],
            kept=_undisturbed(supply, before, hit, period),
        )
        for period in range(judge.parts.periods)
    )
    floor = judge.floor + 1e-7 * least
    at_most(least, after.cost, floor, "rerouting moved undisturbed flows")
    share = default(judge.attack.capacity_loss, 1) if judge.attack else 1
    if share == 1 and not hit & judge.parts.levels_of(plan).keys():
        near(after.cost, least, floor, "the cost of rerouting")


def _undisturbed(
    supply: Supply, before: Outcome, hit: set[str], period: int
) -> dict[tuple[int, int], float]:
    customers = [each.id for each in supply.customers]
    facilities = [each.id for each in supply.facilities]
    # A hair less than the flow, so that rounding cannot overfill a facility.
    return {
        (customers.index(flow.target), facilities.index(flow.source)): flow.units[period]
        * (1 - 1e-10)
        for flow in before.flows
        if flow.source not in hit
    }
