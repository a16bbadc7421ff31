"""Cheapest routes over links whose lengths change, by compiled Dijkstra."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stockade.solver.core.arrays import Floats, Integers


class Routes:
    def __init__(self, tail: Integers, head: Integers, vertices: int) -> None:
        keys = tail * vertices + head
        # Parallel links stay apart: the routine tries every entry of the matrix.
        self._link = np.argsort(keys, kind="stable")
        self._keys, self._vertices = keys[self._link], vertices
        self._entry = np.empty(len(keys), np.int64)
        self._entry[self._link] = np.arange(len(keys))
        starts = np.searchsorted(self._keys, np.arange(vertices + 1) * vertices).astype(np.int32)
        layout = np.ones(len(keys)), head[self._link].astype(np.int32), starts
        self._matrix = csr_array(layout, shape=(vertices, vertices))

    def set_lengths(self, lengths: Floats, links: Integers | slice = slice(None)) -> None:
        self._matrix.data[self._entry[links]] = lengths

    def from_each(self, origins: Integers, limit: float = np.inf) -> tuple[Floats, Integers]:
        """By origin and vertex: the distance, infinite past `limit`, and the vertex before."""
        distance, previous = dijkstra(
            self._matrix, indices=origins, return_predecessors=True, limit=limit
        )
        return np.asarray(distance, float), previous  # type: ignore[return-value]

    def between(self, tail: Integers, head: Integers) -> Integers:
        """The shortest link between each pair of neighbours."""
        keys, lengths = tail * self._vertices + head, self._matrix.data
        best, last = self._keys.searchsorted(keys), self._keys.searchsorted(keys, "right") - 1
        other = best
        for _ in range((last - best).max(initial=0)):
            other = np.minimum(other + 1, last)
            best = np.where(lengths[other] < lengths[best], other, best)
        return self._link.take(best)
