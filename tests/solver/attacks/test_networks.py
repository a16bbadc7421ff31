"""Networks that are large enough for dominance, shared responses and cut bounds to decide."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import stockade
from stockade.solver.attacks.proof import AttackProof
from stockade.solver.batches.batcher import Batcher
from stockade.solver.batches.control import Control
from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.messages import (
    Adversary,
    AttackStep,
    Batch,
    Choice,
    Finding,
    PriceStep,
    Step,
    Variant,
)
from stockade.solver.batches.session import Session
from stockade.solver.workers.runner import Runner
from tests.solver.properties.executor import ShuffledExecutor
from tests.solver.support import solve_tuned

HITS, PROTECTIONS = 3, 2


def network(goal, seed, scaled):
    """Three tiers, with arcs in series, in parallel and backwards."""
    random, tiers = np.random.default_rng(seed), ["s", "abc", "def", "t"]
    ends = [(u, v) for k in range(3) for u in tiers[k] for v in tiers[k + 1] if u + v != "af"]
    ends += [("s", "x"), ("x", "y"), ("y", "e"), ("b", "e"), ("e", "c"), ("a", "t")]

    def size(low, high):
        return float(random.integers(low, high) * 10.0 ** (scaled * random.choice([-2, 0, 0, 4])))

    arcs = tuple(
        stockade.Arc(
            id=f"A{k}",
            tail=tail,
            head=head,
            unit_cost=size(1, 9),
            capacity=None if goal == "path" else size(1, 6),
            delay=size(3, 12) if goal == "path" else None,
            attack_cost=float(random.choice([1, 1, 1, 2])) if seed % 2 else None,
        )
        for k, (tail, head) in enumerate(ends)
    )
    trips = [("s", "t", 6.0), ("a", "t", 2.0), ("s", "e", 3.0)][: 3 if goal == "commodities" else 1]
    commodities = tuple(
        stockade.Commodity(id=u + v, source=u, sink=v, demand=d, lost_sale_cost=1e9**scaled + 40)
        for u, v, d in trips
    )
    goals = {
        "path": {"shortest_path": stockade.ShortestPath(source="s", sink="t")},
        "max flow": {"max_flow": stockade.MaxFlow(sources=("s",), sinks=("t",))},
    }
    nodes = tuple(stockade.Node(id=name) for name in "sabcdefxyt")
    wanted = goals.get(goal, {"commodities": commodities})
    return stockade.Problem(
        network=stockade.Network(nodes=nodes, arcs=arcs, arcs_at_risk=True, **wanted),
        protection=stockade.Protection(budget=PROTECTIONS),
        threat=stockade.Threat(attack=stockade.Attack(budget=HITS)),
    )


def every_attack(problem):
    prices = [arc.attack_cost or 1 for arc in problem.network.arcs]
    sets = (each for k in range(HITS + 1) for each in combinations(range(len(prices)), k))
    attacks = [each for each in sets if sum(prices[arc] for arc in each) <= HITS]
    batch = Batch(steps=(Step(price=PriceStep(disruptions=pack(attacks))),))
    costs = Runner().run("", lambda: problem, batch, lambda: False).steps[0].upper
    return dict(zip(map(frozenset, attacks), costs.tolist(), strict=True))


@pytest.mark.parametrize(("seed", "scaled"), [(0, 0), (1, 0), (2, 1), (3, 1)])
@pytest.mark.parametrize("goal", ["path", "max flow", "flow", "commodities"])
def test_the_best_plan_is_that_of_listing_every_plan_and_attack(goal, seed, scaled):
    problem = network(goal, seed, scaled)
    costs = every_attack(problem)
    least = min(
        max(cost for attack, cost in costs.items() if attack.isdisjoint(plan))
        for plan in combinations(range(len(problem.network.arcs)), PROTECTIONS)
    )
    for listed in (0, 10**6):
        result = solve_tuned(problem, listed_plans=listed)
        assert result.termination is stockade.Termination.OPTIMAL
        assert result.objective == pytest.approx(abs(least), rel=2e-7)
        assert not any("last check" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("goal", ["path", "flow", "commodities"])
def test_a_lowered_ceiling_stays_above_every_attack(goal, seed):
    problem = network(goal, seed, seed // 2)
    worst = max(every_attack(problem).values())
    batcher = Batcher(ShuffledExecutor(problem, seed), Session(Control(), None), Variant())
    proof = AttackProof(Choice(), Adversary(budget=HITS), 1e-9, most_cost=3 * worst)
    proof.lower_ceiling(batcher, lambda _: None, lambda: False)
    assert proof.upper == 3 * worst, "there is nothing to measure from before an attack is known"
    (answer,) = batcher.ask([Step(price=PriceStep(disruptions=pack([()])))])
    proof.begin_with(Finding(lower=answer.lower[0], upper=answer.upper[0]))
    proof.lower_ceiling(batcher, lambda _: None, lambda: False)
    assert proof.lower <= worst * (1 + 1e-9) <= proof.upper * (1 + 2e-9) <= 1.06 * worst


@pytest.mark.parametrize("seed", range(8))
def test_the_dualized_ceiling_meets_the_worst_attack_or_is_withheld(seed):
    problem, wide = network("flow", seed, seed // 6), seed // 6
    arcs = tuple(
        replace(arc, delay=float(k % 3 * seed) or None, capacity_loss=[None, 0.5, 1][k * seed % 3])
        for k, arc in enumerate(problem.network.arcs)
    )
    problem = replace(problem, network=replace(problem.network, arcs=arcs))
    worst = max(every_attack(problem).values())
    step = Step(attack=AttackStep(adversary=Adversary(budget=HITS), relax=True))
    answer = Runner().run("", lambda: problem, Batch(seconds=100, steps=(step,)), lambda: False)
    ceiling = answer.steps[0].subtrees[0].bound
    assert worst <= ceiling == pytest.approx(np.inf if wide else worst, rel=1e-3)
