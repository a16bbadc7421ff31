"""What must hold of the questions beyond a plain `solve`."""

import math
from dataclasses import replace

from stockade.model.problem import Objective, Problem, Protection
from stockade.model.request import Compare, Evaluate, Options, Rank, Request, Sweep
from stockade.model.result import SweepPoint
from stockade.model.threat import Attack, Threat
from tests.oracle.conditions import default, name_of
from tests.solver.properties.judge import Judge, near, require
from tests.solver.properties.outcomes import check_outcome
from tests.solver.properties.solving import check_details
from tests.solver.properties.systems import draw_congestion
from tests.solver.properties.trial import Trial


def check_evaluate(trial: Trial) -> None:
    judge, plan = trial.judge, trial.any_plan()
    result = trial.ask(Request(evaluate=Evaluate(plan=plan)))
    judge.check_value(result, judge.plan_loss(plan), "the evaluation")
    if judge.plan_loss(plan) < math.inf:
        judge.check_allowed(result.plan)
        near(judge.plan_loss(result.plan), judge.plan_loss(plan), judge.floor, "the echoed plan")
        check_details(judge, result)


def any_hits(trial: Trial) -> dict[str, float]:
    """Some may be of hardened, immune or closed assets, and so have no effect."""
    attack = trial.judge.attack
    failed = trial.dice.some([name_of(asset) for asset in trial.judge.parts.assets], 1, 3)
    return dict.fromkeys(failed, default(attack.capacity_loss, 1) if attack else 1.0)


def check_fail(trial: Trial) -> None:
    judge, plan, hits = trial.judge, trial.any_plan(), any_hits(trial)
    result = trial.ask(Request(evaluate=Evaluate(plan=plan, failed=tuple(hits))))
    near(result.objective, judge.sign * judge.loss(plan, hits), judge.floor, "the total")
    if judge.loss(plan, hits) < math.inf:
        near(result.bound, result.objective, judge.floor, "the bound of one disruption")
        assert result.worst_case, "the disruption's outcome is missing"
        check_outcome(judge, plan, hits, result.worst_case)
    if hits.keys() - judge.parts.targets(plan):
        require(result.warnings, "no warning that an asset cannot be hit")


def check_rank(trial: Trial) -> None:
    judge, plan, count = trial.judge, trial.any_plan(), trial.dice.choice((1, 3, 10, 1000))
    ranking = trial.ask(Request(rank=Rank(plan=plan, count=count))).ranking
    assert ranking and judge.attack, "the ranking is missing"
    losses = judge.attack_losses(plan, judge.attack.budget)
    listed = [frozenset(attack.failed) for attack in ranking.attacks]
    require(len(set(listed)) == len(listed), f"an attack is ranked twice: {listed}")
    require(losses.keys() >= set(listed), f"an attack is not allowed: {listed}")
    worst = sorted(losses.values(), reverse=True)[:count]
    require(len(listed) == len(worst), f"{len(listed)} attacks are ranked, not {len(worst)}")
    for attack, names, loss in zip(ranking.attacks, listed, worst, strict=True):
        near(attack.total, judge.sign * losses[names], judge.floor, f"the total of {attack.failed}")
        near(attack.total, judge.sign * loss, judge.floor, f"the total at {attack.failed}'s rank")
    share = default(judge.attack.capacity_loss, 1)
    alone = {name: judge.loss(plan, {name: share}) for name in judge.parts.targets(plan)}
    require({each.id for each in ranking.criticality} == alone.keys(), "a target is not ranked")
    for each, loss in zip(ranking.criticality, sorted(alone.values(), reverse=True), strict=True):
        near(each.total, judge.sign * alone[each.id], judge.floor, f"{each.id}'s criticality")
        near(each.total, judge.sign * loss, judge.floor, f"the criticality at {each.id}'s rank")


def check_compare(trial: Trial) -> None:
    judge, plan = trial.judge, trial.any_plan()
    result = trial.ask(Request(compare=Compare(plan=plan)))
    judge.check_optimum(result)
    if judge.least_loss < math.inf:
        assert result.compared, "the compared plan is missing"
        judge.check_value(result.compared, judge.plan_loss(plan), "the compared plan")


def check_alternatives(trial: Trial) -> None:
    judge, count = trial.judge, trial.dice.choice((1, 2, 4, 12))
    result = trial.ask(Request(options=Options(alternatives=count)))
    judge.check_optimum(result)
    best = sorted(loss for loss in map(judge.plan_loss, judge.plans) if loss < math.inf)[:count]
    plans = {candidate.plan for candidate in result.alternatives}
    require(len(plans) == len(best), f"{len(plans)} distinct alternatives, not {len(best)}")
    for candidate, loss in zip(result.alternatives, best, strict=True):
        judge.check_allowed(candidate.plan)
        judge.check_value(candidate, judge.plan_loss(candidate.plan), "an alternative")
        judge.check_value(candidate, loss, "the alternative at that rank")


def check_sweep(trial: Trial) -> None:
    problem, dice, attack = trial.problem, trial.dice, trial.judge.attack
    budget = default(problem.protection.budget, 1) if problem.protection else 1.0
    takes_attacks = problem.threat is None or (attack and not attack.sizes)
    congested = problem.supply and problem.supply.congestion
    sweep = Sweep(
        budgets=dice.some(sorted({0.0, budget / 2, budget}), 1, 3),
        attacks=dice.some((0.0, 1.0, 2.0), 0, 2) if takes_attacks else (),
        congestion=tuple(draw_congestion(dice) for _ in range(2 if congested else 0)),
        normal_weights=dice.some((0.0, 0.4, 1.0), 1, 2) if dice.chance(0.3) else (),
    )
    frontier = trial.ask(Request(sweep=sweep)).frontier
    axes = (sweep.budgets, sweep.attacks, sweep.congestion, sweep.normal_weights)
    require(len(frontier) == math.prod(len(axis) or 1 for axis in axes), "a point is missing")
    for point in frontier:
        label = f"the point at {point.budget}, {point.attacks}, {point.normal_weight}"
        Judge(_problem_at(problem, point), trial.judge.exact).check_optimum(point.best, label)


def _problem_at(problem: Problem, point: SweepPoint) -> Problem:
    if point.budget is not None:
        protection = replace(problem.protection or Protection(), budget=point.budget)
        problem = replace(problem, protection=protection)
    if point.attacks is not None:
        attack = (problem.threat and problem.threat.attack) or Attack()
        problem = replace(problem, threat=Threat(attack=replace(attack, budget=point.attacks)))
    if point.congestion and problem.supply:
        problem = replace(problem, supply=replace(problem.supply, congestion=point.congestion))
    if (weight := point.normal_weight) is not None:
        weighted = replace(
            problem.objective or Objective(), normal_weight=weight, disruption_weight=1 - weight
        )
        problem = replace(problem, objective=weighted)
    return problem
