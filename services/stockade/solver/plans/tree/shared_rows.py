"""The rows that a batch carries: those that bounded its subtrees' parents, and the latest used."""

from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from stockade.solver.batches.messages import PlanSubtree
from stockade.solver.core.arrays import Integers, integers
from stockade.solver.core.row_block import RowBlock

_LEAST_ENTRIES, _MOST_ENTRIES, _INHERITED_ENTRIES = 20_000, 200_000, 30_000
_KEPT_ENTRIES = 4_000_000
# Rows that took long to make are worth carrying for longer: entries for each second that one took.
_ENTRIES_PER_PRICE = 1e9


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
        self._made, self._room = 0, float(_LEAST_ENTRIES)

    def make_room(self, new: Marked, worked: float) -> None:
        """`worked` is the workers' seconds so far."""
        self._made += new.entries
        room = _ENTRIES_PER_PRICE * worked / max(1, self._made)
        self._room = min(_MOST_ENTRIES, max(_LEAST_ENTRIES, room))

    def add(self, rows: Marked, heirs: Iterable[PlanSubtree] = ()) -> None:
        """All that one answer needed are kept, and they stay with the subtrees that it left."""
        self.latest = rows.then(self.latest, max(self._room, 1.5 * rows.entries))
        if sum(each.entries for each in self._kept) < _KEPT_ENTRIES:
            self._kept.add(rows)
            self._inherited.update((heir, rows) for heir in heirs)

    def carried(self, subtrees: Iterable[PlanSubtree]) -> Marked:
        rows, most = self.latest, self.latest.entries + _INHERITED_ENTRIES
        for inherited in dict.fromkeys(filter(None, map(self._inherited.get, subtrees))):
            if (rows := rows.then(inherited, most)).entries > most - _INHERITED_ENTRIES / 20:
                break
        return rows
