"""What branching on each mode has added to the bound so far (Bénichou et al. 1971)."""

from typing import NamedTuple

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Integers
from stockade.solver.core.modes import Modes


class Branch(NamedTuple):
    mode: int
    taken: bool
    # By how much its share has to change.
    moved: float


class Pseudocosts:
    def __init__(self, modes: Modes) -> None:
        self._is_default = np.arange(modes.count) < modes.size
        # By whether the mode is taken, and by mode: the gains per share, and how many.
        self._sums = np.zeros((2, 2, modes.count))
        self._gains, self._counts = self._sums
        self._given = self._sums.copy()

    def exchange(self, everyones: Floats) -> Floats:
        """Workers pool their sums, or each would branch blindly for as long as one alone does."""
        own: Floats = (self._sums - self._given).ravel()
        if everyones.size:
            self._sums[:] = everyones.reshape(self._sums.shape)
        self._given = self._sums.copy()
        return own if own.any() else own[:0]

    def record(self, branch: Branch, gain: float) -> None:
        self._gains[int(branch.taken), branch.mode] += max(0.0, gain) / branch.moved
        self._counts[int(branch.taken), branch.mode] += 1

    def ranked(self, shares: Floats, fractional: Flags) -> Integers:
        """The best first. Whether an element takes any item is settled before which."""
        defaults = fractional & self._is_default
        modes = np.flatnonzero(defaults if defaults.any() else fractional)
        mean = (self._gains.sum(axis=1) + 1e-300) / np.maximum(1, self._counts.sum(axis=1))
        rates = (self._gains[:, modes] + mean[:, None]) / (self._counts[:, modes] + 1)
        gains = rates / mean.max() * [shares[modes], 1 - shares[modes]]
        return modes[np.argsort(-(gains + 1e-6).prod(axis=0), kind="stable")]
