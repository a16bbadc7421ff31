"""Tries branches on the rows at hand, where a look costs as much as many of the master's LPs.

A branch scores the product of the shares of the gap that its two sides close.
"""

import time
from collections.abc import Callable
from math import inf, prod

from stockade.solver.core.arrays import Flags
from stockade.solver.core.modes import Modes

# Of the time that a look takes.
_SHARE = 0.3
_LEAST_GAIN = 1e-4


def sides(modes: Modes, mode: int) -> tuple[Flags, Flags]:
    """The modes that stay allowed if this one is taken, and if it is not."""
    is_mode = modes.base == mode
    return is_mode | (modes.element != modes.element[mode]), ~is_mode


class StrongBranching:
    def __init__(self, modes: Modes, least_tries: int) -> None:
        self._modes, self._least_tries, self._lp_seconds = modes, least_tries, 0.0

    def note_lp(self, seconds: float) -> None:
        self._lp_seconds += (seconds - self._lp_seconds) / 5

    def best(
        self, ranked: list[int], gain: Callable[[Flags], float], gap: float, look_seconds: float
    ) -> int:
        """`gain` is what the bound rises by if only these modes stay."""
        seconds, scores = _SHARE * look_seconds, dict[int, float]()
        if seconds < self._least_tries * self._lp_seconds or not 0 < gap < inf:
            return ranked[0]
        until = time.monotonic() + seconds
        for mode in ranked:
            closed = (gain(kept) / gap for kept in sides(self._modes, mode))
            scores[mode] = prod(min(1.0, max(_LEAST_GAIN, share)) for share in closed)
            if time.monotonic() > until:
                break
        return max(scores, key=scores.__getitem__)
