"""Answers. Fields are described in proto/stockade/v1/result.proto."""

from dataclasses import dataclass, field
from enum import StrEnum

from stockade.model.columns import long_list
from stockade.model.location import Location
from stockade.model.outcome import Outcome
from stockade.model.plan import Plan
from stockade.model.supply import Congestion


class Termination(StrEnum):
    UNSPECIFIED = "TERMINATION_UNSPECIFIED"
    OPTIMAL = "TERMINATION_OPTIMAL"
    LIMIT = "TERMINATION_LIMIT"
    HEURISTIC = "TERMINATION_HEURISTIC"
    ESTIMATED = "TERMINATION_ESTIMATED"
    INFEASIBLE = "TERMINATION_INFEASIBLE"


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A plan and its objective, which lies between `objective` and `bound`."""

    plan: Plan = field(default_factory=Plan)
    termination: Termination = Termination.UNSPECIFIED
    objective: float = 0.0
    bound: float = 0.0
    failed: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Disruption:
    id: str = ""
    failed: tuple[str, ...] = ()
    probability: float = 0.0
    total: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """Confidence intervals from sample average approximation."""

    confidence: float = 0.0
    objective_low: float = 0.0
    objective_high: float = 0.0
    gap_low: float = 0.0
    gap_high: float = 0.0
    samples: int = 0
    replications: int = 0
    evaluation_samples: int = 0
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class TreeNode:
    parent: int | None = None
    plan: Plan = field(default_factory=Plan)
    failed: tuple[str, ...] = ()
    cost: float = 0.0
    transport_cost: float = 0.0
    lost_sales_cost: float = 0.0
    compared: bool = False
    chosen: bool = False


@dataclass(frozen=True, kw_only=True)
class Enumeration:
    true_worst_case: Candidate = field(default_factory=Candidate)
    tree: tuple[TreeNode, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Approximation:
    """Fixed tangents against the true power law, for the reported plan and disruption."""

    tangents: int = 0
    approximate_cost: float = 0.0
    true_cost: float = 0.0
    error: float = 0.0


@dataclass(frozen=True, kw_only=True)
class CongestionValue:
    """The value of modelling congestion (Parajuli et al. 2021, equation 25)."""

    plan: Plan = field(default_factory=Plan)
    failed: tuple[str, ...] = ()
    cost: float = 0.0
    value: float = 0.0


@dataclass(frozen=True, kw_only=True)
class SweepPoint:
    budget: float | None = None
    attacks: float | None = None
    congestion: Congestion | None = None
    normal_weight: float | None = None
    best: Candidate = field(default_factory=Candidate)
    gain_per_unit: float | None = None
    normal_cost: float | None = None
    disrupted_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class Criticality:
    id: str = ""
    total: float = 0.0
    harm: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Ranking:
    attacks: tuple[Disruption, ...] = ()
    criticality: tuple[Criticality, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Exposure:
    """What the failure of one asset or group does alone."""

    id: str = ""
    exposure: float = 0.0
    index: float = 0.0
    time_to_survive: float | None = None
    recovery_time: float | None = None


@dataclass(frozen=True, kw_only=True)
class Iteration:
    seconds: float = 0.0
    objective: float = 0.0
    bound: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Stats:
    seconds: float = 0.0
    lp_solves: int = 0
    nodes: int = 0
    jobs: int = 0


class Question(StrEnum):
    UNSPECIFIED = "QUESTION_UNSPECIFIED"
    SOLVE = "QUESTION_SOLVE"
    EVALUATE = "QUESTION_EVALUATE"
    SWEEP = "QUESTION_SWEEP"
    RANK = "QUESTION_RANK"
    COMPARE = "QUESTION_COMPARE"
    STRESS = "QUESTION_STRESS"


class Measure(StrEnum):
    """What the operating cost counts."""

    UNSPECIFIED = "MEASURE_UNSPECIFIED"
    COST = "MEASURE_COST"
    UNCOVERED_DEMAND = "MEASURE_UNCOVERED_DEMAND"
    PATH_COST = "MEASURE_PATH_COST"
    FLOW = "MEASURE_FLOW"


class Criterion(StrEnum):
    """How the objective weighs disruptions."""

    UNSPECIFIED = "CRITERION_UNSPECIFIED"
    NO_THREAT = "CRITERION_NO_THREAT"
    GIVEN_DISRUPTION = "CRITERION_GIVEN_DISRUPTION"
    WORST_ATTACK = "CRITERION_WORST_ATTACK"
    EXPECTED = "CRITERION_EXPECTED"
    WORST_CASE = "CRITERION_WORST_CASE"
    REGRET = "CRITERION_REGRET"
    RELATIVE_REGRET = "CRITERION_RELATIVE_REGRET"
    CVAR = "CRITERION_CVAR"


class PlaceKind(StrEnum):
    UNSPECIFIED = "PLACE_KIND_UNSPECIFIED"
    FACILITY = "PLACE_KIND_FACILITY"
    CUSTOMER = "PLACE_KIND_CUSTOMER"
    BACKUP_SITE = "PLACE_KIND_BACKUP_SITE"
    NODE = "PLACE_KIND_NODE"


@dataclass(frozen=True, kw_only=True)
class Place:
    """A facility and a customer may share an id."""

    id: str = ""
    kind: PlaceKind = PlaceKind.UNSPECIFIED
    location: Location | None = None
    demand: float = 0.0
    candidate: bool = False
    source: bool = False
    sink: bool = False


@dataclass(frozen=True, kw_only=True)
class Link:
    id: str = ""
    tail: str = ""
    head: str = ""


@dataclass(frozen=True, kw_only=True)
class Setting:
    """Enough of the problem to read and draw the result without it."""

    question: Question = Question.UNSPECIFIED
    measure: Measure = Measure.UNSPECIFIED
    criterion: Criterion = Criterion.UNSPECIFIED
    budget: float | None = None
    assumptions: tuple[str, ...] = ()
    places: tuple[Place, ...] = long_list()
    links: tuple[Link, ...] = long_list()
    horizon: float | None = None
    target: float | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    name: str = ""
    termination: Termination = Termination.UNSPECIFIED
    reason: str = ""
    objective: float = 0.0
    bound: float = 0.0
    gap: float = 0.0
    plan: Plan = field(default_factory=Plan)
    worst_case: Outcome | None = None
    normal: Outcome | None = None
    unprotected: Candidate | None = None
    scenarios: tuple[Disruption, ...] = ()
    estimate: Estimate | None = None
    enumeration: Enumeration | None = None
    approximation: Approximation | None = None
    congestion_value: CongestionValue | None = None
    alternatives: tuple[Candidate, ...] = ()
    frontier: tuple[SweepPoint, ...] = ()
    ranking: Ranking | None = None
    compared: Candidate | None = None
    iterations: tuple[Iteration, ...] = ()
    warnings: tuple[str, ...] = ()
    stats: Stats = field(default_factory=Stats)
    setting: Setting = field(default_factory=Setting)
    worst_found: float | None = None
    stress: tuple[Exposure, ...] = ()
    reached: float | None = None
