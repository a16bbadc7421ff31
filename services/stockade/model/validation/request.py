"""Rules for a request's options and for the values of its question."""

import math

from stockade.model.request import Method, Options, Request, Sweep
from stockade.model.supply import Supply
from stockade.model.validation.scope import LARGEST_COUNT, Scope, shown
from stockade.model.validation.supply import check_congestion

QUESTIONS = ("evaluate", "sweep", "rank", "compare", "stress")
MOST_TANGENTS = 10_000
MOST_LISTED = 10_000
MOST_SAMPLES = 1_000_000


def check_question(root: Scope, request: Request) -> None:
    """Call it after the problem's checks: it trusts the problem only if they found nothing."""
    sound_supply = None if root.violations else request.problem.supply
    asked = [name for name in QUESTIONS if getattr(request, name)]
    for extra in asked[1:]:
        root.refuse(extra, f"is given beside `{asked[0]}`; ask one question at a time")
    _check_options(root.at("options"), request.options)
    if request.sweep:
        _check_sweep(root, request.sweep, request.options, sound_supply)
    if request.rank:
        root.at("rank").count("count", request.rank.count, 1, MOST_LISTED)


def _check_options(scope: Scope, options: Options) -> None:
    scope.number("budget", options.budget)
    scope.number("attacks", options.attacks)
    scope.number("target", options.target)
    scope.number("time_limit", options.time_limit, instead="leave it out for no limit")
    if scope.share("gap", options.gap) and options.gap == 1:
        scope.refuse("gap", "is 1, which accepts any plan; give a share, such as 0.01 for 1%")
    if options.method not in tuple(Method):
        scope.refuse("method", f'is "{shown(options.method)}"; give one of {", ".join(Method)}')
    scope.count("tangents", options.tangents, 1, MOST_TANGENTS)
    scope.count("alternatives", options.alternatives, 1, MOST_LISTED)
    scope.count("samples", options.samples, 1, MOST_SAMPLES)
    scope.count("seed", options.seed, 0, LARGEST_COUNT)


def _check_sweep(root: Scope, sweep: Sweep, options: Options, sound_supply: Supply | None) -> None:
    scope = root.at("sweep")
    for position, congestion in enumerate(sweep.congestion):
        check_congestion(scope.at("congestion", position), congestion, sound_supply)
    sound = [
        scope.series("budgets", sweep.budgets),
        scope.series("attacks", sweep.attacks),
        scope.series("normal_weights", sweep.normal_weights, high=1),
    ]
    if not all(sound):
        return
    if sweep.budgets and options.budget is not None:
        scope.refuse("budgets", "is given beside `options.budget`; keep one of them")
    if sweep.attacks and options.attacks is not None:
        scope.refuse("attacks", "is given beside `options.attacks`; keep one of them")
    axes = (sweep.budgets, sweep.attacks, sweep.congestion, sweep.normal_weights)
    if (points := math.prod(len(axis) or 1 for axis in axes)) > MOST_LISTED:
        root.refuse(
            "sweep", f"has {points:,} points; list fewer values, for at most {MOST_LISTED:,}"
        )
