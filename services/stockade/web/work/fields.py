"""What a form's fields say: how to read the problem, and what to ask of it."""

import dataclasses
from pathlib import Path
from typing import Any

from stockade.files.decoding import Decoder, Document
from stockade.files.faults import printable, quoted, remark
from stockade.files.json_text import parse_json
from stockade.files.number_lists import parse_numbers
from stockade.files.options import ReadOptions
from stockade.files.scalars import UnfitValueError, to_scalar
from stockade.files.schema import fields_of, nearest
from stockade.model.errors import InvalidInputError, Violation
from stockade.model.request import Method, Options, Request
from stockade.model.validation.request import QUESTIONS
from stockade.web.work.form import Form

SOURCES = ("file", "example", "job")
_READING = ("column", "sheet", "decimal", "encoding", "two_way", "undirected", "goal")
_NETWORKS = ("source", "sink", "lost_sale_cost", "trips")
_LISTS = {"budgets": "budgets", "attack_sizes": "attacks", "normal_weights": "normal_weights"}
# The questions that each field belongs to.
_OWNERS = {
    "plan": ("evaluate", "rank", "compare", "stress"),
    "fail": ("evaluate",),
    "reroute_only": ("evaluate",),
    "count": ("rank",),
} | dict.fromkeys(_LISTS, ("sweep",))
FIELDS = (
    *SOURCES,
    *_READING,
    *_NETWORKS,
    "question",
    *fields_of(Options),
    *_OWNERS,
    "name",
    "label",
    "priority",
)


class Fields:
    """Goes on after a fault, so that one answer names them all. `check` raises them."""

    def __init__(self, form: Form) -> None:
        self.form = form
        self._violations: list[Violation] = []
        for name in form:
            if name not in FIELDS:
                meant = nearest(name, FIELDS)
                fix = f'did you mean "{meant}"?' if meant else "/openapi.json lists the fields"
                self._violations.append(remark("body", f"has no field {quoted(name)}; {fix}"))

    def check(self) -> None:
        if self._violations:
            raise InvalidInputError(self._violations)

    def fault(self, name: str, message: str) -> None:
        self._violations.append(Violation((), "", message, "--" + name.replace("_", "-")))

    def texts(self, name: str) -> list[str]:
        try:
            return [part.data.decode() for part in self.form.get(name, ())]
        except UnicodeDecodeError:
            self.fault(name, "is not text; send it as UTF-8")
            return []

    def one(self, name: str, kind: type = str) -> Any:
        """None if it is absent."""
        texts = self.texts(name)
        if texts[1:]:
            self.fault(name, "is given twice; keep one")
        try:
            return to_scalar(texts[0], kind, lenient=False) if texts else None
        except UnfitValueError as error:
            return self.fault(name, str(error))

    def read_options(self) -> ReadOptions:
        try:
            return ReadOptions(
                encoding=self.one("encoding"),
                decimal=self.one("decimal"),
                two_way=bool(self.one("two_way", bool)),
                undirected=bool(self.one("undirected", bool)),
                goal=self.one("goal"),
                sources=tuple(self.texts("source")),
                sinks=tuple(self.texts("sink")),
                lost_sale_cost=self.one("lost_sale_cost", float),
                columns=self._pairs("column"),
                sheets=self._pairs("sheet"),
            )
        except InvalidInputError as error:
            self._violations += error.violations
            return ReadOptions()

    def question(self) -> Request:
        """A request that lacks only its problem."""
        asked = self.one("question") or "solve"
        if asked not in ("solve", *QUESTIONS):
            self.fault("question", f"is {quoted(asked)}; give solve, {', '.join(QUESTIONS)}")
            return Request()
        for name, owners in _OWNERS.items():
            if name in self.form and asked not in owners:
                self.fault(name, f"is for {' or '.join(owners)}; drop it, or ask that question")
        if asked == "compare" and "plan" not in self.form:
            self.fault("plan", "is missing; give the plan to compare with the best one")
        decoder = Decoder()
        request = decoder.decode({} if asked == "solve" else {asked: self._details(asked)}, Request)
        self._violations += decoder.violations
        return dataclasses.replace(request, options=self._options())

    def _details(self, asked: str) -> Document:
        given = {
            "plan": self._plan(),
            "fail": self.texts("fail"),
            "reroute_only": self.one("reroute_only", bool),
            "count": self.one("count", int),
        } | {name: self._numbers(name) for name in _LISTS}
        names = _LISTS | {"fail": "failed"}
        return {
            names.get(name, name): value for name, value in given.items() if asked in _OWNERS[name]
        }

    def _options(self) -> Options:
        given: Document = {
            name: self._method() if name == "method" else self.one(name, field.kind)
            for name, field in fields_of(Options).items()
        }
        return Options(**{name: value for name, value in given.items() if value is not None})

    def _method(self) -> Method | None:
        text = self.one("method") or "unspecified"
        if (name := text.upper().removeprefix("METHOD_")) not in Method.__members__:
            self.fault("method", f"is {quoted(text)}; give exact or enumerate")
        return Method.__members__.get(name)

    def _plan(self) -> object:
        try:
            return parse_json(text, Path("--plan")).document if (text := self.one("plan")) else None
        except InvalidInputError as error:
            self._violations += error.violations
            return None

    def _numbers(self, name: str) -> list[float]:
        try:
            lists = (word for text in self.texts(name) for word in text.split())
            return [value for word in lists for value in parse_numbers(word)]
        except ValueError as error:
            self.fault(name, printable(str(error)))
            return []

    def _pairs(self, name: str) -> tuple[tuple[str, str], ...]:
        pairs = []
        for text in self.texts(name):
            key, _, target = text.rpartition("=")
            if key.strip():
                pairs.append((key, target))
            else:
                self.fault(name, f"{quoted(text)} needs an =, as in Qty=demand or Notes=ignore")
        return tuple(pairs)
