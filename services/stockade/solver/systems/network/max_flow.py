"""The largest flow, by compiled Dinic. Its cost is the negative of the flow.

For a minimum cut C and a largest flow x of one state, in any other state

    value(x) − Σ_a max(0, x[a] − capacity[a]) ≤ flow ≤ Σ_{a ∈ C} capacity[a]

The routine takes 32-bit whole capacities. So each round scales the residual network until what
can still flow fits, and rounds down. Two or three rounds reach the precision of a float.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from stockade.model.network import MaxFlow
from stockade.model.outcome import Outcome, Period
from stockade.solver.core.arrays import Flags, Floats, Integers, integers, totals
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import cleaned
from stockade.solver.core.subproblem import Solution, Subproblem, WorkerContext
from stockade.solver.systems.network.graph import Graph

_WHOLE_BITS = 29
_PRECISION = 1e-13


@dataclass(frozen=True)
class _Pairs:
    """Links grouped by their ends, in the order of a compressed sparse row matrix."""

    of_link: Integers
    tail: Integers
    head: Integers
    starts: Integers

    @classmethod
    def of(cls, tail: Integers, head: Integers, vertices: int) -> "_Pairs":
        keys, of_link = np.unique(tail * vertices + head, return_inverse=True)
        starts = np.searchsorted(keys, np.arange(vertices + 1) * vertices)
        return cls(of_link, keys // vertices, keys % vertices, starts)


class LargestFlow(Subproblem):
    def __init__(self, graph: Graph, goal: MaxFlow, most: float, context: WorkerContext) -> None:
        """No flow in any state exceeds `most`."""
        # A capacity that is cut down to this is in no minimum cut.
        self.graph, self.ample, self._context = graph, 2 * most or 1.0, context
        self._source, self._sink, self._size = (graph.vertices + k for k in range(3))
        sources = [graph.vertex[name] for name in goal.sources]
        sinks = [graph.vertex[name] for name in goal.sinks]
        tail = np.append(graph.tail, integers([self._source] * len(sources) + sinks))
        head = np.append(graph.head, integers(sources + [self._sink] * len(sinks)))
        self._pairs = _Pairs.of(np.append(tail, head), np.append(head, tail), self._size)
        self._forward = self._pairs.of_link[: len(tail)]
        self._terminals = np.full(len(sources) + len(sinks), np.inf)

    def _matrix(self, values: np.ndarray) -> csr_array:
        layout = self._pairs.head.astype(np.int32), self._pairs.starts.astype(np.int32)
        return csr_array((values.astype(np.int32), *layout), shape=(self._size, self._size))

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> "Flowed":
        graph, pairs = self.graph, self._pairs
        capacity = np.minimum(graph.capacities(state), self.ample) * (graph.tail != graph.head)
        joint = totals(self._forward, np.append(capacity, self._terminals), len(pairs.head))
        net, value, remaining = np.zeros(len(joint)), 0.0, self.ample
        while True:
            self._context.check_stop()
            scale = 2.0 ** (_WHOLE_BITS - np.ceil(np.log2(remaining)))
            whole = np.floor(np.clip((joint - net) * scale, 0, 1.5 * 2**_WHOLE_BITS))
            result = maximum_flow(self._matrix(whole), self._source, self._sink)
            added = np.asarray(result.flow[pairs.tail, pairs.head]).ravel()
            net, value = net + added / scale, value + result.flow_value / scale
            side = self._reached(whole > added)
            remaining = float((joint - net)[side[pairs.tail] & ~side[pairs.head]].sum())
            if remaining <= _PRECISION * value:
                break
        pair = self._forward[: len(capacity)]
        units = np.maximum(0.0, net[pair]) * capacity / np.maximum(joint[pair], 1e-300)
        return Flowed(self, state, side[graph.tail] & ~side[graph.head], units)

    def _reached(self, passable: Flags) -> Flags:
        residual = self._matrix(passable)
        residual.eliminate_zeros()
        side = np.zeros(self._size, bool)
        side[breadth_first_order(residual, self._source, return_predecessors=False)] = True
        return side


@dataclass
class Flowed(Solution):
    subproblem: LargestFlow
    state: Units
    # By link.
    in_cut: Flags
    units: Floats

    def __post_init__(self) -> None:
        self._capacity = self.subproblem.graph.capacities(self.state)
        self.lower = self.upper = 0.0 - float(self._capacity[self.in_cut].sum())

    def minorants(self, table: Units) -> list[Minorant]:
        """No flow exceeds the capacity of this cut."""
        graph, others = self.subproblem.graph, self.in_cut.copy()
        others[graph.link] = False
        capacity = np.minimum(table.capacity[:, 0], self.subproblem.ample)
        terms = -capacity * self.in_cut[graph.link][table.element]
        return [Minorant(-float(self._capacity[others].sum()), terms)]

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        excess = self.units[self.subproblem.graph.link] - hit.capacity[:, 0]
        faint = excess <= -_PRECISION * self.upper
        error = float(np.maximum(0.0, excess[faint]).sum())
        return self.upper + error, np.where(faint, 0.0, excess)

    def terms(self) -> Floats:
        return -self._capacity[self.in_cut]

    def outcome(self) -> Outcome:
        graph, flow = self.subproblem.graph, 0.0 - self.upper
        units = cleaned(self.units, flow)
        return Outcome(
            cost=flow,
            units_served=flow,
            periods=(Period(served=flow, cost=flow),),
            loads=graph.loads(units, self._capacity),
            flows=tuple(graph.flows(np.flatnonzero(units), units[units > 0])),
        )
