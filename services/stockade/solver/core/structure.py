"""Facts about a system that decide which engines are exact for it."""

from dataclasses import dataclass

import numpy as np

from stockade.solver.core.arrays import Floats
from stockade.solver.core.minorant import Shortfall
from stockade.solver.core.modes import Modes, Units


@dataclass(frozen=True, kw_only=True)
class Structure:
    # A further hit can never lower the cost.
    monotone: bool = True
    # Its cost is the negative of what the user maximizes.
    maximizes: bool = False
    # The finite stand-in for the cost of a state that cannot operate. Others cost under half of it.
    cut_off: float = np.inf
    # No state costs more.
    most_cost: float = np.inf
    # The cost of a blend of modes is convex in its shares.
    blends: bool = True
    # A state's exact cost needs a MILP.
    integer_recourse: bool = False
    # Quick bounds on the cost of normal operation may not meet.
    rough_normal: bool = False
    # Its bound on attacks may find strong ones sooner than a local search.
    quick_proofs: bool = False
    # Its bound on attacks learns from every attack that is priced.
    learns_responses: bool = True
    # Pricing an attack takes far longer than bounding it.
    dear_attacks: bool = False
    # Its mean cost is a sum of this many closed forms. 0: it has none.
    closed_form_parts: int = 0
    # It bounds the worst attack on a blend by policies.
    policies: bool = False
    # By period, the demand that all capacity must serve before any of it is lost.
    forced_demand: Floats | None = None

    def shortfall(self, modes: Modes, loss: float) -> Shortfall | None:
        return None if self.forced_demand is None else self.shortfall_in(modes, modes.table(loss))

    def shortfall_in(self, modes: Modes, table: Units) -> Shortfall | None:
        if self.forced_demand is None:
            return None
        return Shortfall(modes, table.capacity, self.forced_demand)
