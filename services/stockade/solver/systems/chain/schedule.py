"""One way through the horizon, and the bounds that it gives on other states.

Its prices π on nodes and μ on limits hold for any recovery times, as steps in time:

    cost ≥ Σ min(π, lost_sale_cost) · demand − Σ π[first piece] · stock − Σ μ · work that fits

From above, what no longer fits a hit asset can be dropped. Each node then cuts its uses in
proportion, so a missing unit loses at most

    stake[node] = (Σ activity · stake[its output] + sold · lost_sale_cost + stored · stake later)
                  / (consumed + shipped + sold + stored)
"""

from functools import cached_property

import numpy as np

from stockade.model.assets import id_of
from stockade.model.outcome import Flow, Load, Outcome, Period, Shortage
from stockade.solver.core.arrays import Floats, totals
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.subproblem import Solution
from stockade.solver.core.warm_lp import Optimum
from stockade.solver.systems.chain.layout import Layout
from stockade.solver.systems.chain.supplies import (
    allowances,
    kept_shares,
    limit_rates,
    opening_stock,
    overlaps,
    rates,
    scaled,
)

# The share of a margin that is rounding, and of a capacity that an LP may overstep.
_NOISE, _FITS = 1e-13, 1 + 1e-9
# Stakes are traced through this many activities, and overstated past them.
_TRACED_ACTIVITIES = 16


class Schedule(Solution):
    def __init__(self, layout: Layout, state: Units, ends: Floats, optimum: Optimum) -> None:
        self._layout, self._state, self._ends, self._optimum = layout, state, ends, optimum
        self._lengths = np.diff(ends, prepend=0.0)[:, None]
        self.lower = self.upper = optimum.value

    @cached_property
    def _values(self) -> list[Floats]:
        """By piece: the activities, the lost sales and what is added to each node's stock."""
        layout, pieces = self._layout, len(self._ends)
        width = len(layout.unit_cost) + len(layout.rate)
        values = self._optimum.values[: pieces * width].reshape(pieces, width)
        done, lost = np.split(values, [len(layout.unit_cost)], axis=1)
        arrived = [
            layout.balance.times(amounts) + totals(layout.demand_node, short, len(layout.nodes))
            for amounts, short in zip(done, lost, strict=True)
        ]
        return [done, lost, arrived - self._lengths * layout.demand]

    def terms(self) -> Floats:
        done, lost, _ = self._values
        return np.append(done * self._layout.unit_cost, lost * self._layout.lost_sale_cost)

    def _prices(self) -> tuple[Floats, Floats]:
        """By piece, of the nodes and of the limits. Stock keeps, so no price rises in time."""
        layout, duals = self._layout, self._optimum.duals.reshape(len(self._ends), -1)
        prices, rents = np.split(duals, [len(layout.nodes)], axis=1)
        prices = np.maximum.accumulate(np.maximum(0.0, prices[::-1]), axis=0)[::-1]
        return prices, np.maximum(0.0, -rents)

    def minorants(self, table: Units) -> list[Minorant]:
        layout, (prices, rents) = self._layout, self._prices()
        paid = np.minimum(prices[:, layout.demand_node], layout.lost_sale_cost)
        constant = float((paid * self._lengths * layout.rate).sum()) * (1 - ROUNDING)
        for price, rent in zip(prices, rents, strict=True):
            margins = layout.balance.priced(price) - layout.limits.priced(rent) - layout.unit_cost
            margins -= _NOISE * price[layout.output]
            constant -= float(np.maximum(0.0, margins) @ layout.need[layout.output])
        fixed = layout.limit_element < 0
        fits = np.minimum(self._lengths * layout.fixed_capacity, layout.most_work)
        constant -= float((rents * fits)[:, fixed].sum())
        terms = np.zeros(len(table.element))
        for gates in (False, True):
            limit = np.full(len(layout.stock_loss), -1)
            own = np.flatnonzero(~fixed & (layout.is_gate == gates))
            limit[layout.limit_element[own]] = own
            rows = np.flatnonzero(limit[table.element] >= 0)
            of = limit[table.element[rows]]
            fits = allowances(rates(table, rows, layout.is_gate[of]), self._ends)
            terms[rows] -= (rents[:, of] * np.minimum(fits, layout.most_work[of])).sum(axis=0)
        held, on_rows = self._worth_of_stock(table, prices[0])
        return [Minorant(constant - held, terms - on_rows)]

    def _worth_of_stock(self, table: Units, price: Floats) -> tuple[float, Floats]:
        """That of pure customers, and by row.

        Bought stock is kept as its site's is. Its row has the share kept here, and a row of the
        site that keeps more is credited with all that could be bought.
        """
        layout, size = self._layout, len(self._layout.stock_loss)
        owner = layout.node_element % (size + 1)
        by_element = totals(owner, price * np.minimum(layout.stock, 1e6 * layout.need), size + 1)
        kept, here = kept_shares(layout, table), np.append(kept_shares(layout, self._state), 1.0)
        worth = by_element[table.element] * kept
        rows = np.flatnonzero(table.element >= len(layout.assets))
        nodes = layout.bought_node[table.element[rows] - len(layout.assets)]
        bought = price[nodes] * table.capacity[rows, 0]
        worth[rows] = bought * here[owner[nodes]]
        # Each stock stands in the table twice, intact and hit.
        most = totals(owner[nodes], bought, size + 1) / 2
        worth += most[table.element] * np.maximum(0.0, kept - here[table.element])
        return float(by_element[-1]), worth

    @cached_property
    def _stakes(self) -> tuple[Floats, Floats]:
        """By piece and node; and by node, that of a unit of opening stock."""
        layout, (done, lost, stored) = self._layout, self._values
        nodes, inputs = len(layout.nodes), layout.inputs
        sold = np.maximum(0.0, self._lengths * layout.rate - lost)
        stakes, later = np.empty_like(stored), np.zeros(nodes)
        for piece in reversed(range(len(done))):
            used = np.flatnonzero(done[piece][inputs.column])
            node, activity = inputs.row[used], inputs.column[used]
            amount, output, kept = done[piece][activity], layout.output[activity], stored[piece]
            uses = totals(node, amount * inputs.value[used], nodes) + np.maximum(0.0, kept)
            uses += totals(layout.demand_node, sold[piece], nodes)
            own = totals(layout.demand_node, sold[piece] * layout.lost_sale_cost, nodes)
            own += np.maximum(0.0, kept) * later
            # Each round is a bound, and lowers the last.
            stake = layout.worth
            for _ in range(_TRACED_ACTIVITIES):
                lost_with = own + totals(node, amount * stake[output], nodes)
                before = stake
                stake = np.divide(lost_with, uses, layout.worth.copy(), where=uses > 0)
                if (stake == before).all():
                    break
            stakes[piece], later = stake, np.maximum(later, stake * (kept < 0))
        return stakes, later

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        layout, (done, _, stored), (stakes, of_stock) = self._layout, self._values, self._stakes
        size, limits = len(layout.stock_loss), layout.limits
        during, _, until = limit_rates(layout, hit)
        weights = np.zeros(size + 1)
        for amounts, stake, length, down in zip(
            done, stakes, self._lengths, overlaps(until, self._ends), strict=True
        ):
            work = limits.times(amounts)
            excess = np.maximum(0.0, work - _FITS * scaled(during, length))
            dropped = excess / np.maximum(work, 1e-300) * down / length
            at_stake = (amounts * stake[layout.output])[limits.column] * dropped[limits.row]
            weights += totals(layout.limit_element[limits.row] % (size + 1), at_stake, size + 1)
        drawn = -stored.cumsum(axis=0).min(axis=0)
        drawn = np.minimum(drawn, opening_stock(layout, self._state))
        lacking = np.maximum(0.0, drawn - _FITS * opening_stock(layout, hit))
        weights += totals(layout.node_element % (size + 1), lacking * of_stock, size + 1)
        return self.upper, weights[:-1] * _FITS

    def outcome(self) -> Outcome:
        layout, (done, lost, _) = self._layout, self._values
        making, losing = done @ layout.unit_cost, lost @ layout.lost_sale_cost
        served = np.maximum(0.0, self._lengths[:, 0] * layout.rate.sum() - lost.sum(axis=1))
        periods = np.column_stack([served, lost.sum(axis=1), making + losing, self._ends]).tolist()
        work = np.transpose([layout.limits.times(each) for each in done]).tolist()
        fits = allowances(limit_rates(layout, self._state), self._ends).T.tolist()
        lanes, moved = layout.chain.lanes, done[:, len(layout.chain.recipes) :].T.tolist()
        return Outcome(
            cost=float(making.sum() + losing.sum()),
            transport_cost=float(making.sum()),
            lost_sales_cost=float(losing.sum()),
            units_served=float(served.sum()),
            units_lost=float(lost.sum()),
            periods=tuple(Period(served=s, lost=u, cost=c, end=e) for s, u, c, e in periods),
            loads=tuple(
                Load(id=site.id, units=tuple(work[k]), capacity=tuple(fits[k]))
                for k, site in enumerate(layout.chain.sites)
                if layout.limit_element[k] >= 0
            ),
            flows=tuple(
                Flow(
                    source=lanes[k].tail,
                    target=lanes[k].head,
                    units=tuple(units),
                    arc=id_of(lanes[k]),
                    commodity=product,
                )
                for (k, product), units in zip(layout.moves, moved, strict=True)
                if any(units)
            ),
            shortages=tuple(
                Shortage(id=demand.site, units=tuple(units), product=demand.product)
                for demand, units in zip(layout.chain.demands, lost.T.tolist(), strict=True)
                if any(units)
            ),
        )
