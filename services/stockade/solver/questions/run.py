"""Answers a request, on whatever runs its batches."""

from collections.abc import Callable
from dataclasses import replace

from stockade.model.errors import InvalidInputError
from stockade.model.request import Method, Request
from stockade.model.result import Question, Result
from stockade.model.validation import validate_request
from stockade.solver.batches.control import Control
from stockade.solver.batches.executor import Executor
from stockade.solver.batches.session import Session
from stockade.solver.plans.case import Case
from stockade.solver.questions.enumeration import enumerate_plans
from stockade.solver.questions.evaluate import compare, evaluate
from stockade.solver.questions.rank import rank
from stockade.solver.questions.setting import setting_of
from stockade.solver.questions.solve import solve
from stockade.solver.questions.stress import stress
from stockade.solver.questions.sweep import case_at, sweep
from stockade.solver.questions.target import least_spend
from stockade.solver.questions.warnings import about_problem
from stockade.solver.systems.base import System


def run(
    request: Request,
    executor: Executor,
    control: Control,
    on_built: Callable[[System], None] | None = None,
) -> Result:
    """Raises InvalidInputError for a request that is refused.

    `on_built` gets the problem's system before any batch is sent.
    """
    session = Session(control, request.options.time_limit)
    if violations := validate_request(request):
        raise InvalidInputError(violations)
    case = Case(request.problem, request.options, executor, session)
    if on_built:
        on_built(case.system)
    question, result = _answer(case, request)
    session.report()
    if result.frontier:
        case = case_at(case, result.frontier[-1])
    warnings = (*about_problem(case), *session.warnings, *result.warnings)
    return replace(
        result,
        name=request.problem.name,
        setting=setting_of(
            case, question, bool(request.stress or (request.evaluate and request.evaluate.failed))
        ),
        warnings=(*request.problem.warnings, *warnings),
        stats=session.stats(),
    )


def _answer(case: Case, request: Request) -> tuple[Question, Result]:
    if request.evaluate:
        return Question.EVALUATE, evaluate(case, request.evaluate)
    if request.sweep:
        return Question.SWEEP, sweep(case, request.sweep)
    if request.rank:
        return Question.RANK, rank(case, request.rank)
    if request.compare:
        return Question.COMPARE, compare(case, request.compare)
    if request.stress:
        return Question.STRESS, stress(case, request.stress)
    if request.options.target is not None:
        return Question.SOLVE, least_spend(case, request.options.target)
    if request.options.method == Method.ENUMERATE:
        return Question.SOLVE, enumerate_plans(case)
    return Question.SOLVE, solve(case)
