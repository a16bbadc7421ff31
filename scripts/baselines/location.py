"""What to open: one whole MILP, or column-and-constraint generation (Zeng and Zhao 2013).

Each scenario or attack gets its own copy of the flows, in the strong form: a lane takes no more
of a customer than its site is open. Equal chances of failure without capacities get the levels of
Snyder and Daskin (2005).
"""

import math
from typing import Any

import numpy as np

from scripts.baselines.common import GAP, Bounds, Document, Milp


class _Location:
    def __init__(self, problem: Document) -> None:
        supply, self.model = problem["supply"], Milp()
        sites, customers = supply["facilities"], supply["customers"]
        self.ids = [site["id"] for site in sites]
        self.demand = np.array([each["demand"][0] for each in customers], float)
        self.capacity = np.array([site.get("capacity", [np.inf])[0] for site in sites], float)
        # By site and customer, for the customer's whole demand.
        self.cost = np.transpose([each["unit_costs"] for each in customers]) * self.demand
        self.lost = supply["lost_sale_cost"] * self.demand
        self.fixed = np.array([site.get("fixed_cost", 0) for site in sites], float)
        self.opened = self.model.columns(self.fixed, 1, whole=True)
        if (count := problem["design"].get("open_count")) is not None:
            self.model.rows(count, count, (0, self.opened, 1))

    def add_flows(self, hits: list[int], weight: float) -> list[tuple[Any, Any, Any]]:
        """The terms of their cost, as one row."""
        model, alive = self.model, np.delete(np.arange(len(self.ids)), hits)
        share, lost = model.columns(weight * self.cost[alive]), model.columns(weight * self.lost)
        customer, lane = np.arange(len(lost)), np.arange(share.size).reshape(share.shape)
        model.rows(1, 1, (customer, share, 1), (customer, lost, 1))
        model.rows(-np.inf, 0, (lane, share, 1), (lane, self.opened[alive, None], -1))
        if np.isfinite(self.capacity).all():
            site = np.arange(len(alive))
            limits = site, self.opened[alive], -self.capacity[alive]
            model.rows(-np.inf, 0, (site[:, None], share, self.demand), limits)
        return [(0, share, self.cost[alive]), (0, lost, self.lost)]

    def add_levels(self, chance: float) -> None:
        model, (sites, customers) = self.model, self.cost.shape
        levels = min(sites, math.ceil(math.log(GAP / 1000, chance)))
        reached = chance ** np.arange(levels + 1)
        share = model.columns(((1 - chance) * reached[:-1])[:, None, None] * self.cost)
        lost = model.columns(reached[:-1, None] * self.lost)
        row = np.arange(lost.size).reshape(lost.shape)
        given_up = ((row[level:], lost[level], 1) for level in range(levels))
        model.rows(1, 1, (row[:, None], share, 1), *given_up)
        lane = np.arange(sites * customers).reshape(sites, customers)
        model.rows(-np.inf, 0, (lane, share, 1), (lane, self.opened[:, None], -1))

    def worst(self, sites: Any, hits: float, bounds: Bounds) -> tuple[float, list[int]]:
        """The attacker's dualized MILP."""
        model, cost, limited = Milp(), self.cost[sites], np.isfinite(self.capacity[sites])
        worth = model.columns(-np.ones(len(self.lost)), self.lost)
        toll = model.columns(
            np.where(limited, self.capacity[sites], 0), np.where(limited, np.inf, 0)
        )
        hit = model.columns(np.zeros(len(sites)), 1, whole=True)
        lane, stake = np.arange(cost.size).reshape(cost.shape), np.maximum(0, self.lost - cost)
        terms = (lane, worth, 1), (lane, toll[:, None], -self.demand), (lane, hit[:, None], -stake)
        model.rows(-np.inf, cost.ravel(), *terms)
        model.rows(-np.inf, hits, (0, hit, 1))
        value, values = model.solve(bounds)
        return -value, sites[values[hit] > 0.5].tolist()


def solve(problem: Document, bounds: Bounds) -> None:
    location, threat = _Location(problem), problem.get("threat", {})
    weights = problem.get("objective", {})
    normal, disrupted = weights.get("normal_weight", 0), weights.get("disruption_weight", 1)
    if "attack" in threat:
        _generate(location, threat["attack"]["budget"], normal, disrupted, bounds)
        return
    if normal:
        location.add_flows([], normal)
    if "random" in threat:
        location.add_levels(threat["random"]["probability"])
    else:
        for each in threat.get("scenario_set", {}).get("scenarios", [{"probability": 1}]):
            hits = list(map(location.ids.index, each.get("failed", ())))
            location.add_flows(hits, disrupted * each["probability"])
    try:
        location.model.solve(bounds)
    finally:
        bounds.lower, bounds.upper = location.model.reached


def _generate(
    location: _Location, hits: float, normal: float, disrupted: float, bounds: Bounds
) -> None:
    master = location.model
    most = master.columns(disrupted)
    if normal:
        location.add_flows([], normal)
    while bounds.lower < (1 - GAP) * bounds.upper:
        try:
            values = master.solve(bounds)[1]
        finally:
            bounds.lower = max(bounds.lower, master.reached[0])
        sites = np.flatnonzero(values[location.opened] > 0.5)
        cost, attack = location.worst(sites, hits, bounds)
        usual = normal and normal * location.worst(sites, 0, bounds)[0]
        bounds.upper = min(bounds.upper, location.fixed[sites].sum() + usual + disrupted * cost)
        master.rows(-np.inf, 0, (0, most, -1), *location.add_flows(attack, 0.0))
