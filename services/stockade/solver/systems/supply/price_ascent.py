"""Nearly optimal duals of a transportation LP whose sites are open in shares, without the LP.

With a price λ[j] ≥ 0 on each site's capacity, every customer fills its demand from the cheapest
offers, up to each site's open share x[j]:

    cost ≥ g(λ) = Σ_i demand[i] · min Σ_j (unit_cost[j, i] + λ[j]) · z[j] − Σ_j λ[j] · capacity[j]

Among many customers g is almost smooth. Its curvature is how much demand lies near a tie between
two sites, so Newton's method finds good prices in a few steps. Any prices give a valid cut.
"""

from dataclasses import dataclass

import numpy as np

from stockade.solver.core.arrays import Floats, Integers, totals

_MOST_STEPS = 25
# The share of the cost that a step must promise.
_WORTHWHILE = 1e-5
_NEAR_TIES = 0.5


@dataclass(frozen=True)
class Priced:
    lower: float
    # By site.
    price: Floats
    # By customer.
    worth: Floats


@dataclass(frozen=True)
class _Filled:
    value: float
    # By site: its load less its capacity.
    excess: Floats
    # By customer: the site that fills its last share and those before and after, and their offers.
    sites: Integers
    offers: Floats
    # What the last site fills.
    last: Floats


class PriceAscent:
    def __init__(self, unit_cost: Floats, lost_sale_cost: Floats) -> None:
        # Losing the sale is one more site, and a lane that costs more is never used.
        costs = np.vstack([np.minimum(unit_cost, 2 * lost_sale_cost + 1), lost_sale_cost])
        self._cost = np.ascontiguousarray(costs.T)
        self._price = np.zeros(len(costs))

    def solve(self, demand: Floats, capacity: Floats, presence: Floats) -> Priced | None:
        """None if capacity is short, when prices leap to those of the lost sales."""
        if capacity.sum() < demand.sum() * (1 - 1e-6):
            return None
        sites = np.append(np.flatnonzero(presence > 0), len(presence))
        shares = np.append(presence, 1.0)[sites]
        capacity = np.append(capacity, 2 * demand.sum())[sites]
        cost, price = self._cost[:, sites], self._price[sites]
        price[:-1] -= price[:-1].min()
        best, length = _fill(cost, price, demand, capacity, shares), 1.0
        step = _newton_step(best, price, demand, shares)
        for _ in range(_MOST_STEPS):
            if length * (step @ best.excess) <= _WORTHWHILE * abs(best.value):
                break
            moved = np.maximum(0.0, price + length * step)
            if (found := _fill(cost, moved, demand, capacity, shares)).value > best.value:
                best, price, length = found, moved, min(1.0, 2 * length)
                step = _newton_step(best, price, demand, shares)
            else:
                length /= 3
        self._price[sites] = price
        return Priced(best.value, self._price[:-1].copy(), best.offers[:, 1])


def _fill(cost: Floats, price: Floats, demand: Floats, capacity: Floats, shares: Floats) -> _Filled:
    offers, customers = cost + price, np.arange(len(cost))[:, None]
    order = np.argsort(offers, axis=1)
    # No customer goes beyond the sites whose least shares add up to 1.
    order = order[:, : np.searchsorted(np.cumsum(np.sort(shares)), 1.0) + 2]
    offered = shares[order]
    wanted = 1 + offered - np.cumsum(offered, axis=1)
    rank = (wanted > 1e-9).sum(axis=1, keepdims=True) - 1
    taken = np.clip(wanted, 0.0, offered) * (wanted > 1e-9)
    units = taken * demand[:, None]
    near = order[customers, np.clip(rank + np.arange(-1, 2), 0, order.shape[1] - 1)]
    value = float(np.vdot(units, offers[customers, order]) - price @ capacity)
    excess = totals(order.ravel(), units.ravel(), len(price)) - capacity
    return _Filled(value, excess, near, offers[customers, near], taken[customers, rank][:, 0])


def _newton_step(at: _Filled, price: Floats, demand: Floats, shares: Floats) -> Floats:
    count, (before, last, after) = len(price), at.sites.T
    gaps = np.diff(at.offers, axis=1).T.ravel()
    pairs = np.append(before, after) * count + np.tile(last, 2)
    moving = np.append(
        np.minimum(shares[before], shares[last] - at.last), np.minimum(shares[after], at.last)
    )
    width = float(np.quantile(gaps[gaps > 0], _NEAR_TIES)) if gaps.any() else 1.0
    density = moving * np.tile(demand, 2) * (gaps <= width) / (2 * width)
    links = totals(pairs, density, count * count).reshape(count, count)
    links += links.T
    curvature = np.diag(links.sum(axis=1) + 0.01 * shares * demand.mean() / width) - links
    free, step = np.flatnonzero((price > 0) | (at.excess > 0)), np.zeros(count)
    step[free] = np.linalg.solve(curvature[np.ix_(free, free)], at.excess[free])
    return step
