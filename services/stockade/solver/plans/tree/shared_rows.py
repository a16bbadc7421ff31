"""The rows that a batch carries: those that bounded its subtrees' parents, and the latest used."""

from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from stockade.solver.batches.messages import PlanSubtree
from stockade.solver.core.arrays import Integers, integers
from stockade.solver.core.row_block import RowBlock

_LATEST_ENTRIES, _CARRIED_ENTRIES, _KEPT_ENTRIES = 20_000, 50_000, 4_000_000


@dataclass(frozen=True, eq=False)
class Marked:
    rows: RowBlock
    marks: Integers

    @classmethod
    def of(cls, rows: RowBlock) -> "Marked":
        return cls(rows, rows.marks())

    @property
    def entries(self) -> int:
        return len(self.rows.slopes) + 3 * self.rows.count

    def take(self, rows: Integers) -> "Marked":
        return Marked(self.rows.take(rows), self.marks[rows])

    def then(self, other: "Marked", most: float = np.inf) -> "Marked":
        """These rows, and the first of the other's that are new, up to `most` entries in all."""
        new = np.flatnonzero(~np.isin(other.marks, self.marks))
        new = new[self.entries + np.cumsum(other.rows.lengths[new] + 3) <= most]
        if not new.size:
            return self
        other = other.take(new)
        return Marked(RowBlock.joined([self.rows, other.rows]), np.append(self.marks, other.marks))


class SharedRows:
    def __init__(self) -> None:
        self.latest = Marked(RowBlock(), integers())
        self._inherited: WeakKeyDictionary[PlanSubtree, Marked] = WeakKeyDictionary()
        self._kept: WeakSet[Marked] = WeakSet()

    def add(self, rows: Marked, heirs: Iterable[PlanSubtree] = ()) -> None:
        """All that one answer needed are kept, and they stay with the subtrees that it left."""
        self.latest = rows.then(self.latest, max(_LATEST_ENTRIES, 1.5 * rows.entries))
        if sum(each.entries for each in self._kept) < _KEPT_ENTRIES:
            self._kept.add(rows)
            self._inherited.update((heir, rows) for heir in heirs)

    def carried(self, subtrees: Iterable[PlanSubtree]) -> Marked:
        rows, most = self.latest, max(_CARRIED_ENTRIES, 1.5 * self.latest.entries)
        for inherited in dict.fromkeys(filter(None, map(self._inherited.get, subtrees))):
            if (rows := rows.then(inherited, most)).entries > 0.95 * most:
                break
        return rows
