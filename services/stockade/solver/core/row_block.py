"""Many linear bounds on plans at once. See RowBlock in proto/stockade/v1/batch.proto."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from stockade.solver.core.arrays import Floats, Integers, floats, integers, totals


@dataclass(frozen=True, kw_only=True, eq=False)
class RowBlock:
    parts: Integers = field(default_factory=integers)
    constants: Floats = field(default_factory=floats)
    lengths: Integers = field(default_factory=integers)
    modes: Integers = field(default_factory=integers)
    slopes: Floats = field(default_factory=floats)

    @classmethod
    def of(cls, parts: Integers, constants: Floats, slopes: Floats, modes: Integers) -> "RowBlock":
        """`slopes` are by row and by these modes."""
        used = slopes != 0
        return cls(
            parts=parts,
            constants=constants,
            lengths=used.sum(axis=1),
            modes=np.broadcast_to(modes, slopes.shape)[used],
            slopes=slopes[used],
        )

    @classmethod
    def joined(cls, blocks: Iterable["RowBlock"]) -> "RowBlock":
        fields = [vars(block) for block in (cls(), *blocks)]
        return cls(**{name: np.concatenate([each[name] for each in fields]) for name in fields[0]})

    @property
    def count(self) -> int:
        return len(self.parts)

    @property
    def entry_rows(self) -> Integers:
        return np.repeat(np.arange(self.count), self.lengths)

    def of_part(self, part: int, weight: float) -> "RowBlock":
        parts, constants = np.full(self.count, part), weight * self.constants
        return replace(self, parts=parts, constants=constants, slopes=weight * self.slopes)

    def take(self, rows: Integers) -> "RowBlock":
        lengths = self.lengths[rows]
        shifts = (np.cumsum(self.lengths)[rows]) - np.cumsum(lengths)
        entries = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
        return RowBlock(
            parts=self.parts[rows],
            constants=self.constants[rows],
            lengths=lengths,
            modes=self.modes[entries],
            slopes=self.slopes[entries],
        )

    def marks(self) -> Integers:
        """A number for each row, by which to tell whether it has been seen."""
        mixed = totals(self.entry_rows, self.slopes * np.sqrt(self.modes + 2.5), self.count)
        return (mixed + self.constants).view(np.int64) + self.parts
