"""A linear bound on the plans' objective, as masters take it."""

from dataclasses import dataclass

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Floats
from stockade.solver.core.cut import Cut
from stockade.solver.core.modes import Modes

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
    # It came from the pool, not from a new cut.
    recalled: bool = False

    def at(self, plan: Choice) -> float:
        return self.constant + total(self.by_mode, plan)


def plain_row(cut: Cut, modes: Modes, weight: float = 1.0) -> Row:
    by_mode = np.zeros(modes.count)
    by_mode[cut.modes] = weight * cut.intact
    return Row(cut.part, weight * cut.constant, by_mode)
