"""Sizes that multiply, which a short file can make too large to build or to search.

docs/refusals.md lists the same.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, zip_longest
from math import inf
from typing import Any, NamedTuple

from stockade.model.assets import assets_of, id_of
from stockade.model.columns import as_held, column
from stockade.model.errors import FieldPath, Violation
from stockade.model.problem import Objective, Problem, Protection
from stockade.model.request import Request
from stockade.model.threat import Threat, scenarios_in
from stockade.model.validation.moves import moves_in

DEFAULT_SAMPLES = 200
# Random failures of this many assets are listed. Regret also solves each scenario alone.
MOST_LISTED_FAILURES = 16
_MOST_REGRET_FAILURES = 12
_MOST_UNSURE_HITS = 14
_MOST_DRAWS = 20_000_000
_MOST_HITS = 1_000_000_000
_MOST_DISTANCES = 50_000_000
_MOST_PERIOD_VALUES = 10_000_000
_MOST_CHOICES = 2_000_000
_MOST_FLOWS = 50_000_000
_MOST_MOVES = 2_000_000
_MOST_REDESIGN = 1_000_000


class _Size(NamedTuple):
    path: FieldPath
    name: str
    amount: int
    most: int
    advice: str


def too_large_to_build(problem: Problem) -> list[Violation]:
    """Whatever the question. For a problem whose fields are sound."""
    return [_refusal(size) for size in _products(problem) if size.amount > size.most]


def too_large_to_search(request: Request) -> list[Violation]:
    """For a sound request. A given disruption and the stress test search nothing."""
    threat = request.problem.threat or Threat()
    if request.stress or (request.evaluate and request.evaluate.failed):
        return []
    return list(_random_failures(request) if threat.random else _unsure_hits(request, threat))


def _refusal(size: _Size) -> Violation:
    message = f"{size.name} may be at most {size.most:,}, not {size.amount:,}; {size.advice}"
    return Violation(size.path, "", message)


def _products(problem: Problem) -> Iterator[_Size]:
    assets, periods = sum(map(len, _asset_lists(problem))), 1
    if supply := problem.supply:
        periods, customers = supply.periods or 1, len(supply.customers)
        backups = problem.recovery.backup_sites if problem.recovery else ()
        lanes = assets * sum(not each.unit_costs for each in supply.customers)
        lanes += customers * sum(not each.unit_costs for each in backups)
        name, path = "lanes that are priced by distance", ("supply", "customers")
        yield _Size(path, name, lanes, _MOST_DISTANCES, "merge customers that are close together")
        name, values = "(customers + facilities) × periods", (customers + assets) * periods
        yield _Size(("supply", "periods"), name, values, _MOST_PERIOD_VALUES, "use longer periods")
        if problem.recovery:
            name = "(facilities + backup sites) × (facilities + customers)"
            moves = (assets + len(backups)) * (assets + customers)
            yield _Size(("recovery",), name, moves, _MOST_REDESIGN, "merge places, or drop it")
    if network := problem.network:
        graph = len(as_held(network, "nodes")) + len(as_held(network, "arcs"))
        ends = min(len(set(column(network.commodities, end))) for end in ("source", "sink"))
        flows, name = graph * ends, "(nodes + arcs) × the commodities' sources or sinks"
        advice = "merge those that are close together"
        yield _Size(("network", "commodities"), name, flows, _MOST_FLOWS, advice)
    if chain := problem.chain:
        name, advice = "lanes × the products that can use them", "give lanes their `product`"
        yield _Size(("chain", "lanes"), name, moves_in(chain, _MOST_MOVES), _MOST_MOVES, advice)
    if len(levels := (problem.protection or Protection()).levels) > 1:
        choices = sum(len(level.applies_to) or assets for level in levels)
        path, advice = ("protection", "levels"), "give fewer levels, or each an `applies_to`"
        yield _Size(path, "levels × their assets", choices, _MOST_CHOICES, advice)
        if periods > 1:
            name = "levels × their assets × periods"
            yield _Size(path, name, choices * periods, _MOST_PERIOD_VALUES, advice)
    hits, advice = len(scenarios_in(problem.threat)) * assets, "give fewer scenarios"
    yield _Size(("threat", "scenario_set"), "scenarios × assets", hits, _MOST_HITS, advice)


def _asset_lists(problem: Problem) -> list[Sequence[Any]]:
    """`assets_of`, without making a large graph's arcs."""
    if not (network := problem.network):
        return [assets_of(problem)]
    nodes = [node for node in network.nodes if not node.demand] if network.nodes_at_risk else []
    return [nodes, as_held(network, "arcs") if network.arcs_at_risk else ()]


def _of_strikes(problem: Problem, threat: Threat, field: str, default: float) -> list[float]:
    """For each asset or group that the threat may pick, and that a hit would harm."""
    lists, values = _asset_lists(problem), []
    immune = [flag for assets in lists for flag in column(assets, "immune")]
    if not threat.groups_only:
        own = (value for assets in lists for value in column(assets, field))
        values = [value for value, safe in zip(own, immune, strict=True) if not safe]
    if threat.groups:
        safe = {id_of(each) for each in assets_of(problem) if each.immune} if any(immune) else set()
        values += [getattr(each, field) for each in threat.groups if not safe >= set(each.members)]
    return [default if value is None else value for value in values]


def _random_failures(request: Request) -> Iterator[Violation]:
    problem, options = request.problem, request.options
    threat, objective = problem.threat or Threat(), problem.objective or Objective()
    usual = threat.random.probability if threat.random else 0.0
    unsure = sum(0 < p < 1 for p in _of_strikes(problem, threat, "failure_probability", usual))
    assets = sum(map(len, _asset_lists(problem))) + len(threat.groups)
    # Otherwise losing more can cost less, and the worst is not that everything fails.
    monotone = not (problem.recovery or (problem.supply and problem.supply.serve_before_losing))
    capped = objective.expected and objective.expected.cost_cap is not None
    most = _MOST_REGRET_FAILURES if objective.regret else MOST_LISTED_FAILURES
    if unsure > most and (objective.regret or (not monotone and (objective.worst_case or capped))):
        message = (
            f"this objective needs every set of failures listed, which is done for up to {most} "
            f"assets that may fail, not {unsure}; give a `scenario_set`, or another objective"
        )
        yield Violation(("threat", "random"), "", message)
        return
    by_formula = not (objective.cvar or objective.regret or threat.groups) and _unlimited(problem)
    if not options.samples and (by_formula or (objective.worst_case and monotone)):
        return
    if options.samples or unsure > most:
        if options.alternatives and options.alternatives > 1:
            message = "plans cannot be ranked exactly where failures are sampled; drop the option"
            yield Violation(("options", "alternatives"), "", message)
        draws = (options.samples or DEFAULT_SAMPLES) * assets
        size = _Size(
            ("options", "samples"), "samples × assets", draws, _MOST_DRAWS, "ask for fewer"
        )
    else:
        name, advice = "sets of failures × assets", "ask for `samples`, or let fewer assets fail"
        size = _Size(("threat", "random"), name, 2**unsure * assets, _MOST_HITS, advice)
    if size.amount > size.most:
        yield _refusal(size)


def _unlimited(problem: Problem) -> bool:
    """Whether a facility that stands can always serve everyone, which makes the mean a formula."""
    if not (supply := problem.supply) or problem.recovery or supply.serve_before_losing:
        return False
    if supply.congestion and supply.congestion.weight:
        return False
    steady = sum(each.demand[0] for each in supply.customers if len(each.demand) == 1)
    varying = (each.demand for each in supply.customers if len(each.demand) > 1)
    demand = [steady + sum(column) for column in zip(*varying, strict=True)] or [steady]
    kept: dict[str | None, float] = {}
    for level in (problem.protection or Protection()).levels:
        for name in level.applies_to or (None,):
            kept[name] = min(kept.get(name, 1.0), level.retained_fraction or 1.0)
    for each in supply.facilities:
        share = 1.0 if each.immune else min(kept.get(None, 1.0), kept.get(each.id, 1.0))
        capacity = each.capacity or (inf,)
        pairs = zip_longest(capacity, demand, fillvalue=min(capacity, demand, key=len)[0])
        if any(share * units < wanted for units, wanted in pairs):
            return False
    return True


def _unsure_hits(request: Request, threat: Threat) -> Iterator[Violation]:
    if not (attack := threat.attack) or attack.success_probability in (None, 0, 1):
        return
    own = attack.budget if request.options.attacks is None else request.options.attacks
    budgets = (request.sweep and request.sweep.attacks) or (own,)
    budget = max([*budgets, *(size.budget for size in attack.sizes)])
    spent = list(accumulate(sorted(_of_strikes(request.problem, threat, "attack_cost", 1.0))))
    if (hits := bisect_right(spent, budget * (1 + 1e-12))) > _MOST_UNSURE_HITS:
        message = (
            f"every outcome of an attack's hits is priced, which is done for up to "
            f"{_MOST_UNSURE_HITS} hits, not {hits}; lower the attack budget"
        )
        yield Violation(("threat", "attack", "success_probability"), "", message)
