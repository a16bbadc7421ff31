"""What must hold of `solve`, whether it finishes, is stopped or is resumed."""

import math
from itertools import count

from stockade.model.plan import Plan
from stockade.model.request import Options, Progress, Request
from stockade.model.result import Result, Termination
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Checkpoint
from tests.oracle.exhaustive import sizes_of
from tests.solver.properties.judge import Judge, at_most, is_near, near, require
from tests.solver.properties.outcomes import check_flows, check_outcome
from tests.solver.properties.trial import Trial


def check_solve(trial: Trial) -> None:
    judge = trial.judge
    reports: list[Progress] = []
    result = trial.ask(control=Control(on_progress=reports.append))
    judge.check_optimum(result)
    for report in reports:
        judge.check_bounds(report.objective, report.bound, report.plan)
    if result.termination == Termination.INFEASIBLE:
        require(result.reason, "an infeasible result gives no reason")
        return
    check_details(judge, result)
    if result.unprotected:
        bare = Plan(open=result.plan.open)
        judge.check_value(result.unprotected, judge.plan_loss(bare), "the unprotected plan")


def check_details(judge: Judge, result: Result) -> None:
    """The outcomes and totals that a finished result gives for its plan."""
    plan, threat = result.plan, judge.problem.threat
    assert result.normal, "the normal outcome is missing"
    check_outcome(judge, plan, None, result.normal)
    if worst := result.worst_case:
        targets = judge.parts.targets(plan).keys()
        matches = [
            hits
            for hits in judge.worst_hits(plan)
            if targets & hits.keys() == targets & set(worst.failed)
            and is_near(judge.sign * judge.operating_loss(plan, hits), worst.cost, judge.floor)
        ]
        require(matches, f"{worst.failed} at {worst.cost!r} is not the worst disruption of {plan}")
        require(not judge.attack or targets >= set(worst.failed), f"{worst.failed} cannot be hit")
        # Scenarios that differ only in their loss can tie, and the flows need fit only one.
        mildest = min(matches, key=lambda hits: max(hits.values(), default=0))
        if worst.cost < math.inf:
            check_flows(judge, plan, mildest, worst)
    else:
        require(threat and threat.random, "the worst case is missing")
    if threat and threat.scenario_set:
        losses = [judge.loss(plan, hits) for _, hits in judge.scenarios]
    elif judge.attack and judge.attack.sizes:
        losses = [max(judge.attack_losses(plan, s.budget).values()) for s in sizes_of(judge.attack)]
    else:
        return
    require(len(result.scenarios) == len(losses), "a scenario or size is missing from the result")
    for listed, loss in zip(result.scenarios, losses, strict=True):
        near(listed.total, judge.sign * loss, judge.floor, f"the total of {listed.failed}")


def check_loose_gap(trial: Trial) -> None:
    gap = trial.dice.choice((0.01, 0.1, 0.5))
    result = trial.ask(Request(options=Options(gap=gap)))
    if trial.judge.least_loss == math.inf:
        trial.judge.check_optimum(result)
        return
    require(result.termination == Termination.OPTIMAL, f"it ended {result.termination}")
    trial.judge.check_bounds(result.objective, result.bound, result.plan)
    allowed = gap * max(abs(result.objective), abs(result.bound))
    at_most(abs(result.objective - result.bound), allowed, trial.judge.objective_floor, "the gap")


def check_samples(trial: Trial) -> None:
    """Any one interval may miss, but not by several times its width."""
    judge = trial.judge
    result = trial.ask(Request(options=Options(samples=100, seed=trial.dice.randrange(1000))))
    if result.termination != Termination.ESTIMATED:
        judge.check_optimum(result)
        return
    assert result.estimate, "the intervals are missing"
    judge.check_allowed(result.plan)
    low, high = result.estimate.objective_low, result.estimate.objective_high
    at_most(low, result.objective, judge.floor, "the estimate is below its interval")
    at_most(result.objective, high, judge.floor, "the estimate is above its interval")
    loss = judge.plan_loss(result.plan)
    # A failure too rare to be drawn leaves no trace in the width.
    unseen = 0.01 * max(abs(judge.loss(result.plan, hits)) for _, hits in judge.scenarios)
    room = judge.floor + unseen + 2 * (high - low)
    near(result.objective, judge.sign * loss, room, "the estimate")
    at_most(loss - judge.least_loss, 3 * result.estimate.gap_high, room, "the true gap")


def check_stop(trial: Trial) -> None:
    """Stops the search at one of the moments when it asks whether to."""
    polls = count()
    trial.ask(control=Control(stop_reason=lambda: None if next(polls) >= 0 else "never"))
    total = next(polls)
    for moment in trial.dice.some(range(total), 3, 3):
        result = trial.ask(control=Control(stop_reason=_Fuse(moment)))
        if result.termination != Termination.LIMIT:
            trial.judge.check_optimum(result)
            continue
        require(result.reason, "a stopped result gives no reason")
        trial.judge.check_bounds(result.objective, result.bound, result.plan)
        if math.isfinite(result.objective):
            trial.judge.check_allowed(result.plan)


def check_resume(trial: Trial) -> None:
    checkpoints: list[Checkpoint] = []
    whole = trial.ask(control=Control(on_checkpoint=checkpoints.append, checkpoint_seconds=0.0))
    for checkpoint in trial.dice.some(checkpoints, 2, 2):
        resumed = trial.ask(control=Control(resume=checkpoint))
        trial.judge.check_optimum(resumed, "the resumed optimum")
        _check_same_choice(trial.judge, resumed, whole)


def check_any_order(trial: Trial) -> None:
    """Each question goes to an executor with its own workers, slots and order of answers."""
    first, *others = (trial.ask() for _ in range(3))
    for other in others:
        trial.judge.check_optimum(other)
        _check_same_choice(trial.judge, other, first)


def _check_same_choice(judge: Judge, result: Result, other: Result) -> None:
    require(result.termination == other.termination, "two runs end differently")
    if result.termination == Termination.OPTIMAL and not judge.continuous:
        require(result.plan == other.plan, f"two runs choose {result.plan} and {other.plan}")


class _Fuse:
    def __init__(self, polls: int) -> None:
        self._left = polls

    def __call__(self) -> str | None:
        self._left -= 1
        return "cancelled" if self._left < 0 else None
