"""The rows that every batch carries: those that some worker found of use most lately."""

import numpy as np

from stockade.solver.core.arrays import Integers, integers
from stockade.solver.core.row_block import RowBlock

_USUAL_ENTRIES = 20_000


class SharedRows:
    def __init__(self) -> None:
        # The latest is last.
        self.block = RowBlock()
        self._marks = integers()

    def add(self, rows: RowBlock, used: Integers) -> None:
        """`used` are the marks of rows that it has. All that one answer needed are kept."""
        if not (rows.count or used.size):
            return
        marks = rows.marks()
        stale = ~np.isin(self._marks, marks)
        needed = np.isin(self._marks, used) & stale
        order = np.concatenate(
            [
                np.flatnonzero(stale & ~needed),
                np.flatnonzero(needed),
                np.arange(rows.count) + len(stale),
            ]
        )
        block = RowBlock.joined([self.block, rows])
        entries = np.cumsum(block.lengths[order[::-1]] + 3)
        wanted = entries[max(0, rows.count + int(needed.sum()) - 1)] if order.size else 0
        kept = order[(entries <= max(_USUAL_ENTRIES, 1.5 * wanted))[::-1]]
        self.block, self._marks = block.take(kept), np.append(self._marks, marks)[kept]
