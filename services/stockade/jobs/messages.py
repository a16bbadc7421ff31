"""Tasks and answers. Fields are described in proto/stockade/v1/batch.proto."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True, kw_only=True)
class Task:
    seconds: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Answer:
    lp_solves: int = 0
    cache_hits: int = 0


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    seconds: float = 0.0
