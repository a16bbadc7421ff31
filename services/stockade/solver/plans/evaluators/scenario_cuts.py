"""Linear bounds on each scenario's cost, from the cuts of those that were priced."""

from collections.abc import Sequence

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Integers, floats
from stockade.solver.core.cut import Cut
from stockade.solver.core.modes import Modes

_MOST_BORROWED = 256
_CHUNK = 4096


class ScenarioCuts:
    def __init__(self, cuts: Sequence[Cut], modes: Modes) -> None:
        self._modes = modes
        self._used = np.unique(np.concatenate([cut.modes for cut in cuts]))
        self._constant = floats(cut.constant for cut in cuts)
        self._intact, self._gains = np.zeros((2, len(cuts), len(self._used)))
        rows = np.repeat(np.arange(len(cuts)), [len(cut.modes) for cut in cuts])
        columns = np.searchsorted(self._used, np.concatenate([cut.modes for cut in cuts]))
        self._intact[rows, columns] = np.concatenate([cut.intact for cut in cuts])
        self._gains[rows, columns] = np.concatenate([cut.gains for cut in cuts])

    def borrow(self, hit: Flags, weights: Floats) -> tuple[Integers, Floats]:
        """For scenarios that were not priced, the strongest cut at this plan and its bound."""
        count, weights = len(self._constant), weights[self._used]
        lenders = np.unique(np.linspace(0, count - 1, _MOST_BORROWED).astype(int))
        base = self._constant[lenders] + self._intact[lenders] @ weights
        gains, hit = (self._gains[lenders] * weights).T, hit[:, self._modes.element[self._used]]
        chosen, bounds = np.zeros(len(hit), np.int64), np.zeros(len(hit))
        for start in range(0, len(hit), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            values = base + hit[chunk] @ gains
            chosen[chunk], bounds[chunk] = lenders[values.argmax(axis=1)], values.max(axis=1)
        return chosen, bounds

    def combined(self, cut: Integers, hit: Flags, weights: Floats) -> tuple[float, Floats]:
        """The weighted sum of these scenarios' bounds: a constant, and coefficients by mode."""
        terms = self._intact[cut] + self._gains[cut] * hit[:, self._modes.element[self._used]]
        by_mode = np.zeros(self._modes.count)
        by_mode[self._used] = weights @ terms
        return float(weights @ self._constant[cut]), by_mode
