"""Attacks of four and five hits, where the bounds of each branching rule do the work."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import stockade
from stockade.examples.scattered import scattered_problem
from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.messages import Adversary, AttackStep, Batch, PriceStep, Step, Subtree
from stockade.solver.systems import system_of
from stockade.solver.workers.runner import Runner


def sites(seed, **changes):
    problem = scattered_problem(25, 11, seed=seed, capacity_ratio=(0.9, 1.3, 2.0)[seed % 3])
    return replace(problem, supply=replace(problem.supply, **changes))


def uncapacitated(seed):
    facilities = sites(seed).supply.facilities
    return sites(seed, facilities=tuple(replace(each, capacity=()) for each in facilities))


def congested(seed):
    congestion = stockade.Congestion(weight=0.05, exponent=2.0)
    return sites(seed, congestion=congestion, serve_before_losing=True, lost_sale_cost=900.0)


def layered(seed, goal):
    random, layers = np.random.default_rng(seed), ["s", "ab", "cde", "t"]
    ends = [(tail, head) for k in range(3) for tail in layers[k] for head in layers[k + 1]]
    arcs = tuple(
        stockade.Arc(
            id=f"A{k}",
            tail=tail,
            head=head,
            unit_cost=random.uniform(1, 9),
            capacity=random.uniform(1, 5),
            delay=random.uniform(1, 9),
            capacity_loss=0.0 if "shortest_path" in goal else 0.6,
        )
        for k, (tail, head) in enumerate([*ends, ("s", "d"), ("a", "t")])
    )
    nodes = tuple(stockade.Node(id=name) for name in "".join(layers))
    return stockade.Problem(
        network=stockade.Network(nodes=nodes, arcs=arcs, arcs_at_risk=True, **goal)
    )


SHIPMENT = stockade.Commodity(id="K", source="s", sink="t", demand=6.0, lost_sale_cost=40.0)
SYSTEMS = {
    "capacities": sites,
    "no capacities": uncapacitated,
    "congestion": congested,
    "path": lambda seed: layered(
        seed, {"shortest_path": stockade.ShortestPath(source="s", sink="t")}
    ),
    "max flow": lambda seed: layered(
        seed, {"max_flow": stockade.MaxFlow(sources=("s",), sinks=("t",))}
    ),
    "flow": lambda seed: layered(seed, {"commodities": (SHIPMENT,)}),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("system", SYSTEMS)
def test_the_tree_finds_the_five_worst_of_all_attacks(system, seed):
    problem, hits = SYSTEMS[system](seed), 4

    def ask(**step):
        batch = Batch(seconds=1e9, steps=(Step(**step),))
        return Runner().run("", lambda: problem, batch, lambda: False)

    attacks = list(combinations(range(system_of(problem).modes.size), hits))
    costs = ask(price=PriceStep(disruptions=pack(attacks))).steps[0].upper
    adversary = Adversary(budget=hits, exact=True)
    answer = ask(attack=AttackStep(adversary=adversary, subtrees=(Subtree(),), count=5, gap=1e-9))
    found = [finding.lower for finding in answer.steps[0].findings]
    assert found == pytest.approx(sorted(costs, reverse=True)[:5], rel=1e-7)
