"""Estimates how long the papers' tree would take where it cannot be run to its end."""

import math
import time
from functools import cache
from random import Random
from statistics import fmean

from scripts.bench.measuring import Run
from stockade import evaluate
from stockade.model.plan import Plan, Protected
from stockade.model.problem import Problem

_MOST_PROBES = 2000
_LEAST_PROBES = 5
_ATTACK_SECONDS = 2.0


def estimated_seconds(problem: Problem, sample: Run, seconds: float) -> float:
    """The tree's attacks, counted in about `seconds`, at the pace of a stopped run."""
    stats = sample.result.stats
    return attacks_in_tree(problem, seconds) * stats.seconds / max(1, stats.nodes)


def attacks_in_tree(problem: Problem, seconds: float) -> float:
    """By Knuth's (1975) estimate: the mean over random paths from the root to a leaf.

    The exact search stands in for enumeration to find each node's worst attack.
    """
    supply, protection, threat = problem.supply, problem.protection, problem.threat
    assert supply and protection and protection.budget is not None and threat and threat.attack
    budget, size = protection.budget, int(threat.attack.budget)
    random, end = Random(0), time.monotonic() + seconds

    @cache
    def worst_attack(protect: frozenset[Protected]) -> tuple[str, ...]:
        worst = evaluate(problem, Plan(protect=tuple(protect)), time_limit=_ATTACK_SECONDS)
        return worst.worst_case.failed if worst.worst_case else ()

    def probe(protect: frozenset[Protected], barred: frozenset[str]) -> float:
        left = budget - sum(entry.cost for entry in protect)
        levels = [level for level in protection.levels if (level.cost or 0) <= left]
        sites = [site for site in worst_attack(protect) if site not in barred] if levels else []
        here = math.comb(len(supply.facilities) - len(protect), size)
        if not sites:
            return here
        branch, level = random.randrange(len(sites)), random.choice(levels)
        child = protect | {Protected(id=sites[branch], level=level.id, cost=level.cost or 0)}
        return here + len(sites) * len(levels) * probe(child, barred.union(sites[:branch]))

    counts: list[float] = []
    while len(counts) < (_MOST_PROBES if time.monotonic() < end else _LEAST_PROBES):
        counts.append(probe(frozenset(), frozenset()))
    return fmean(counts)
