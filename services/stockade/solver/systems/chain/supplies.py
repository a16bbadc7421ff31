"""What a state leaves a chain: the rate of each limit, and the stock at each node."""

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Integers, totals
from stockade.solver.core.modes import Units
from stockade.solver.systems.chain.layout import Layout


def rates(units: Units, rows: Integers, is_gate: Flags) -> tuple[Floats, Floats, Floats]:
    """For these rows: the rate during the outage, the rate after it, and when it ends."""
    loss, until = units.outage[rows].T
    after = np.where(is_gate, np.where(units.built[rows] > 0, np.inf, 0.0), units.capacity[rows, 0])
    left = np.where(is_gate, 1.0, 1 - loss)
    return scaled(after, left), after, until


def limit_rates(layout: Layout, state: Units) -> tuple[Floats, Floats, Floats]:
    """The same by limit."""
    during, after, until = rates(state, layout.limit_element, layout.is_gate)
    fixed = layout.limit_element < 0
    during[fixed] = after[fixed] = layout.fixed_capacity[fixed]
    return during, after, until * ~fixed


def ends_of(layout: Layout, state: Units) -> Floats:
    """Of the pieces into which recoveries cut the horizon."""
    until = state.outage[:, 1]
    return np.append(np.unique(until[(until > 0) & (until < layout.horizon)]), layout.horizon)


def allowances(rate: tuple[Floats, Floats, Floats], ends: Floats) -> Floats:
    """By piece of time and row: the work that fits."""
    (during, after, until), lengths = rate, np.diff(ends, prepend=0.0)[:, None]
    down = overlaps(until, ends)
    return scaled(during, down) + scaled(after, lengths - down)


def overlaps(until: Floats, ends: Floats) -> Floats:
    """By piece of time and row: how much of the piece comes before `until`."""
    return np.diff(np.minimum(ends[:, None], until), axis=0, prepend=0.0)


def scaled(rate: Floats, factor: Floats) -> Floats:
    """Nothing of an unlimited rate is nothing."""
    return np.where(factor > 0, rate, 0.0) * np.maximum(factor, 0.0)


def kept_shares(layout: Layout, units: Units) -> Floats:
    """By row: the share of its site's stock that is there at time 0."""
    kept: Floats = units.built * (1 - units.outage[:, 0] * layout.stock_loss[units.element])
    return kept


def opening_stock(layout: Layout, state: Units) -> Floats:
    bought = state.capacity[len(layout.assets) :, 0]
    held: Floats = layout.stock + totals(layout.bought_node, bought, len(layout.stock))
    held *= np.append(kept_shares(layout, state), 1.0)[layout.node_element]
    return held
