"""A linear bound on the plans' objective, as masters take it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Floats, floats, integers
from stockade.solver.core.cut import Cut
from stockade.solver.core.modes import Modes
from stockade.solver.core.row_block import RowBlock

# The part of a cut that a plan must bring down to 0 to be allowed at all.
BARRIER = -1


def total(by_mode: Floats, plan: Choice) -> float:
    values = by_mode[list(plan.items)]
    return float(values @ plan.shares if plan.shares else values.sum())


@dataclass(frozen=True)
class Row:
    """A part is at least `constant` plus the coefficients of the plan's items."""

    part: int
    constant: float
    by_mode: Floats

    def at(self, plan: Choice) -> float:
        return self.constant + total(self.by_mode, plan)

    def block(self) -> RowBlock:
        modes = np.flatnonzero(self.by_mode != 0)
        return RowBlock.of(
            integers([self.part]), floats([self.constant]), self.by_mode[None, modes], modes
        )


def plain_row(cut: Cut, modes: Modes, weight: float = 1.0) -> Row:
    by_mode = np.zeros(modes.count)
    by_mode[cut.modes] = weight * cut.intact
    return Row(cut.part, weight * cut.constant, by_mode)


def rows_of(block: RowBlock, modes: Modes) -> Iterator[Row]:
    ends = np.cumsum(block.lengths).tolist()
    for row, (start, end) in enumerate(pairwise([0, *ends])):
        by_mode = np.zeros(modes.count)
        by_mode[block.modes[start:end]] = block.slopes[start:end]
        yield Row(int(block.parts[row]), float(block.constants[row]), by_mode)
