"""A lower bound in the sparse form that travels. See Cut in proto/stockade/v1/batch.proto."""

from collections.abc import Reversible
from dataclasses import dataclass, field

from stockade.solver.core.arrays import Floats, Integers, floats, integers


@dataclass(frozen=True, kw_only=True, eq=False)
class Cut:
    part: int = 0
    constant: float = 0.0
    modes: Integers = field(default_factory=integers)
    intact: Floats = field(default_factory=floats)
    gains: Floats = field(default_factory=floats)
    penalty: Floats = field(default_factory=floats)
    hits: Integers = field(default_factory=integers)


def latest(cuts: Reversible[Cut], most_entries: int) -> tuple[Cut, ...]:
    """As many of the last cuts as have that many entries."""
    kept = []
    for cut in reversed(cuts):
        if (most_entries := most_entries - len(cut.modes) - 10) < 0:
            break
        kept.append(cut)
    return tuple(reversed(kept))
