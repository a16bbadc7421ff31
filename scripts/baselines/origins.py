"""Commodities: one warm LP in which they are merged by origin, under every attack in turn."""

from itertools import combinations

import numpy as np

from scripts.baselines.common import Bounds, Document, Milp


def solve(problem: Document, bounds: Bounds) -> None:
    network, model = problem["network"], Milp()
    arcs, trips = network["arcs"], network["commodities"]
    number = {node["id"]: k for k, node in enumerate(network["nodes"])}
    tail, head = (np.array([number[arc[end]] for arc in arcs]) for end in ("tail", "head"))
    source, sink = (np.array([number[trip[end]] for trip in trips]) for end in ("source", "sink"))
    origins, origin = np.unique(source, return_inverse=True)
    demand, price = (np.array([t[name] for t in trips]) for name in ("demand", "lost_sale_cost"))
    capacity = [arc.get("capacity", np.inf) for arc in arcs]
    flow = model.columns(np.tile([arc.get("unit_cost", 0) for arc in arcs], (len(origins), 1)))
    served, first = model.columns(-price, demand), np.arange(len(origins)) * len(number)
    model.rows(0, capacity, (np.arange(len(arcs)), flow, 1))
    model.rows(
        0,
        0,
        *((first[:, None] + tail, flow, 1), (first[:, None] + head, flow, -1)),
        *((first[origin] + source, served, -1), (first[origin] + sink, served, 1)),
    )
    targets = [k for k, arc in enumerate(arcs) if not arc.get("immune")]
    for hits in combinations(targets, int(problem["threat"]["attack"].get("budget", 0))):
        for arc in hits:
            model.highs.changeRowBounds(arc, 0, 0)
        # HiGHS counts its earlier runs against the limit of an LP.
        later = Bounds(bounds.deadline + model.highs.getRunTime())
        bounds.lower = max(bounds.lower, model.solve(later)[0] + price @ demand)
        for arc in hits:
            model.highs.changeRowBounds(arc, 0, capacity[arc])
    bounds.upper = bounds.lower
