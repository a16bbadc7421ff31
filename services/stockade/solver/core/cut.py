"""A lower bound in the sparse form that travels. See Cut in proto/stockade/v1/batch.proto."""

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
