"""A result as sheets: its plans, a summary of single values, and a table for each list."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import Any

from stockade.files.tables.cells import Cell
from stockade.files.tables.layout import leaves_of
from stockade.files.tables.output import Page, numbered
from stockade.files.tables.problem_pages import value_at
from stockade.model.plan import Protected, Secured
from stockade.model.result import Candidate, Result

# These only repeat the problem, for a report to draw.
_LEFT_OUT = (("setting", "places"), ("setting", "links"))
_SENTENCES = ("warnings", "assumptions")
_LISTS = {
    "_".join(column.path): column
    for column in leaves_of(Result)
    if column.field.is_message and column.field.repeated and column.path not in _LEFT_OUT
    if column.field.kind not in (Protected, Secured) or column.path[0] == "plan"
}
RESULT_SHEETS = ("summary", "plans", *_LISTS)


def result_pages(result: Result) -> list[Page]:
    lists = [
        _table(name, column.field.kind, items)
        for name, column in _LISTS.items()
        if (items := value_at(result, column.path))
    ]
    return [Page("summary", ("field", "value"), list(_summary(result))), _plans(result), *lists]


def main_page(result: Result) -> Page:
    """The one table that answers the question asked."""
    pages = {page.name: page for page in result_pages(result)}
    return next(
        pages[name] for name in ("frontier", "ranking_attacks", "stress", "plans") if name in pages
    )


def _summary(result: Result) -> Iterator[list[Cell]]:
    for column in leaves_of(Result):
        name, value = ".".join(column.path), value_at(result, column.path)
        if value is None or "_".join(column.path) in _LISTS or column.path in _LEFT_OUT:
            continue
        if column.name in _SENTENCES:
            yield from ([name, sentence] for sentence in value)
        elif (column.field.repeated or not column.field.is_message) and _cell(value) != "":
            yield [name, _cell(value)]


def _plans(result: Result) -> Page:
    own = Candidate(
        plan=result.plan,
        termination=result.termination,
        objective=result.objective,
        bound=result.bound,
        failed=result.worst_case.failed if result.worst_case else (),
    )
    named = {"result": own, "compared": result.compared, "unprotected": result.unprotected}
    named |= {f"alternative {at}": one for at, one in enumerate(result.alternatives, 1)}
    plans = {name: plan for name, plan in named.items() if plan}
    table = _table("plans", Candidate, list(plans.values()))
    rows = [[name, *row] for name, row in zip(plans, table.rows, strict=True)]
    return Page("plans", ["plan", *table.titles], rows)


def _table(name: str, kind: type, items: Sequence[object]) -> Page:
    columns: dict[str, list[Cell]] = {}
    for column in leaves_of(kind):
        if column.field.is_message and not column.field.repeated:
            continue
        title = "_".join(step for step in column.path if step not in ("best", "plan"))
        values = [value_at(item, column.path) for item in items]
        if column.field.repeated and column.field.kind is float:
            longest = max(map(len, values))
            for at, each in enumerate(numbered(title, longest) if longest > 1 else [title]):
                columns[each] = [_cell(one[at]) if at < len(one) else "" for one in values]
        else:
            columns[title] = [_cell(value) for value in values]
    return Page(name, list(columns), list(zip(*columns.values(), strict=True)))


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, StrEnum):
        return value.name.lower()
    if isinstance(value, Protected):
        return f"{value.id}={value.level}"
    if isinstance(value, Secured):
        return f"{value.id}{':' * bool(value.product)}{value.product}={value.units:.12g}"
    if isinstance(value, tuple | list):
        return "; ".join(str(_cell(item)) for item in value)
    return value if isinstance(value, str | int) else float(value)
