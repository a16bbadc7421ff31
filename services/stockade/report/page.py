"""A result as one HTML page, with no scripts and nothing to fetch."""

import re
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import jinja2

from stockade.files.saving import write_file
from stockade.model.outcome import Outcome
from stockade.model.result import Criterion, Measure, Result, Termination
from stockade.report import charts, frontier, proof, stress, studies, summary, tables, terms
from stockade.report.drawing.canvas import WIDTH
from stockade.report.drawing.scene import scene_of
from stockade.report.objectives import change, is_priced, reference_value, value_of
from stockade.report.words import capitalized, number, printable

_ITERATIONS, _LATE = 10, 12
# A warning's last clause may tell which flag to type, and whoever reads a report has no command.
_FLAG_ADVICE = re.compile(r"(\. Give|; to [a-z ]+, (give|map it with)) --(column|sheet) .*")


class _Figure(NamedTuple):
    name: str
    value: str
    note: str = ""


def write_report(result: Result, path: str | PathLike[str]) -> None:
    """Writes the result as a self-contained HTML page."""
    write_file(Path(path), report_html(result).encode())


def report_html(result: Result) -> str:
    worst = result.worst_case or Outcome()
    return _template().render(
        result=result,
        width=WIDTH,
        headline=summary.headline(result),
        findings=summary.findings(result),
        figures=_figures(result),
        warnings=[_FLAG_ADVICE.sub("", warning) for warning in result.warnings],
        badge=proof.badge(result),
        proof=proof.proof(result),
        last_point=_last_point(result),
        frontier_charts=charts.frontier_charts(result),
        study_tables=studies.study_tables(result),
        exposures=stress.exposure_table(result).first(25),
        late=stress.late_table(result).first(_LATE),
        survival_chart=charts.survival_chart(result, _LATE),
        scene=scene_of(result),
        plan=tables.plan_table(result),
        moves=tables.moves_table(result),
        costs=tables.cost_table(result),
        cost_chart=charts.cost_chart(result),
        periods=tables.period_table(worst).first(24),
        period_chart=charts.period_chart(worst),
        loads=tables.load_table(result).first(25),
        shortages=tables.shortage_table(worst).first(20),
        bounds_chart=charts.bounds_chart(result),
        iterations=studies.iteration_table(result, _ITERATIONS),
    )


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("stockade.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_finalized,
    )
    return environment.get_template("page.html")


def _finalized(value: object) -> object:
    """Every float in a template is a coordinate. Markup from macros passes as it is."""
    if isinstance(value, float):
        return f"{value:.1f}"
    return printable(value) if type(value) is str else value


def _figures(result: Result) -> list[_Figure]:
    if result.frontier or result.termination is Termination.INFEASIBLE:
        return []
    if not summary.has_plan(result):
        return []
    figures = [_Figure(capitalized(terms.objective_name(result)), value_of(result, result))]
    if result.reached is not None:
        name = capitalized(terms.problems_objective_name(result))
        figures.append(_Figure(name, number(result.reached)))
    bare = result.unprotected if result.plan.protect or result.plan.secured else None
    for name, other in (("With the given plan", result.compared), ("With no protection", bare)):
        if other and result.setting.target is None:
            priced = is_priced(other) and is_priced(result)
            note = change(other.objective, result.objective) if priced else ""
            figures.append(_Figure(name, reference_value(result, other), note))
    if result.normal and result.setting.criterion is not Criterion.NO_THREAT:
        costed = result.setting.measure is Measure.COST
        note = "operating cost" if costed else terms.measure_name(result)
        figures.append(_Figure("With no disruption", number(result.normal.cost), note))
    if result.plan.fixed_cost:
        figures.append(_Figure("Spent on opening", number(result.plan.fixed_cost)))
    if result.plan.spent and result.setting.target is None:
        budget = result.setting.budget
        note = "" if budget is None else f"of {number(budget)}"
        figures.append(_Figure("Spent on protection", number(result.plan.spent), note))
    return figures


def _last_point(result: Result) -> str:
    values = terms.swept_values(result.frontier[-1]) if result.frontier else {}
    return ", ".join(frontier.setting_name(result.frontier[-1], axis) for axis in values)
