"""One commodity: the attacker's dualized MILP (Wood 1993). Unit costs of hits, and total losses.

maximize    Σ (demand − supply) · worth − Σ capacity · toll
subject to  worth[head] − worth[tail] − tolls − stake · hits ≤ unit cost,   for each arc
"""

import numpy as np

from scripts.baselines.common import Bounds, Document, Floats, Milp
from scripts.baselines.protection import Assets, protect


def solve(problem: Document, bounds: Bounds) -> None:
    network, model = problem["network"], Milp()
    nodes, arcs, flow = network["nodes"], network["arcs"], network.get("max_flow")
    number = {node["id"]: k for k, node in enumerate(nodes)}
    tail, head = (np.array([number[arc[end]] for arc in arcs]) for end in ("tail", "head"))

    def field(entities: list[Document], name: str, default: float = 0.0) -> Floats:
        return np.array([each.get(name, default) for each in entities], float)

    top = 1.0 if flow else field(nodes, "lost_sale_cost").max()
    most, cost = field(nodes, "lost_sale_cost", top), field(arcs, "unit_cost") * (not flow)
    worth = model.columns(field(nodes, "supply") - field(nodes, "demand"), most)
    tolls = [
        model.columns(field(each, "capacity"), top * (field(each, "capacity", -1) >= 0))
        for each in (arcs, nodes)
    ]
    exposed = np.append(
        (field(arcs, "immune") == 0) * network.get("arcs_at_risk", False),
        (field(nodes, "immune") + field(nodes, "demand") == 0)
        * network.get("nodes_at_risk", False),
    )
    hit = model.columns(np.zeros(len(exposed)), exposed, whole=True)
    row, stake = np.arange(len(arcs)), np.maximum(0.0, most[head] - cost)
    model.rows(
        -np.inf,
        cost,
        *((row, worth[head], 1), (row, worth[tail], -1)),
        *((row, tolls[0], -1), (row, tolls[1][tail], -1)),
        *((row, hit[row], -stake), (row, hit[len(arcs) + tail], -stake)),
    )
    model.rows(-np.inf, problem["threat"]["attack"]["budget"], (0, hit, 1))
    for ends, level in ((flow["sources"], 0), (flow["sinks"], 1)) if flow else ():
        for end in ends:
            model.highs.changeColBounds(int(worth[number[end]]), level, level)
    budget = problem.get("protection", {}).get("budget", 0)

    def worst(plan: Assets) -> tuple[float, Assets]:
        allowed = exposed & ~np.isin(np.arange(len(hit)), list(plan))
        model.highs.changeColsBounds(len(hit), hit, np.zeros(len(hit)), 1.0 * allowed)
        try:
            value, values = model.solve(bounds)
        except TimeoutError:
            ceiling, found = model.reached
            bounds.upper = min(bounds.upper, -ceiling)
            bounds.lower = -np.inf if budget else -found
            raise
        return -value, frozenset(np.flatnonzero(values[hit] > 0.5).tolist())

    protect(worst, budget, bounds)
