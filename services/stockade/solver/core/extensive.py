"""One LP that secures units and operates in several states at once: the extensive form."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from stockade.solver.core.arrays import Floats, Integers
from stockade.solver.core.modes import Units
from stockade.solver.core.subproblem import Solution


@dataclass(frozen=True)
class Offer:
    """The elements of which units can be secured, and a unit's part in three sums."""

    elements: Integers
    most: Floats
    objective: Floats
    spend: Floats
    key: Floats
    budget: float


class ExtensiveForm(ABC):
    """minimize  objective · units + Σ_parts weight · the most that a state of the part costs"""

    @abstractmethod
    def add(self, part: int, state: Units) -> None:
        """Nothing is secured in the state."""

    @abstractmethod
    def solve(self, by_key: bool) -> tuple[Floats, dict[int, Solution]]:
        """The best units, with `by_key` those of the least key; and the states that bind, by the
        order in which they came. Only their minorants count, and those hold if HiGHS errs."""
