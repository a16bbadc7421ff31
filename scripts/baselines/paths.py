"""A shortest path under delays: a MILP over sampled paths (Lozano and Smith 2017).

    maximize z  subject to  z ≤ length[p] + Σ_{a ∈ p} delay[a] · hit[a]   for each known path p

Arcs that lie on just the same paths are merged.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from scripts.baselines.common import GAP, Bounds, Document, Floats, Milp
from scripts.baselines.protection import Assets, protect


class _Roads:
    def __init__(self, network: Document) -> None:
        arcs, number = network["arcs"], {node["id"]: k for k, node in enumerate(network["nodes"])}
        tail, head = (np.array([number[arc[end]] for arc in arcs]) for end in ("tail", "head"))
        self.cost, self.delay = (
            np.array([arc.get(name, 0) for arc in arcs], float) for name in ("unit_cost", "delay")
        )
        self._ends = [number[network["shortest_path"][end]] for end in ("source", "sink")]
        self._size, self._order = len(number), np.lexsort((head, tail))
        self._keys = (tail * self._size + head)[self._order]
        starts = np.searchsorted(tail[self._order], np.arange(self._size + 1))
        self._layout = head[self._order], starts

    def shortest(self, length: Floats) -> list[int]:
        graph = sparse.csr_array((length[self._order], *self._layout), (self._size, self._size))
        before = dijkstra(graph, indices=self._ends[:1], return_predecessors=True)[1][0]
        stops, path = [self._ends[1]], []
        while stops[-1] != self._ends[0]:
            stops.append(int(before[stops[-1]]))
        for head, tail in pairwise(stops):
            first, last = np.searchsorted(self._keys, tail * self._size + head + np.arange(2))
            parallel = self._order[first:last]
            path.append(int(parallel[length[parallel].argmin()]))
        return path


def solve(problem: Document, bounds: Bounds) -> None:
    roads, hits = _Roads(problem["network"]), problem["threat"]["attack"]["budget"]
    paths = [roads.shortest(roads.cost)]

    def best_against_known(plan: Assets) -> tuple[float, list[int]]:
        kept = [path for path in paths if roads.cost[path].sum() <= bounds.upper]
        users: dict[int, list[int]] = {}
        for row, path in enumerate(kept):
            for arc in set(path) - plan:
                users.setdefault(arc, []).append(row)
        kinds: dict[tuple[float, ...], list[int]] = {}
        for arc, rows in users.items():
            kinds.setdefault((roads.delay[arc], *rows), []).append(arc)
        arcs, model = [each[0] for each in kinds.values()], Milp()
        counts = model.columns(np.zeros(len(arcs)), list(map(len, kinds.values())), whole=True)
        least = model.columns(-1.0, bounds.upper)
        delays = ((users[a], c, -roads.delay[a]) for a, c in zip(arcs, counts, strict=True))
        lengths = [roads.cost[path].sum() for path in kept]
        model.rows(-np.inf, lengths, (np.arange(len(kept)), least, 1), *delays)
        model.rows(-np.inf, hits, (0, counts, 1))
        value, values = model.solve(bounds)
        taken = zip(kinds.values(), values[counts].round().astype(int), strict=True)
        return -value, [arc for kind, count in taken for arc in kind[:count]]

    def worst(plan: Assets) -> tuple[float, Assets]:
        found: tuple[float, Assets] = 0.0, frozenset()
        while True:
            ceiling, attack = best_against_known(plan)
            length = roads.cost.copy()
            length[attack] += roads.delay[attack]
            path = roads.shortest(length)
            found = max(found, (length[path].sum(), frozenset(attack)), key=lambda each: each[0])
            if found[0] >= ceiling * (1 - GAP / 10):
                return found
            paths.append(path)

    protect(worst, problem.get("protection", {}).get("budget", 0), bounds)
