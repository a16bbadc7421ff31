"""Cuts on the worst attack on an uncapacitated system, for plans that open sites in shares.

One attack removes little from a plan that is spread thin. So the cuts come from *policies*: hit
the first r open sites in some order. With x the open shares and N the sites that serve a customer
below some cost, for any leading part P of the order and any set T of at most r sites

    [a site of N survives] ≤ x(N \\ P) + x(P \\ T) / (r + 1 − |T|)

because a site of P survives only if r + 1 of them are open. The customer pays each step up in
cost that no survivor spares it. Shares that no hit removes count in x(N) alone.
"""

from dataclasses import dataclass

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Integers, totals
from stockade.solver.core.modes import Modes
from stockade.solver.core.precision import ROUNDING
from stockade.solver.systems.supply.nearest import Nearest

_CUTS = 6
_MOST_ENTRIES = 1 << 20


@dataclass(frozen=True)
class _Steps:
    """The steps up in cost, from one open site to the next, that customers may have to pay."""

    customer: Integers
    # The unit cost that it leads to, and by how much that rises.
    top: Floats
    rise: Floats
    paid: Floats
    # x(N), and by exposed site the share that it has in that.
    spared: Floats
    shares: Floats


class Policies:
    def __init__(self, nearest: Nearest, modes: Modes, loss: float) -> None:
        self._lost, self._demand, self._element = nearest.cost[-1], nearest.demand, modes.element
        # By customer and site.
        self._cost = np.ascontiguousarray(np.minimum(nearest.cost[:-1], self._lost).T)
        self._cheapest, self._centre = self._cost.min(axis=1), nearest.cost[:-1].argmin(axis=1)
        intact, self._safe = modes.table(loss).presence.reshape(2, -1)
        self._exposed = intact - self._safe

    def bounds(self, weights: Floats, hits: int) -> tuple[Floats, Floats]:
        """Constants and coefficients by mode of a few cuts that are strong at these shares."""
        count = self._cost.shape[1]
        exposed = totals(self._element, weights * self._exposed, count)
        sites = np.flatnonzero(exposed > 0)
        present = exposed + totals(self._element, weights * self._safe, count)
        steps, shares = self._steps(present, exposed, hits), exposed[sites]
        hits = min(hits, count)
        orders = self._orders(steps, sites, shares, hits)
        pooled, least = _pooled(shares[orders], hits)
        best = np.unique(-_costs(steps, orders, pooled), return_index=True)[1][:_CUTS]
        spared = np.zeros((len(best), orders.shape[1] + 1, len(steps.paid)))
        spared[:, 1:] = pooled[best, :, None] - np.cumsum(steps.shares[orders[best]], axis=1)
        # Each step takes the P that spares it least, and is left out if that spares it wholly.
        paying = steps.spared + spared.min(axis=1) < 1 - 1e-9
        taken = spared.argmin(axis=1)[:, None] == np.arange(spared.shape[1])[:, None]
        return self._cuts(steps, taken & paying[:, None], sites[orders[best]], least[best], hits)

    def _steps(self, present: Floats, exposed: Floats, hits: int) -> _Steps:
        sites = np.flatnonzero(present > 0)
        order = sites[np.argsort(self._cost[:, sites], axis=1)]
        ranked = np.take_along_axis(self._cost, order, axis=1)
        levels = np.column_stack([self._cheapest, ranked, self._lost])
        spared = np.zeros((len(order), len(sites) + 1))
        np.cumsum(present[order], axis=1, out=spared[:, 1:])
        rises = np.diff(levels, axis=1)
        customer, rank = np.nonzero((spared < hits + 1 - 1e-9) & (rises > 0))
        top, rise = levels[customer, rank + 1], rises[customer, rank]
        within = self._cost[:, exposed > 0][customer] < top[:, None]
        shares = np.ascontiguousarray((within * exposed[exposed > 0]).T)
        paid = rise * self._demand[customer]
        return _Steps(customer, top, rise, paid, spared[customer, rank], shares)

    def _orders(self, steps: _Steps, sites: Integers, shares: Floats, hits: int) -> Integers:
        """Places in `sites`. Each order begins with some fixed hits, and goes on around a site."""
        if not (sites.size and hits):
            return np.zeros((1, 0), np.int64)
        distance = self._cost[self._centre[sites]][:, sites]
        around = np.argsort(np.argsort(distance, axis=1), axis=1)
        most = 1 + _MOST_ENTRIES // (1 + len(steps.paid) * len(sites))
        starts = np.argsort(-shares)[:most]
        attacks = _greedy_attacks(steps, starts, min(hits, len(sites)))
        ranks = [np.full(around[starts].shape, len(sites)), around[starts]]
        np.put_along_axis(ranks[0], attacks, -1, axis=1)
        for fixed in range(1, min(3, attacks.shape[1])):
            ranks.append(around[starts])
            ranks[-1][:, attacks[0, :fixed]] = -1
        orders = np.argsort(np.vstack(ranks), axis=1, kind="stable")
        length = np.median((np.cumsum(shares[orders], axis=1) < hits + 1).sum(axis=1))
        return orders[:, : max(hits, int(length) + 1)]

    def _cuts(
        self, steps: _Steps, taken: Flags, orders: Integers, least: Flags, hits: int
    ) -> tuple[Floats, Floats]:
        """`taken` is by order, P and step. Every site gets the place where it saves least."""
        count, leads, _ = taken.shape
        # By order, P and site: the saving of a site outside P, and of one inside.
        outside = np.zeros((count, leads, self._cost.shape[1]))
        size = 1 + _MOST_ENTRIES // outside.shape[2]
        for start in range(0, len(steps.paid), size):
            part = slice(start, start + size)
            saving = steps.top[part, None] - self._cost[steps.customer[part]]
            np.clip(saving, 0.0, steps.rise[part, None], out=saving)
            outside += (taken[..., part] * self._demand[steps.customer[part]]) @ saving
        inside, paid = np.ones(outside[:, 1:].shape), taken @ steps.paid
        np.put_along_axis(inside, np.broadcast_to(orders[:, None], least.shape), ~least, axis=2)
        inside *= (paid[:, 1:] / (hits + 1 - least.sum(axis=2)))[..., None]
        placed = np.cumsum(outside, axis=1)
        placed[:, :-1] += np.cumsum(inside[:, ::-1], axis=1)[:, ::-1]
        savings = placed[:, -1, self._element] * self._safe
        savings += placed.min(axis=1)[:, self._element] * self._exposed
        constants = self._cheapest @ self._demand + paid.sum(axis=1)
        return constants * (1 - 8 * ROUNDING), -savings * (1 + 8 * ROUNDING)


def _greedy_attacks(steps: _Steps, starts: Integers, hits: int) -> Integers:
    """One that begins with each of `starts`, the costliest first."""
    attacks, rows = starts[:, None], np.arange(len(starts))
    shares, paid = steps.shares.astype(np.float32), _relative(steps.paid)
    unspared = (1 - steps.spared).astype(np.float32) + shares[starts]
    for _ in range(1, hits):
        costs = np.maximum(0, unspared[:, None] + shares) @ paid
        costs[rows[:, None], attacks] = -1
        attacks = np.column_stack([attacks, costs.argmax(axis=1)])
        unspared += shares[attacks[:, -1]]
    return attacks[np.argsort(-np.maximum(0, unspared) @ paid)]


def _pooled(shares: Floats, hits: int) -> tuple[Floats, Flags]:
    """By order and length of P: the least x(P \\ T) / (r + 1 − |T|), and by place its T."""
    count, length = shares.shape
    leading = np.where(np.tri(length, dtype=bool), shares[:, None], -1.0)
    largest = np.argsort(-leading, axis=2, kind="stable")
    removed = np.zeros((count, length, min(hits, length) + 1))
    tops = np.take_along_axis(leading, largest[..., :hits], axis=2)
    np.cumsum(np.maximum(0.0, tops), axis=2, out=removed[..., 1:])
    sizes = np.arange(removed.shape[2])
    pooled = (np.cumsum(shares, axis=1)[..., None] - removed) / (hits + 1 - sizes)
    size = (pooled - 1e-12 * sizes).argmin(axis=2)
    return pooled.min(axis=2), np.argsort(largest, axis=2) < size[..., None]


def _costs(steps: _Steps, orders: Integers, pooled: Floats) -> Floats:
    """Roughly what each order's cut says of these shares, but for a constant and a factor."""
    by_site = steps.shares.astype(np.float32)
    removed, most = np.zeros((2, len(orders), len(steps.paid)), np.float32)
    for sites, kept in zip(orders.T, pooled.T.astype(np.float32), strict=True):
        removed += by_site[sites]
        np.maximum(most, removed - kept[:, None], out=most)
    most += (1 - steps.spared).astype(np.float32)
    costs: Floats = np.maximum(0, most) @ _relative(steps.paid)
    return costs


def _relative(values: Floats) -> Floats:
    return (values / (values.max(initial=0.0) or 1.0)).astype(np.float32)
