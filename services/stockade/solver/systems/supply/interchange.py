"""Good sites to open, quickly and with no proof: greedy, then the best swaps.

    minimize  Σ_{j open} fixed[j] + Σ_i min(lost[i], min over open j of cost[i, j])

The threat is left out, and capacities only have to add up to the demand.
"""

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Integers, totals
from stockade.solver.core.highs import StopCheck
from stockade.solver.systems.supply.market import Market

# The entries of the cost table that all swaps together may read.
_MOST_READ = 200_000_000
_MOST_SWAPS = 200


def good_sites(
    market: Market,
    capacity: Floats,
    fixed: Floats,
    count: int | None,
    check_stop: StopCheck,
) -> Integers:
    """`capacity` is by site and period. An infinite `fixed` cost bars a site."""
    demand = market.demand.sum(axis=0)
    lost = market.lost_sale_cost * demand
    cost = np.minimum(market.unit_cost, market.lost_sale_cost).T * demand[:, None]
    peak = market.demand.sum(axis=1).argmax()
    needed = float(market.demand[peak].sum())
    room = np.minimum(capacity[:, peak], needed)
    if count is not None or room.sum() < needed:
        needed = 0.0
    is_open = _greedy(np.ascontiguousarray(cost), lost, fixed, room, needed, count)
    for _ in range(min(_MOST_SWAPS, _MOST_READ // cost.size) * bool(is_open.any())):
        check_stop()
        sites = np.flatnonzero(is_open)
        # The last row closes nothing, and the last column opens nothing.
        savings = _savings(cost, lost, sites) + np.append(fixed[sites], 0.0)[:, None]
        savings -= np.append(np.where(is_open, np.inf, fixed), 0.0)
        left = room[sites].sum() - np.append(room[sites], 0.0)[:, None] + np.append(room, 0.0)
        savings[left < needed] = -np.inf
        if count is not None or len(sites) == 1:
            savings[:, -1] = -np.inf
        if count is not None:
            savings[-1] = -np.inf
        out, into = np.unravel_index(savings.argmax(), savings.shape)
        if not savings[out, into] > 0:
            break
        is_open[sites[out : out + 1]], is_open[into : into + 1] = False, True
    return np.flatnonzero(is_open)


def _greedy(
    cost: Floats, lost: Floats, fixed: Floats, room: Floats, needed: float, count: int | None
) -> Flags:
    is_open, paid = np.zeros(len(fixed), bool), lost.copy()
    gains = (paid[:, None] - cost).sum(axis=0)
    for step in range(len(fixed) if count is None else count):
        savings = np.where(is_open, -np.inf, gains - fixed)
        best = int(savings.argmax())
        enough = count is None and savings[best] <= 0 and room @ is_open >= needed
        if enough or savings[best] == -np.inf:
            break
        is_open[best], won = True, np.flatnonzero(cost[:, best] < paid)
        before, paid[won] = paid[won, None], cost[won, best]
        if step < 2 or before.sum() > 1e6 * paid.sum():
            # Taking a vast gain away would leave only its rounding.
            gains = np.maximum(0.0, paid[:, None] - cost).sum(axis=0)
        else:
            gains -= (before - np.clip(cost[won], paid[won, None], before)).sum(axis=0)
    return is_open


def _savings(cost: Floats, lost: Floats, sites: Integers) -> Floats:
    """In operating cost, by the open site that closes and the site that opens."""
    offers = np.column_stack([cost[:, sites], lost])
    serving = offers[:, :-1].argmin(axis=1)
    first, second = np.partition(offers, 1, axis=1)[:, :2].T
    customer, site = np.nonzero(cost < second[:, None])
    offered, width = cost[customer, site], cost.shape[1] + 1
    gains = totals(site, np.maximum(0.0, first[customer] - offered), width)
    losses = totals(serving, second - first, len(sites) + 1)
    spared = second[customer] - np.maximum(first[customer], offered)
    places = serving[customer] * width + site
    savings: Floats = totals(places, spared, len(losses) * width).reshape(-1, width) + gains
    return savings - losses[:, None]
