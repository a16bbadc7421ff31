"""A ceiling on all attacks on a least-cost flow: the attacker's dualized MILP (Wood 1993).

    maximize    Σ demand · min(π, lost_sale_cost) − Σ supply · π − Σ capacity · toll
                    − Σ capacity left · rent
    subject to  π[head] − π[tail] − toll − rent − delay · hit ≤ unit cost,   rent ≤ stake · hit

No potential π needs to be below its vertex's distance from the supplies, or above what a unit
there could earn. That keeps each link's stake, the most that its ends can differ, small.
HiGHS seldom finishes this, but its bound falls sooner than that of the search over attacks.
"""

import numpy as np

from stockade.solver.attacks.covering_bound import CoveringBound
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.core.arrays import Floats, Integers, floats, scale_for
from stockade.solver.core.highs import Model, stack
from stockade.solver.systems.network.flow import LeastCostFlow

# What HiGHS's tolerances may hide, as a share of the cost of serving nobody.
_TOLERANCE = 1e-5
_SCALED = 2.0**8


class DualizedBound(CoveringBound):
    def relax(self, seconds: float) -> float:
        flow = self._interdiction.subproblem
        assert isinstance(flow, LeastCostFlow)
        # A MILP's bound is only as good as its tolerances.
        if flow.wide:
            return super().relax(seconds)
        return _solve(flow, self._interdiction, seconds)


def _solve(flow: LeastCostFlow, interdiction: Interdiction, seconds: float) -> float:
    graph, model = flow.graph, Model(interdiction.context.check_stop)
    money, units = scale_for(flow.lost_cost, _SCALED), scale_for(floats([flow.volume]), _SCALED)
    cost, lost_cost = graph.costs(interdiction.intact) * money, flow.lost_cost * money
    most = -_spread(-lost_cost, graph.head, graph.tail, cost)
    least = _spread(np.where(flow.supply > 0, 0.0, most.max()), graph.tail, graph.head, cost)
    least = np.minimum(least, most)
    stake = np.maximum(0.0, most[graph.head] - least[graph.tail] - cost)
    delay = np.minimum(stake, graph.costs(interdiction.hit) * money - cost)
    capacity, left = (
        np.minimum(flow.limits(state), flow.volume)
        for state in (interdiction.intact, interdiction.hit)
    )
    exposed, link = np.zeros(len(cost)), np.arange(len(cost))
    exposed[graph.link] = interdiction.is_target

    potential = model.add_columns(flow.supply * units, most, least)
    paid = model.add_columns(-flow.demand[flow.sinks] * units, lost_cost[flow.sinks])
    toll = model.add_columns(capacity * units, stake * (capacity < flow.volume))
    rent = model.add_columns(left * units, stake * (left < capacity))
    model.make_integer(hit := model.add_columns(0 * cost, exposed))
    prices = interdiction.costs * interdiction.is_target
    model.add_rows(1, upper=interdiction.budget, entries=(0, hit[graph.link], prices))
    sink, moving = np.arange(len(paid)), np.flatnonzero(graph.tail != graph.head)
    entries = stack((sink, paid, 1.0), (sink, potential[flow.sinks], -1.0))
    model.add_rows(len(sink), upper=0.0, entries=entries)
    model.add_rows(len(link), upper=0.0, entries=stack((link, rent, 1.0), (link, hit, -stake)))
    entries = stack(
        (moving, potential[graph.head[moving]], 1.0),
        (moving, potential[graph.tail[moving]], -1.0),
        (link, toll, -1.0),
        (link, rent, -1.0),
        (link, hit, -delay),
    )
    model.add_rows(len(link), upper=cost, entries=entries)

    model.set_lean()
    found = model.solve_mip(seconds=seconds)
    if not found.values.size:
        return np.inf
    return -found.lower / (money * units) + _TOLERANCE * float(flow.lost_cost @ flow.demand)


def _spread(start: Floats, tail: Integers, head: Integers, length: Floats) -> Floats:
    """Each vertex's least start plus distance (Bellman and Ford)."""
    while True:
        np.minimum.at(after := start.copy(), head, start[tail] + length)
        if (after == start).all():
            return start
        start = after
