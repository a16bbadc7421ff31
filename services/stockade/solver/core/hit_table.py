"""Which elements each of many scenarios hits, at one bit for each pair."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Hits, Integers, integers

# What is unpacked at a time: some milliseconds of work.
_CELLS_PER_CHUNK = 1 << 21


def chunks(rows: int, width: int) -> Iterator[slice]:
    """Over the rows of a table that is too large to spell out whole."""
    size = max(1, _CELLS_PER_CHUNK // max(1, width))
    return (slice(start, min(start + size, rows)) for start in range(0, rows, size))


@dataclass(frozen=True)
class HitTable:
    """Indexing it gives plain flags by element."""

    bits: np.ndarray[tuple[int, ...], np.dtype[np.uint8]]
    width: int

    @classmethod
    def of_flags(cls, parts: Iterable[Flags], width: int) -> "HitTable":
        return cls(np.concatenate([np.packbits(part, axis=1) for part in parts]), width)

    @classmethod
    def of_hits(cls, rows: Sequence[Hits], width: int) -> "HitTable":
        bits = np.zeros((len(rows), -(-width // 8)), np.uint8)
        row = np.repeat(np.arange(len(rows)), integers(map(len, rows)))
        byte, bit = np.divmod(integers(chain.from_iterable(rows)), 8)
        np.bitwise_or.at(bits, (row, byte), (128 >> bit).astype(np.uint8))
        return cls(bits, width)

    def __len__(self) -> int:
        return len(self.bits)

    def __getitem__(self, rows: int | slice | Integers) -> Flags:
        return np.unpackbits(self.bits[rows], axis=-1, count=self.width).view(bool)

    def __iter__(self) -> Iterator[Flags]:
        return chain.from_iterable(map(self.__getitem__, chunks(len(self), self.width)))

    def take(self, rows: Integers) -> "HitTable":
        return HitTable(self.bits[rows], self.width)

    def among(self, elements: Flags) -> "HitTable":
        return HitTable(self.bits & np.packbits(elements), self.width)

    def counts(self) -> Integers:
        counts: Integers = np.bitwise_count(self.bits).sum(axis=1, dtype=np.int64)
        return counts

    def distinct(self, label: Floats | None = None) -> tuple[Integers, Integers]:
        """The first row of each kind, and each row's kind. Rows differ by their labels too."""
        columns = [self.bits]
        if label is not None and np.ptp(label):
            columns.append(label[:, None].view(np.uint8))
        size = sum(part.shape[1] for part in columns)
        padded = np.column_stack([*columns, np.zeros((len(self), max(0, 8 - size)), np.uint8)])
        # One value for each row, which sorts far faster than rows do.
        keys = padded.view(f"V{size}") if size > 8 else padded.view(">u8").astype(np.uint64)
        _, first, kind = np.unique(keys.ravel(), return_index=True, return_inverse=True)
        return first, kind
