"""A least-cost flow, whichever model found it, and the bounds that it gives on other states.

Relaxing the vertices' balance at any potentials leaves one knapsack for each link:

    cost ≥ Σ worth · demand − Σ_links max { Σ_k margin[k] · flow[k] : Σ flow ≤ capacity }

where k runs over the origins, flow[k] ≤ volume[k] and margin = potential[head] − potential[tail]
− unit cost. From above, the routes through a hit link can be dropped, and their sales lost:

    cost(S) ≤ cost(flow) + Σ_{j ∈ S} Σ_{routes r through j} flow[r] · (lost_sale_cost − cost[r])
"""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stockade.model.outcome import Flow, Outcome, Period, Shortage
from stockade.solver.core.arrays import Floats, Integers
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.subproblem import Solution
from stockade.solver.systems.network.graph import Graph


@dataclass(frozen=True)
class Buyers:
    """The commodities, or the nodes with demand."""

    ids: list[str]
    demand: Floats
    lost_sale_cost: Floats


@dataclass(frozen=True)
class Margins:
    """What the buyers pay at some potentials, and the positive margins, by origin and link."""

    paid: float
    link: Integers
    margin: Floats
    volume: Floats


@dataclass
class Shipped(Solution):
    graph: Graph
    buyers: Buyers
    # Whether plans secure capacity in shares.
    continuous: bool
    value: float
    # By link.
    capacity: Floats
    cost: Floats

    def __post_init__(self) -> None:
        self.lower = self.upper = self.value

    @abstractmethod
    def _carried(self) -> Floats:
        """By link."""

    @abstractmethod
    def _lost(self) -> Floats:
        """By buyer."""

    @abstractmethod
    def _at_stake(self) -> Floats:
        """By link, no less than what dropping the routes through it adds to the cost."""

    @abstractmethod
    def _margins(self) -> Margins: ...

    @abstractmethod
    def _flows(self) -> Iterator[Flow]: ...

    @cached_property
    def carried(self) -> Floats:
        return self._carried()

    def _lost_sales(self) -> Floats:
        return self._lost() * self.buyers.lost_sale_cost

    def terms(self) -> Floats:
        return np.append(self.carried * self.cost, self._lost_sales())

    @cached_property
    def _knapsacks(self) -> "_Knapsacks":
        return _Knapsacks(self._margins(), len(self.cost))

    def minorants(self, table: Units) -> list[Minorant]:
        graph, knapsacks, total = self.graph, self._knapsacks, float(self.buyers.demand.sum())
        others = knapsacks.row >= 0
        others[graph.link] = False
        fixed = np.flatnonzero(others)
        constant = knapsacks.paid - knapsacks.fill(fixed, self.capacity[fixed], 0.0)[0].sum()
        terms, rows = np.zeros(len(table.element)), knapsacks.rows_of(graph.link[table.element])
        links, capacity = graph.link[table.element[rows]], table.capacity[rows, 0]
        earned = knapsacks.fill(links, capacity, table.delay[rows])[0]
        if self.continuous:
            # Secured shares blend capacities, so the bound must be linear in them: use the tangent.
            here = np.minimum(self.capacity[links], total)
            at_here, slope = knapsacks.fill(links, here, table.delay[rows])
            linear = at_here + slope * (np.minimum(capacity, 2 * total) - here)
            earned = np.where(np.isfinite(capacity) & (table.built[rows] > 0), linear, earned)
        terms[rows] = -earned
        return [Minorant(float(constant), terms)]

    @cached_property
    def _stakes(self) -> tuple[float, Floats, Floats]:
        graph = self.graph
        constant = float(self.carried @ graph.base_cost + self._lost_sales().sum())
        return constant, self.carried[graph.link], self._at_stake()[graph.link]

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        """Flows stay and pay any delay. What no longer fits is lost."""
        constant, carried, at_stake = self._stakes
        share = np.maximum(0.0, carried - hit.capacity[:, 0]) / np.maximum(carried, 1e-300)
        return constant, share * at_stake * (1 + ROUNDING) + (1 - share) * carried * hit.delay

    def outcome(self) -> Outcome:
        lost, transport = self._lost(), float(self.carried @ self.cost)
        lost_sales = float(self._lost_sales().sum())
        served, cost = (
            max(0.0, float(self.buyers.demand.sum() - lost.sum())),
            transport + lost_sales,
        )
        return Outcome(
            cost=cost,
            transport_cost=transport,
            lost_sales_cost=lost_sales,
            units_served=served,
            units_lost=float(lost.sum()),
            mean_distance=transport / served if served else 0.0,
            periods=(Period(served=served, lost=float(lost.sum()), cost=cost),),
            loads=self.graph.loads(self.carried, self.capacity),
            flows=tuple(self._flows()),
            shortages=tuple(
                Shortage(id=owner, units=(units,))
                for owner, units in zip(self.buyers.ids, lost.tolist(), strict=True)
                if units
            ),
        )


class _Knapsacks:
    """Each link that has a margin, with its origins from the best paying down."""

    def __init__(self, margins: Margins, links: int) -> None:
        order = np.lexsort((-margins.margin, margins.link))
        link, self.paid = margins.link[order], margins.paid
        earning, row = np.unique(link, return_inverse=True)
        rank = np.arange(len(link)) - np.searchsorted(link, link)
        self._margin, volume = np.zeros((2, len(earning), rank.max(initial=0) + 1))
        self._margin[row, rank], volume[row, rank] = margins.margin[order], margins.volume[order]
        self._gathered = volume.cumsum(axis=1)
        # By link, or -1.
        self.row = np.full(links, -1)
        self.row[earning] = np.arange(len(earning))

    def rows_of(self, links: Integers) -> Integers:
        return np.flatnonzero(self.row[links] >= 0)

    def fill(
        self, links: Integers, capacity: Floats, delay: Floats | float
    ) -> tuple[Floats, Floats]:
        """What each link earns from the best-paying flows that fit, and from one more unit."""
        gathered, room = self._gathered[self.row[links]], capacity[:, None]
        paid = np.maximum(0.0, self._margin[self.row[links]] - np.reshape(delay, (-1, 1)))
        carried = np.diff(np.minimum(gathered, room), axis=1, prepend=0.0)
        return (carried * paid).sum(axis=1), (paid * (gathered > room)).max(axis=1)
