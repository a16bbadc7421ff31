"""From a question's name and arguments to its request, without asking it."""

from dataclasses import replace
from typing import Any, Literal, get_args

from stockade.api.coercion import coerce
from stockade.api.solver import Questions
from stockade.model.problem import Problem
from stockade.model.request import Request
from stockade.service.rpc.settings import bad_setting

Question = Literal["solve", "evaluate", "sweep", "rank", "compare", "stress"]


class _Drafts(Questions[Request]):
    def _answer(self, request: Request, on_progress: object) -> Request:
        if on_progress:
            raise TypeError("on_progress is an argument of wait")
        return request


def draft(
    problem: Problem | Request, question: Question | None, arguments: dict[str, Any]
) -> Request:
    if isinstance(problem, Request):
        if question:
            raise bad_setting("question", "a request holds its own; give request.problem instead")
        options = replace(problem.options, **arguments)
        request: Request = coerce(replace(problem, options=options), Request)
    elif question in (None, *get_args(Question)):
        request = getattr(_Drafts(), question or "solve")(problem, **arguments)
    else:
        raise bad_setting("question", f"use one of {', '.join(get_args(Question))}")
    return request
