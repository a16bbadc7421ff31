"""Questions about a problem. Fields are described in proto/stockade/v1/request.proto."""

from dataclasses import dataclass, field
from enum import StrEnum

from stockade.model.plan import Plan
from stockade.model.problem import Problem
from stockade.model.supply import Congestion


class Method(StrEnum):
    UNSPECIFIED = "METHOD_UNSPECIFIED"
    EXACT = "METHOD_EXACT"
    ENUMERATE = "METHOD_ENUMERATE"


@dataclass(frozen=True, kw_only=True)
class Options:
    budget: float | None = None
    attacks: float | None = None
    time_limit: float | None = None
    gap: float | None = None
    method: Method = Method.UNSPECIFIED
    normalize: bool = False
    keep_tree: bool = False
    tangents: int | None = None
    congestion_value: bool = False
    alternatives: int | None = None
    samples: int | None = None
    seed: int = 0
    target: float | None = None


@dataclass(frozen=True, kw_only=True)
class Evaluate:
    """A plan's objective under the threat or, with `failed`, the total of that one disruption."""

    plan: Plan = field(default_factory=Plan)
    failed: tuple[str, ...] = ()
    reroute_only: bool = False


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """The best plan at every combination of these values."""

    budgets: tuple[float, ...] = ()
    attacks: tuple[float, ...] = ()
    congestion: tuple[Congestion, ...] = ()
    normal_weights: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Rank:
    """The worst attacks on a plan, and each asset's criticality alone."""

    plan: Plan = field(default_factory=Plan)
    count: int | None = None


@dataclass(frozen=True, kw_only=True)
class Compare:
    """A given plan beside the optimum."""

    plan: Plan = field(default_factory=Plan)


@dataclass(frozen=True, kw_only=True)
class Stress:
    """Each asset and each group fails alone under a plan."""

    plan: Plan = field(default_factory=Plan)


@dataclass(frozen=True, kw_only=True)
class Request:
    """A question about a problem."""

    problem: Problem = field(default_factory=Problem)
    options: Options = field(default_factory=Options)
    evaluate: Evaluate | None = None
    sweep: Sweep | None = None
    rank: Rank | None = None
    compare: Compare | None = None
    stress: Stress | None = None


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A running search's state."""

    seconds: float = 0.0
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    plan: Plan | None = None
    lp_solves: int = 0
    nodes: int = 0
    jobs: int = 0
    steps_done: int = 0
    steps_total: int = 0
