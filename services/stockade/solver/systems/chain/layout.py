"""A chain as the matrix of one stretch of time.

A *node* is a product at a site. An *activity* makes a product by a recipe, or moves one along a
lane. A *limit* holds the sum of some activities: a site's work, a lane's flow, or all that a
candidate makes and receives.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from stockade.model.chain import Chain, Lane, Site, horizon_of, products_in_order, pure_customers
from stockade.solver.core.arrays import Floats, Integers, floats, integers, totals
from stockade.solver.core.elements import given

_Node = tuple[str, str]
_Entry = tuple[int, int, float]


class Entries:
    """A sparse matrix with a column for each activity."""

    def __init__(self, entries: list[_Entry], rows: int, columns: int) -> None:
        table = np.reshape(entries, (-1, 3))
        self.row, self.column = table[:, 0].astype(np.int64), table[:, 1].astype(np.int64)
        self.value, self.rows, self._columns = table[:, 2], rows, columns

    def times(self, by_column: Floats) -> Floats:
        return totals(self.row, self.value * by_column[self.column], self.rows)

    def priced(self, by_row: Floats) -> Floats:
        return totals(self.column, self.value * by_row[self.row], self._columns)


class Layout:
    def __init__(self, chain: Chain, designed: bool, buys_stock: bool) -> None:
        self.chain, self.horizon, customers = chain, horizon_of(chain), pure_customers(chain)
        # The elements: sites, lanes, and the stocks of which more can be bought.
        self.sites = [site for site in chain.sites if site.id not in customers]
        self.assets: list[Site | Lane] = [
            *self.sites,
            *chain.lanes[: len(chain.lanes) * chain.lanes_at_risk],
        ]
        self.for_sale = [s for s in chain.stocks if buys_stock and s.secure_cost is not None]
        self._element = {site.id: number for number, site in enumerate(self.sites)}
        self._numbers: dict[_Node, int] = {}
        self.demand_node, stock_node, self.bought_node = (
            integers(self._node(each.site, each.product) for each in held)
            for held in (chain.demands, chain.stocks, self.for_sale)
        )
        self.moves = _useful_moves(chain)
        self._add_activities()
        self._add_limits(designed)
        self.nodes = list(self._numbers)
        self.rate = floats(each.rate for each in chain.demands)
        self.lost_sale_cost = given([each.lost_sale_cost for each in chain.demands], 0.0)
        # By node. A pure customer's element is -1.
        self.demand = totals(self.demand_node, self.rate, len(self.nodes))
        self.stock = totals(stock_node, floats(s.quantity for s in chain.stocks), len(self.nodes))
        self.node_element = integers(self._element.get(site, -1) for site, _ in self.nodes)
        self.stock_loss = np.zeros(len(self.assets) + len(self.for_sale))
        self.stock_loss[: len(self.sites)] = [site.stock_loss for site in self.sites]
        self.need, self.worth = self._explode()
        self.most_work = self.limits.times(self.need[self.output])

    def _node(self, site: str, product: str) -> int:
        return self._numbers.setdefault((site, product), len(self._numbers))

    def _add_activities(self) -> None:
        recipes, lanes = self.chain.recipes, self.chain.lanes
        made = [self._node(each.site, each.product) for each in recipes]
        self.output = integers([*made, *(self._node(lanes[k].head, p) for k, p in self.moves)])
        entries = [(node, column, 1.0) for column, node in enumerate(self.output.tolist())]
        for column, recipe in enumerate(recipes):
            entries += [
                (self._node(recipe.site, e.product), column, -e.quantity) for e in recipe.inputs
            ]
        for column, (lane, product) in enumerate(self.moves, len(recipes)):
            entries.append((self._node(lanes[lane].tail, product), column, -1.0))
        costs = [each.unit_cost for each in recipes] + [lanes[k].unit_cost for k, _ in self.moves]
        self.unit_cost = floats(costs)
        self.balance = Entries(entries, len(self._numbers), len(costs))
        taken = [(node, column, -value) for node, column, value in entries if value < 0]
        self.inputs = Entries(taken, len(self._numbers), len(costs))

    def _add_limits(self, designed: bool) -> None:
        chain, entries = self.chain, list[_Entry]()
        # By limit: its element or -1, its capacity if it has no element, and whether it is a gate.
        limits = [(self._element.get(site.id, -1), site.capacity, False) for site in chain.sites]
        work, gate, lane_limit = {site.id: k for k, site in enumerate(chain.sites)}, {}, {}
        for site in self.sites if designed else ():
            if site.fixed_cost is not None:
                gate[site.id] = len(limits)
                limits.append((self._element[site.id], None, True))
        for number, lane in enumerate(chain.lanes):
            if chain.lanes_at_risk or lane.capacity is not None:
                lane_limit[number] = len(limits)
                element = len(self.sites) + number if chain.lanes_at_risk else -1
                limits.append((element, lane.capacity, False))
        consumed = {(r.site, each.product) for r in chain.recipes for each in r.inputs}
        for column, recipe in enumerate(chain.recipes):
            entries.append(
                (work[recipe.site], column, 1.0 if recipe.usage is None else recipe.usage)
            )
            entries += [(gate[recipe.site], column, 1.0)] if recipe.site in gate else []
        for column, (number, product) in enumerate(self.moves, len(chain.recipes)):
            head = chain.lanes[number].head
            rows = (
                None if (head, product) in consumed else work[head],
                gate.get(head),
                lane_limit.get(number),
            )
            entries += [(row, column, 1.0) for row in rows if row is not None]
        self.limits = Entries(
            [each for each in entries if each[2]], len(limits), len(self.unit_cost)
        )
        self.limit_element: Integers = integers(each[0] for each in limits)
        self.fixed_capacity = given([each[1] for each in limits], np.inf)
        self.is_gate = np.array([each[2] for each in limits])

    def _explode(self) -> tuple[Floats, Floats]:
        """By node: the most of its product that is of use, and the most that a unit saves."""
        need: dict[str, float] = defaultdict(float)
        worth: dict[str, float] = defaultdict(float)
        for demand in self.chain.demands:
            need[demand.product] += demand.rate * self.horizon
            worth[demand.product] = max(worth[demand.product], demand.lost_sale_cost or 0.0)
        quantities: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
        for recipe in self.chain.recipes:
            for each in recipe.inputs:
                quantities[recipe.product][each.product].append(each.quantity)
        for product in reversed(products_in_order(self.chain)):
            for part, amounts in quantities[product].items():
                need[part] += max(amounts) * need[product]
                worth[part] = max(worth[part], worth[product] / min(amounts))
        return floats(need[p] for _, p in self.nodes), floats(worth[p] for _, p in self.nodes)


def obtainable(chain: Chain) -> set[_Node]:
    """The nodes that a recipe, a stock or lanes from one of those can supply."""
    starts = [(each.site, each.product) for held in (chain.recipes, chain.stocks) for each in held]
    return _reached(starts, ((lane.tail, lane.head, lane.product) for lane in chain.lanes))


def _useful_moves(chain: Chain) -> list[tuple[int, str]]:
    """Each lane with each product that can reach its tail, and be of use from its head."""
    ends = [(each.site, each.product) for each in chain.demands]
    ends += [(recipe.site, each.product) for recipe in chain.recipes for each in recipe.inputs]
    wanted: dict[str, list[str]] = defaultdict(list)
    backwards = ((lane.head, lane.tail, lane.product) for lane in chain.lanes)
    useful, had = _reached(ends, backwards), obtainable(chain)
    for site, product in sorted(useful):
        wanted[site].append(product)
    return [
        (number, product)
        for number, lane in enumerate(chain.lanes)
        for product in ([lane.product] if lane.product else wanted[lane.head])
        if (lane.tail, product) in had and (lane.head, product) in useful
    ]


def _reached(starts: list[_Node], links: Iterable[tuple[str, str, str]]) -> set[_Node]:
    onward: dict[_Node, list[str]] = defaultdict(list)
    for tail, head, product in links:
        onward[tail, product].append(head)
    reached, queue = set(starts), list(starts)
    for site, product in queue:
        for head in (*onward.get((site, product), ()), *onward.get((site, ""), ())):
            if (head, product) not in reached:
                reached.add((head, product))
                queue.append((head, product))
    return reached
