"""The questions that can be asked of a problem, the same in this process and of a coordinator."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Generic, Literal, TypedDict, TypeVar, Unpack

from stockade.api.coercion import coerce
from stockade.api.interrupts import stop_on_interrupt
from stockade.files.labels import is_frame, is_series
from stockade.model.errors import InvalidInputError, Violation
from stockade.model.plan import Plan, Protected
from stockade.model.problem import Problem
from stockade.model.request import (
    Compare,
    Evaluate,
    Method,
    Options,
    Progress,
    Rank,
    Request,
    Stress,
    Sweep,
)
from stockade.model.result import Result
from stockade.model.supply import Congestion

# A plan, or only what it protects: ids, or a level for each id.
PlanLike = Plan | Mapping[str, str] | Iterable[str]
_OnProgress = Callable[[Progress], None] | None
_Answer = TypeVar("_Answer")


class SearchSettings(TypedDict, total=False):
    """The fields of `Options` that every question takes, and a progress callback."""

    time_limit: float | None
    gap: float | None
    method: Method | Literal["exact", "enumerate"]
    normalize: bool
    keep_tree: bool
    tangents: int | None
    congestion_value: bool
    alternatives: int | None
    samples: int | None
    seed: int
    budget: float | None
    target: float | None
    on_progress: Callable[[Progress], None] | None


class Settings(SearchSettings, total=False):
    """A sweep has a list of these instead."""

    attacks: float | None


class Questions(ABC, Generic[_Answer]):
    """Each method makes its request, and returns what `_answer` makes of that."""

    @abstractmethod
    def _answer(self, request: Request, on_progress: _OnProgress) -> _Answer: ...

    def solve(self, problem: Problem, **settings: Unpack[Settings]) -> _Answer:
        """The best plan."""
        return self._ask(problem, Request(), settings)

    def evaluate(
        self,
        problem: Problem,
        plan: PlanLike = (),
        *,
        fail: Iterable[str] = (),
        reroute_only: bool = False,
        **settings: Unpack[Settings],
    ) -> _Answer:
        """A plan's objective under the threat or, with `fail`, the total of that disruption."""
        question = _make(Evaluate, plan=_plan(plan), failed=fail, reroute_only=reroute_only)
        return self._ask(problem, Request(evaluate=question), settings)

    def sweep(
        self,
        problem: Problem,
        *,
        budgets: Iterable[float] = (),
        attacks: Iterable[float] = (),
        congestion: Iterable[Congestion] = (),
        normal_weights: Iterable[float] = (),
        **settings: Unpack[SearchSettings],
    ) -> _Answer:
        """The best plan at every combination of the values, in `Result.frontier`."""
        question = _make(
            Sweep,
            budgets=budgets,
            attacks=attacks,
            congestion=congestion,
            normal_weights=normal_weights,
        )
        return self._ask(problem, Request(sweep=question), settings)

    def rank(
        self,
        problem: Problem,
        plan: PlanLike = (),
        *,
        count: int | None = None,
        **settings: Unpack[Settings],
    ) -> _Answer:
        """The worst attacks on a plan and each asset's criticality, in `Result.ranking`."""
        return self._ask(problem, Request(rank=Rank(plan=_plan(plan), count=count)), settings)

    def compare(self, problem: Problem, plan: PlanLike, **settings: Unpack[Settings]) -> _Answer:
        """The best plan, with the given one in `Result.compared`."""
        return self._ask(problem, Request(compare=Compare(plan=_plan(plan))), settings)

    def stress(
        self, problem: Problem, plan: PlanLike = (), **settings: Unpack[Settings]
    ) -> _Answer:
        """What each asset's and group's failure does alone under a plan, in `Result.stress`."""
        return self._ask(problem, Request(stress=Stress(plan=_plan(plan))), settings)

    def _ask(self, problem: Problem, question: Request, settings: Mapping[str, Any]) -> _Answer:
        if not isinstance(problem, Problem):
            message = f"give a Problem, such as stockade.load(path) returns, not {problem!r:.60}"
            raise InvalidInputError([Violation(("problem",), "", message)])
        if unknown := sorted(settings.keys() - Settings.__annotations__.keys()):
            known = ", ".join(Settings.__annotations__)
            hint = "use stockade.Local(workers=N)" if "workers" in unknown else f"there are {known}"
            raise TypeError(f"unknown keyword {unknown[0]!r}; {hint}")
        options = dict(settings)
        on_progress = options.pop("on_progress", None)
        request = coerce(replace(question, options=Options(**options)), Request)
        return self._answer(replace(request, problem=coerce(problem, Problem)), on_progress)


class Solver(Questions[Result]):
    """Each method blocks until it has a `Result`. The first Ctrl-C returns the best so far."""

    @abstractmethod
    def run(
        self,
        request: Request,
        on_progress: Callable[[Progress], None] | None = None,
        stop_reason: Callable[[], str | None] | None = None,
    ) -> Result:
        """Answers `request`, or stops with its best plan once `stop_reason` returns a reason."""

    def _answer(self, request: Request, on_progress: _OnProgress) -> Result:
        with stop_on_interrupt() as stop_reason:
            return self.run(request, on_progress, stop_reason)


def _make(kind: type, **fields: object) -> Any:
    """Any iterable will do for a tuple here, since `_ask` coerces the whole request."""
    return kind(**fields)


def _labelled(plan: Any) -> PlanLike:
    """A Series of levels by id is a dict. One of truths, or with no labels, is a list."""
    if is_frame(plan):
        message = 'give a column of ids, as frame["id"], or of levels by id, not a data frame'
        raise InvalidInputError([Violation(("plan",), "", message)])
    if plan.dtype == bool or (plan.index.dtype.kind in "iu" and plan.index.name is None):
        return coerce(plan, tuple[str, ...], ("plan",))
    return dict(plan.dropna().items())


def _plan(plan: PlanLike) -> Plan:
    if is_series(plan) or is_frame(plan):
        plan = _labelled(plan)
    if isinstance(plan, Plan):
        return plan
    if isinstance(plan, Mapping):
        return Plan(protect=tuple(Protected(id=id, level=level) for id, level in plan.items()))
    if not isinstance(plan, Iterable):
        message = f"give a Plan, such as result.plan, or the ids to protect, not {plan!r:.60}"
        raise InvalidInputError([Violation(("plan",), "", message)])
    return Plan(
        protect=tuple(Protected(id=id) for id in ([plan] if isinstance(plan, str) else plan))
    )
