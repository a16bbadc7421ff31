"""Batches and answers. Fields are described in proto/stockade/v1/batch.proto."""

from dataclasses import dataclass, field
from math import inf

from stockade.model.outcome import Outcome
from stockade.model.problem import Objective
from stockade.model.supply import Congestion
from stockade.model.threat import Attack
from stockade.solver.core.arrays import Floats, Integers, floats, integers
from stockade.solver.core.cut import Cut
from stockade.solver.core.row_block import RowBlock


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A plan, as rows of the table of modes."""

    items: tuple[int, ...] = ()
    shares: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Variant:
    congestion: Congestion | None = None
    tangents: int = 0
    attempt: int = 0


@dataclass(frozen=True, kw_only=True)
class Adversary:
    budget: float = 0.0
    exact: bool = False
    loss: float = 1.0
    success_probability: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A disruption whose cost lies between `lower` and `upper`."""

    hits: tuple[int, ...] = ()
    lower: float = -inf
    upper: float = inf
    unique: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Subtree:
    """The attacks that hit all of `hits` and none of `spared`."""

    hits: tuple[int, ...] = ()
    spared: tuple[int, ...] = ()
    bound: float = inf
    base: float = inf
    weights: Floats = field(default_factory=floats)
    weighed: tuple[int, ...] = ()
    unweighed: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Disruptions:
    hits: Integers = field(default_factory=integers)
    ends: Integers = field(default_factory=integers)
    losses: Floats = field(default_factory=floats)
    changed: Integers = field(default_factory=integers)


@dataclass(frozen=True, kw_only=True)
class PriceStep:
    """Price each of a list of disruptions."""

    disruptions: Disruptions = field(default_factory=Disruptions)
    normal: bool = False
    rough: bool = False
    want_cuts: bool = False
    want_split: bool = False
    want_remainders: bool = False
    want_survival: bool = False


@dataclass(frozen=True, kw_only=True)
class AttackStep:
    """Look for the worst attacks."""

    adversary: Adversary = field(default_factory=Adversary)
    starts: tuple[Finding, ...] = ()
    subtrees: tuple[Subtree, ...] = ()
    floor: float = -inf
    ceiling: float = inf
    gap: float = 0.0
    count: int = 1
    rough: bool = False
    weigh_only: bool = False
    tie: float = 0.0
    priced: tuple[Finding, ...] = ()
    relax: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class MeanStep:
    """The mean cost of an uncapacitated system, in closed form."""

    normal_weight: float = 0.0
    disruption_weight: float = 0.0
    groups: int = 1
    want_rows: bool = False
    unprotected: bool = False


@dataclass(frozen=True, kw_only=True)
class PolicyStep:
    """Rows on the worst attack on a blend of plans."""

    hits: int = 0
    loss: float = 1.0


@dataclass(frozen=True, kw_only=True)
class DescribeStep:
    """The full outcome of one disruption."""

    finding: Finding = field(default_factory=Finding)
    loss: float = 1.0
    normal: bool = False
    reroute_only: bool = False
    adversary: Adversary | None = None
    changed: int | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedProof:
    """How far the search over one plan's attacks has got."""

    findings: tuple[Finding, ...] = ()
    subtrees: tuple[Subtree, ...] = ()
    settled: float = -inf


@dataclass(frozen=True, kw_only=True)
class SavedPlan:
    plan: Choice = field(default_factory=Choice)
    lower: float = -inf
    upper: float = inf
    proved: bool = False
    findings: tuple[Finding, ...] = ()
    claim: float | None = None
    noise: float = 0.0
    proofs: tuple[SavedProof, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanSubtree:
    """The plans that take all of `items` and none of `barred`."""

    items: tuple[int, ...] = ()
    barred: Integers = field(default_factory=integers)
    bound: float = -inf
    least_key: float | None = None
    least_open: int = 0
    most_open: int | None = None
    centre: Floats = field(default_factory=floats)
    stalls: int = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanQuestion:
    """How a search's objective and limits differ from the submitted problem's."""

    id: str = ""
    attack: Attack | None = None
    objective: Objective | None = None
    budget: float | None = None
    gap: float | None = None
    count: int = 1
    scenarios: Disruptions | None = None
    probabilities: Floats = field(default_factory=floats)
    optima: Floats = field(default_factory=floats)
    doubts: Floats = field(default_factory=floats)
    least_excess: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanStep:
    """Look for better plans than the known ones."""

    question: PlanQuestion = field(default_factory=PlanQuestion)
    subtrees: tuple[PlanSubtree, ...] = ()
    known: tuple[SavedPlan, ...] = ()
    rows: RowBlock = field(default_factory=RowBlock)
    cuts: tuple[Cut, ...] = ()
    margin: float = 0.0
    slack: float = 0.0
    deep: bool = False
    pseudocosts: Floats = field(default_factory=floats)


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanAnswer:
    subtrees: tuple[PlanSubtree, ...] = ()
    plans: tuple[SavedPlan, ...] = ()
    rows: RowBlock = field(default_factory=RowBlock)
    used: Integers = field(default_factory=integers)
    settled: float = inf
    beaten: float = inf
    beaten_key: float = -inf
    slack: float = 0.0
    pseudocosts: Floats = field(default_factory=floats)


@dataclass(frozen=True, kw_only=True)
class Step:
    """One question about one plan, or a search over plans."""

    plan: Choice = field(default_factory=Choice)
    price: PriceStep | None = None
    attack: AttackStep | None = None
    mean: MeanStep | None = None
    describe: DescribeStep | None = None
    plans: PlanStep | None = None
    policies: PolicyStep | None = None


@dataclass(frozen=True, kw_only=True)
class Batch:
    seconds: float = 0.0
    variant: Variant = field(default_factory=Variant)
    steps: tuple[Step, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class StepAnswer:
    lower: Floats = field(default_factory=floats)
    upper: Floats = field(default_factory=floats)
    transport_costs: Floats = field(default_factory=floats)
    lost_sales_costs: Floats = field(default_factory=floats)
    cuts: tuple[Cut, ...] = ()
    findings: tuple[Finding, ...] = ()
    subtrees: tuple[Subtree, ...] = ()
    settled: float = -inf
    outcome: Outcome | None = None
    remainders: Floats = field(default_factory=floats)
    rows: RowBlock | None = None
    plans: PlanAnswer | None = None
    survival: Floats = field(default_factory=floats)


@dataclass(frozen=True, kw_only=True)
class Answer:
    lp_solves: int = 0
    cache_hits: int = 0
    nodes: int = 0
    seconds: float = 0.0
    steps: tuple[StepAnswer, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SavedSearch:
    name: str = ""
    finished: bool = False
    bound: float = -inf
    plans: tuple[SavedPlan, ...] = ()
    cuts: tuple[Cut, ...] = ()
    frontier: PlanAnswer | None = None
    margin: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    seconds: float = 0.0
    lp_solves: int = 0
    nodes: int = 0
    jobs: int = 0
    searches: tuple[SavedSearch, ...] = ()
