"""Every rule on input, in one place for files, RPCs and Python calls."""

from stockade.model.errors import Violation
from stockade.model.problem import Problem
from stockade.model.request import Request
from stockade.model.validation.clashes import check_clashes
from stockade.model.validation.combinations import refused_combinations
from stockade.model.validation.plan import check_plans
from stockade.model.validation.problem import check_problem
from stockade.model.validation.request import check_question
from stockade.model.validation.scope import Scope
from stockade.model.validation.sizes import too_large_to_build, too_large_to_search

__all__ = ["validate_problem", "validate_request"]


def validate_problem(problem: Problem) -> list[Violation]:
    """All faults in the problem's fields or, if they are sound, its refused combinations.

    What only some questions or options would refuse is left to `validate_request`.
    """
    return _faults(Request(problem=problem))


def validate_request(request: Request) -> list[Violation]:
    """The same for a problem and the question asked of it. A search refuses nothing else."""
    return _faults(request) or too_large_to_search(request)


def _faults(request: Request) -> list[Violation]:
    root = Scope()
    check_problem(root, request.problem)
    check_question(root, request)
    # Plans, sizes and combinations are judged against the fields, so those must be sound first.
    if not root.violations:
        check_plans(root, request)
        root.violations += too_large_to_build(request.problem)
        check_clashes(root, request.problem)
        root.violations += refused_combinations(request)
    return root.violations
