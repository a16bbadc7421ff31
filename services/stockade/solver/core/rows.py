"""A bounded pool of linear functions of a set, stored only for the members that matter."""

from collections.abc import Sequence

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Integers, integers
from stockade.solver.core.cover import Shares

_MOST_ENTRIES = 1 << 24
# Smaller shares would vanish in single precision, so they are rounded up to this.
_FAINT = 1e-36


class Rows:
    """Once it is full, the oldest rows give way."""

    def __init__(self, members: int, limit: int) -> None:
        self._limit = limit
        self._column = np.full(members, -1)
        # Those that any row has a coefficient for.
        self.members = integers()
        self._constant = np.empty(0)
        # By column and row, so that a set's columns are contiguous.
        self._exact = np.zeros((0, 0))
        # By row and column, as shares of each row's scale, since single precision has less range.
        self._single, self._scale = np.zeros((0, 0), np.float32), np.empty(0)
        self._sum = np.empty(0)
        self.count = self._added = 0
        # Where a row with this hash was put. Copies would crowd out the rows that differ.
        self._slots: dict[int, int] = {}

    def add(self, constant: float, coefficients: Floats) -> bool:
        """Whether it is new."""
        used = np.flatnonzero(coefficients != 0)
        key = hash((f"{constant:.7g} {coefficients[used].sum():.7g}", used.tobytes()))
        if (slot := self._slots.get(key)) is not None and self._holds(
            slot, constant, used, coefficients
        ):
            return False
        new = used[self._column[used] < 0]
        self._column[new] = len(self.members) + np.arange(len(new))
        self.members = np.append(self.members, new)
        columns, rows = self._exact.shape
        room = min(self._limit, _MOST_ENTRIES // max(1, len(self.members)))
        if len(self.members) > columns or self.count == rows < room:
            self._grow(columns, rows, room)
        slot = self.count if self.count < len(self._constant) else self._added % self.count
        if len(self._slots) > 2 * self._limit:
            self._slots.clear()
        self._slots[key], self._constant[slot] = slot, constant
        self._exact[: len(self.members), slot] = coefficients[self.members]
        self._sum[slot] = np.maximum(0.0, coefficients[used]).sum()
        self._scale[slot] = np.abs(coefficients[used]).max(initial=0.0) or 1.0
        single = coefficients[self.members] / self._scale[slot]
        self._single[slot, : len(single)] = np.where(single > 0, np.maximum(single, _FAINT), single)
        self.count, self._added = max(self.count, slot + 1), self._added + 1
        return True

    def _holds(self, slot: int, constant: float, used: Integers, coefficients: Floats) -> bool:
        stored = np.append(self._exact[: len(self.members), slot], self._constant[slot])
        given = np.append(coefficients[self.members], constant)
        if np.count_nonzero(given[:-1]) < len(used):
            return False
        return bool((np.abs(stored - given) <= 1e-13 * np.abs(given)).all())

    def _grow(self, columns: int, rows: int, room: int) -> None:
        wide = columns if len(self.members) <= columns else 3 * len(self.members) // 2
        tall = max(rows, min(room, 2 * rows + 16)) if self.count == rows else rows
        self._constant = np.pad(self._constant, (0, tall - rows))
        self._sum = np.pad(self._sum, (0, tall - rows))
        self._scale = np.pad(self._scale, (0, tall - rows))
        self._exact = np.pad(self._exact, ((0, wide - columns), (0, tall - rows)))
        self._single = np.pad(self._single, ((0, tall - rows), (0, wide - columns)))

    def at(self, chosen: Sequence[int]) -> Floats:
        """Every row's value for this set."""
        columns = self._column[list(chosen)]
        values: Floats = self._exact[columns[columns >= 0], : self.count].sum(axis=0)
        return values + self._constant[: self.count]

    @property
    def lost(self) -> int:
        """How many rows have given way."""
        return self._added - self.count

    def hardest(self, rows: Integers, need: Floats, most: int) -> Integers:
        """Of these rows, those that have least to offer beside their need. `need` is by row."""
        if len(rows) <= most:
            return rows
        return rows[np.argpartition(-need[rows] / (self._sum[rows] + 1e-100), most)[:most]]

    def meeting(self, rows: Integers, need: Floats, members: Integers) -> Integers:
        """Those of the members that alone raise every one of these rows by more than its need."""
        members = members[self._column[members] >= 0]
        for some in (self.hardest(rows, need, 1), self.hardest(rows, need, 16), rows):
            block = self._exact[self._column[members][:, None], some]
            members = members[(block > need[some]).all(axis=1)]
        return members

    def no_better(self, rows: Integers, need: Floats, members: Integers, than: Integers) -> Flags:
        """By `members` and `than`: whether the one never does more for these rows' needs."""
        enough = np.nextafter(need[rows], np.inf)
        mine, theirs = (
            np.minimum(self._exact[self._column[each][:, None], rows], enough)
            for each in (members, than)
        )
        # One matrix product finds the few pairs that are worth comparing.
        found: Flags = (mine > 0).astype(np.float32) @ (theirs <= 0).astype(np.float32).T == 0
        one, other = np.nonzero(found)
        for start in range(0, len(one), step := 1 + _MOST_ENTRIES // 16 // len(rows)):
            pairs = one[start : start + step], other[start : start + step]
            found[pairs] = (mine[pairs[0]] <= theirs[pairs[1]]).all(axis=1)
        return found

    def row(self, index: int) -> Floats:
        coefficients = np.zeros(len(self._column))
        coefficients[self.members] = self._exact[: len(self.members), index]
        return coefficients

    def shares(self, rows: Integers, need: Floats, members: Integers) -> tuple[Integers, Shares]:
        """Those of the members that raise any of these rows, and by what share of its need."""
        block = self._single[rows]
        members = members[self._column[members] >= 0]
        members = members[block.max(axis=0)[self._column[members]] > 0]
        need = np.clip(need / self._scale[rows], _FAINT, 1 / _FAINT)
        shares: Shares = block[:, self._column[members]] / need.astype(np.float32)[:, None]
        return members, np.maximum(np.minimum(shares, 1, out=shares), 0, out=shares)

    def reach(self, chosen: Sequence[int], members: Integers, count: int) -> float:
        """No `count` more of the members lift every row above this."""
        columns = self._column[members]
        gains = np.maximum(0.0, self._exact[columns[columns >= 0], : self.count])
        if count == 1:
            return float((self.at(chosen) + gains.max(axis=0, initial=0.0)).min())
        return float((self.at(chosen) + np.sort(gains, axis=0)[-count:].sum(axis=0)).min())
