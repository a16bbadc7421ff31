"""Defaults assumed, and surprises."""

from collections.abc import Iterator

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core.words import figure
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import SearchSpec
from stockade.solver.plans.optimize import optimize
from stockade.solver.plans.verdict import Verdict


def about_problem(case: Case) -> Iterator[str]:
    problem = case.problem
    yield from case.system.warnings()
    if problem.design and problem.design.closest_assignment and not case.normal_weight:
        yield "`closest_assignment` changes only the normal cost, whose `normal_weight` is 0."
    if case.variant.tangents:
        yield (
            f"Congestion is replaced by {case.variant.tangents} tangents per facility, which "
            "understate it. The objective and its proof are those of that approximation."
        )


def about_given_plan(case: Case, plan: Choice) -> Iterator[str]:
    space, named = case.space, case.space.named(plan)
    if case.problem.protection and named.spent > space.budget:
        budget = figure(case.problem.protection.budget or 0.0)
        yield f"The given plan spends {figure(named.spent)}, which is over the budget of {budget}."
    if len(named.protect) > space.max_count:
        yield f"The given plan protects {len(named.protect)}, over `max_count` {space.max_count}."
    for rule in space.broken_rules(plan):
        yield f"The given plan breaks the rule {rule}."
    if space.open_count not in (None, len(named.open)):
        yield f"The given plan opens {len(named.open)}, but `open_count` is {space.open_count}."


def about_unspent_budget(case: Case, verdict: Verdict) -> Iterator[str]:
    """Tries the largest backup that the best plan could still afford."""
    modes, space = case.modes, case.space
    if case.structure.forced_demand is None or not verdict.records:
        return
    plan = verdict.records[0].plan
    current, items = modes.of_plan(plan.items), space.items
    now = current[modes.element[items]]
    fits = modes.protected[items] & modes.opened[now] & ~modes.protected[now]
    fits &= modes.spend[items] <= space.budget - space.total(modes.spend, plan)
    if not fits.any() or modes.protected[current].sum() >= space.max_count:
        return
    capacity = np.minimum(modes.table(1.0).capacity, 1e300).sum(axis=1)
    extra = items[fits][np.argmax((capacity[items] - capacity[now])[fits])]
    current[modes.element[extra]] = extra
    larger = Choice(items=tuple(sorted(current[current >= modes.size].tolist())))
    with case.session.effort(case.side_seconds):
        tried = optimize(case, SearchSpec("more protection", larger))
    charged = space.total(case.linear, larger) - space.total(case.linear, plan)
    if tried.bound - charged > verdict.objective * (1 + 1e-6):
        yield (
            "The best plan leaves protection unbought, because here more capacity costs more: "
            "`serve_before_losing` forces it to be used even where that is dearer than losing the "
            "sale. If that is not intended, raise `lost_sale_cost` or drop `serve_before_losing`."
        )
