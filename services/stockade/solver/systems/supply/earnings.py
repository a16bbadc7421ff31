"""What a facility could earn if customers paid their worth.

Relaxing the demand rows at any worths leaves one knapsack for each facility, so
cost >= sum worth * demand - sum earnings(capacity), whatever the capacities. This is never
weaker than the LP's own dual bound, and far stronger for a facility that is closed or lost.
"""

import numpy as np

from stockade.solver.core.arrays import Floats, Integers
from stockade.solver.systems.supply.curve import PowerLaw, Tangents


def earnings(
    unit_cost: Floats,
    worth: Floats,
    demand: Floats,
    site: Integers,
    capacity: Floats,
    curve: PowerLaw | Tangents | None = None,
) -> Floats:
    """For each row of `site` and `capacity`. Every site has a row."""
    margin = np.maximum(0.0, worth - unit_cost)
    sites, total = len(margin), float(demand.sum())
    width = int(np.count_nonzero(margin, axis=1).max())
    if not width or not total:
        return np.zeros(len(site))
    order = np.argsort(-margin, axis=1)[:, :width]
    margin, units = np.take_along_axis(margin, order, axis=1), demand[order]
    sold, earned = units.cumsum(axis=1), (units * margin).cumsum(axis=1)
    worthwhile = np.minimum(sold, curve.load_at(margin)).max(axis=1) if curve else sold[:, -1]
    load = np.minimum(capacity, worthwhile[site])
    # One sorted search serves all sites. Rounding may pick the next segment, which is still valid.
    keys = (sold / total + 2.0 * np.arange(sites)[:, None]).ravel()
    last = np.minimum(np.searchsorted(keys, load / total + 2.0 * site), (site + 1) * width - 1)
    value: Floats = earned.ravel()[last] - margin.ravel()[last] * (sold.ravel()[last] - load)
    if curve:
        value -= _congestion(curve, site, load, sites)
    return np.where(load > 0, value, 0.0)


def _congestion(curve: PowerLaw | Tangents, site: Integers, load: Floats, sites: int) -> Floats:
    if isinstance(curve, PowerLaw):
        return curve.cost(load)
    order = np.argsort(site, kind="stable")
    slot = np.empty(len(site), np.int64)
    slot[order] = np.arange(len(site)) - np.searchsorted(site[order], site[order])
    by_site = np.zeros((sites, slot.max() + 1))
    by_site[site, slot] = load
    return curve.cost(by_site)[site, slot]
