"""The kinds of system. Each folder holds all that the solver knows of one."""

from stockade.model.problem import Problem
from stockade.solver.systems.base import System
from stockade.solver.systems.chain.system import ChainSystem
from stockade.solver.systems.network.system import NetworkSystem
from stockade.solver.systems.supply.system import SupplySystem

# By the field of `Problem` that describes it.
_SYSTEMS: dict[str, type[System]] = {
    "supply": SupplySystem,
    "network": NetworkSystem,
    "chain": ChainSystem,
}


def system_of(problem: Problem, like: System | None = None) -> System:
    return next(kind for field, kind in _SYSTEMS.items() if getattr(problem, field))(problem, like)
