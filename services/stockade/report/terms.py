"""What a result's quantities and plans are called."""

from collections.abc import Sequence

from stockade.model.plan import Plan, Protected
from stockade.model.result import Criterion, Measure, Question, Result, SweepPoint, Termination
from stockade.report.words import counted, listed, number

_MOST_LEVELS = 3
_MEASURES = {
    Measure.UNCOVERED_DEMAND: "uncovered demand",
    Measure.PATH_COST: "path cost",
    Measure.FLOW: "flow",
}
_CRITERIA = {
    Criterion.WORST_ATTACK: "worst-case {}",
    Criterion.WORST_CASE: "worst-case {}",
    Criterion.EXPECTED: "expected {}",
    Criterion.REGRET: "largest regret",
    Criterion.RELATIVE_REGRET: "largest relative regret",
    Criterion.CVAR: "tail {} (CVaR)",
}
_STATUSES = {
    Termination.OPTIMAL: "optimal",
    Termination.LIMIT: "stopped early",
    Termination.HEURISTIC: "heuristic",
    Termination.ESTIMATED: "estimated",
    Termination.INFEASIBLE: "infeasible",
}


def measure_name(result: Result) -> str:
    return _MEASURES.get(result.setting.measure, "cost")


def objective_name(result: Result) -> str:
    if result.setting.question is Question.STRESS:
        return "largest exposure"
    return problems_objective_name(result) if result.setting.target is None else "least spend"


def problems_objective_name(result: Result) -> str:
    measure = measure_name(result)
    if result.enumeration:
        return f"{measure} of the tree's attack"
    if result.setting.criterion is Criterion.WORST_ATTACK and result.scenarios:
        return f"mean worst-case {measure}"
    return _CRITERIA.get(result.setting.criterion, "{}").format(measure)


def disruption_name(result: Result) -> str:
    """What `result.worst_case` is the outcome of."""
    if result.setting.criterion is Criterion.GIVEN_DISRUPTION:
        return "worst failure" if result.setting.question is Question.STRESS else "disruption"
    if result.enumeration:
        return "tree's attack"
    name = (
        "worst attack" if result.setting.criterion is Criterion.WORST_ATTACK else "worst scenario"
    )
    proved = result.termination in (Termination.OPTIMAL, Termination.INFEASIBLE)
    return name if proved else f"{name} found"


def status_name(termination: Termination) -> str:
    return _STATUSES.get(termination, "unknown")


def plan_is_given(result: Result) -> bool:
    return result.setting.question in (Question.EVALUATE, Question.RANK, Question.STRESS)


def plan_steps(plan: Plan, most: int = 8) -> list[tuple[str, str]]:
    """Each verb of the plan with its objects, such as ("open", "A and B")."""
    secured = [
        f"{counted(item.units, 'unit')}{f' of {item.product}' * bool(item.product)} at {item.id}"
        for item in plan.secured
    ]
    steps = (
        ("open", plan.open, listed(plan.open, most)),
        ("protect", plan.protect, _protected_names(plan.protect, most)),
        (
            "stock" if any(item.product for item in plan.secured) else "secure",
            secured,
            listed(secured, most),
        ),
    )
    return [(verb, objects) for verb, items, objects in steps if items]


def plan_name(plan: Plan, most: int = 12) -> str:
    """For a table's cell."""
    steps = plan_steps(plan, most)
    if [verb for verb, _ in steps] == ["protect"]:
        return steps[0][1]
    return "; ".join(" ".join(step) for step in steps) or "nothing"


def swept_values(point: SweepPoint) -> dict[str, str]:
    """The point's settings, by the name of each."""
    curve = point.congestion
    values = {
        "attacks": None if point.attacks is None else number(point.attacks),
        "congestion": curve and f"{number(curve.weight)} × flow^{number(curve.exponent)}",
        "normal weight": None if point.normal_weight is None else number(point.normal_weight),
        "budget": None if point.budget is None else number(point.budget),
    }
    return {name: value for name, value in values.items() if value}


def _protected_names(items: Sequence[Protected], most: int) -> str:
    by_level: dict[str, list[str]] = {}
    for item in items:
        by_level.setdefault(item.level, []).append(item.id)
    if by_level.keys() <= {"", "harden"}:
        return listed([item.id for item in items], most)
    if len(by_level) > _MOST_LEVELS or len(by_level) == len(items) > 1:
        return listed([f"{item.id} (level {item.level})" for item in items], most)
    return "; ".join(f"{listed(ids, most)} at level {level}" for level, ids in by_level.items())
