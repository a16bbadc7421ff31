"""Provably optimal protection of supply systems and networks against disruption.

The names in `__all__` are the public interface; docs/python.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stockade.api.local import Local
from stockade.model.chain import Chain, Demand, Input, Lane, Recipe, Site, Stock
from stockade.model.errors import InvalidInputError, StockadeError
from stockade.model.location import Location
from stockade.model.network import Arc, Commodity, MaxFlow, Network, Node, ShortestPath
from stockade.model.plan import Plan, Protected, Secured
from stockade.model.problem import (
    Cvar,
    Design,
    Expected,
    Level,
    Objective,
    Problem,
    Protection,
    Regret,
    Rule,
    WorstCase,
)
from stockade.model.request import Progress
from stockade.model.result import Result, Termination
from stockade.model.supply import BackupSite, Congestion, Customer, Facility, Recovery, Supply
from stockade.model.threat import (
    Attack,
    AttackSize,
    Change,
    Group,
    RandomFailures,
    Scenario,
    ScenarioSet,
    Threat,
)
from stockade.model.version import VERSION as _VERSION

if TYPE_CHECKING:
    from stockade.api.client import Client, Job, JobState, ServerError
    from stockade.api.exports import result_frames, write_problem
    from stockade.examples import load_example
    from stockade.files.loading import load
    from stockade.files.results import read_result, write_result
    from stockade.report.page import write_report

__version__ = _VERSION

# fmt: off
__all__ = [  # noqa: RUF022
    # Questions, and who answers them
    "solve", "evaluate", "sweep", "rank", "compare", "stress",
    "Local", "Client", "Job", "JobState",
    # Files
    "load", "load_example", "write_problem", "read_result", "write_result", "write_report",
    "result_frames",
    # Answers and errors
    "Result", "Termination", "Progress", "Plan", "Protected", "Secured",
    "StockadeError", "InvalidInputError", "ServerError",
    # The parts of a problem
    "Problem", "Location", "Supply", "Facility", "Customer", "Congestion", "Recovery", "BackupSite",
    "Network", "Node", "Arc", "ShortestPath", "MaxFlow", "Commodity",
    "Chain", "Site", "Recipe", "Input", "Lane", "Stock", "Demand",
    "Design", "Protection", "Level", "Rule",
    "Threat", "Attack", "AttackSize", "ScenarioSet", "Scenario", "Change", "RandomFailures",
    "Group",
    "Objective", "Expected", "WorstCase", "Regret", "Cvar",
]
# fmt: on

_here = Local()
solve = _here.solve
evaluate = _here.evaluate
sweep = _here.sweep
rank = _here.rank
compare = _here.compare
stress = _here.stress

# Every process imports this package, so what brings a library with it waits for its first use.
_LAZY = {
    "Client": "stockade.api.client",
    "Job": "stockade.api.client",
    "JobState": "stockade.api.client",
    "ServerError": "stockade.api.client",
    "load": "stockade.files.loading",
    "load_example": "stockade.examples",
    "read_result": "stockade.files.results",
    "result_frames": "stockade.api.exports",
    "write_problem": "stockade.api.exports",
    "write_result": "stockade.files.results",
    "write_report": "stockade.report.page",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _LAZY:
            raise AttributeError(f"module 'stockade' has no attribute {name!r}")
        return getattr(import_module(_LAZY[name]), name)

    def __dir__():
        return [*__all__, "__version__"]
