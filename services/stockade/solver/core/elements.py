"""What a system is made of, as far as plans and disruptions can tell."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stockade.model.columns import column
from stockade.solver.core.arrays import Flags, Floats


class AtRisk(Protocol):
    @property
    def immune(self) -> bool: ...
    @property
    def attack_cost(self) -> float | None: ...
    @property
    def failure_probability(self) -> float | None: ...


@dataclass(frozen=True)
class Risks:
    immune: Flags
    attack_cost: Floats
    # NaN: the threat's own.
    failure_probability: Floats

    @classmethod
    def of(cls, entities: Sequence[AtRisk]) -> "Risks":
        return cls(
            np.array(column(entities, "immune"), bool),
            given(column(entities, "attack_cost"), 1.0),
            given(column(entities, "failure_probability"), np.nan),
        )


@dataclass(frozen=True, kw_only=True)
class Elements:
    """The assets in the problem's order, then other candidates, and then stocks to buy."""

    ids: tuple[str, ...]
    asset_count: int
    risks: Risks
    # By element and period.
    capacity: Floats
    candidate: Flags
    fixed_cost: Floats
    # The share of its capacity that a full hit takes, and what that hit adds to its unit cost.
    full_loss: Floats
    delay: Floats
    # Per unit of capacity. NaN: it cannot be secured.
    secure_cost: Floats
    # No element needs more capacity than `volume`, and no state costs less than `least_cost`.
    volume: float
    least_cost: float = 0.0
    # The product of each of the last elements. They are empty, but for the units that a plan buys.
    stocked: tuple[str, ...] = ()
    # Where hits end: after how long.
    recovery_time: Floats | None = None


def given(values: Iterable[float | None], default: float | Floats) -> Floats:
    """With the default for each None."""
    values = list(values)
    array = np.full(len(values), np.nan)
    if values.count(None) < len(values):
        array[:] = values
    return np.where(np.isnan(array), default, array)
