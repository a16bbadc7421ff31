"""The tables that set several plans or disruptions side by side."""

from stockade.model.result import Candidate, Criterion, Measure, Result, Termination
from stockade.report import frontier, terms
from stockade.report.objectives import change, is_priced, objective_text, value_of
from stockade.report.tables import Table, shares
from stockade.report.words import capitalized, duration, listed, number, percent

_MOST_ROWS = 25


def study_tables(result: Result) -> list[Table]:
    """What the question asked for, beyond the best plan."""
    if result.frontier:
        return [_frontier(result)]
    ranked = {str(place): plan for place, plan in enumerate(result.alternatives, 1)}
    tables = (
        _plans("The given plan beside the best", result, _compared(result)),
        _plans("The best distinct plans", result, ranked),
        _attacks(result),
        _criticality(result).first(_MOST_ROWS),
        _scenarios(result).first(_MOST_ROWS),
    )
    return [table for table in tables if table.rows]


def iteration_table(result: Result, most: int) -> Table:
    """Up to `most` evenly spread iterations, with the first and the last."""
    count = len(result.iterations)
    kept = sorted({round(step * (count - 1) / (most - 1)) for step in range(most)}) if count else []
    rows = [
        (
            str(at + 1),
            duration((step := result.iterations[at]).seconds),
            *(objective_text(result, value) for value in (step.objective, step.bound)),
        )
        for at in kept
    ]
    return Table("Bounds by iteration", ("Iteration", "Time", "Best plan", "Bound"), "<>>>", rows)


def _frontier(result: Result) -> Table:
    axes = frontier.varied(result.frontier)[::-1]
    points = [point for curve in frontier.curves(result.frontier) for point in curve.points]
    proved = all(point.best.termination is Termination.OPTIMAL for point in points)
    rows = [
        (
            *(terms.swept_values(point).get(axis, "") for axis in axes),
            value_of(result, point.best),
            *(
                "" if value is None else number(value)
                for value in (point.gain_per_unit, point.normal_cost, point.disrupted_cost)
            ),
            "" if proved else terms.status_name(point.best.termination),
            _plan_cell(point.best),
        )
        for point in points
    ]
    header = (
        *map(capitalized, (*axes, terms.objective_name(result))),
        *("Gain per unit", "Undisrupted", "Under the threat", "Status", "Plan"),
    )
    gains = any(point.gain_per_unit is not None for point in points)
    note = "Gain per unit is what each unit bought since the next smaller budget." if gains else ""
    align = ">" * (len(axes) + 4) + "<<"
    return Table("Every point", header, align, rows, note).without_blank_columns()


def _compared(result: Result) -> dict[str, Candidate]:
    if not result.compared:
        return {}
    best = Candidate(
        plan=result.plan,
        termination=result.termination,
        objective=result.objective,
        bound=result.bound,
        failed=result.worst_case.failed if result.worst_case else (),
    )
    return {"Best": best, "Given": result.compared}


def _plans(title: str, result: Result, plans: dict[str, Candidate]) -> Table:
    best = next(iter(plans.values()), Candidate())
    spending = any(each.plan.spent for each in plans.values())
    rows = [
        (
            name,
            value_of(result, each),
            change(each.objective, best.objective)
            if each is not best and is_priced(each) and is_priced(best)
            else "",
            number(each.plan.spent) if spending else "",
            _plan_cell(each),
            listed(each.failed) if each.failed else "",
        )
        for name, each in plans.items()
    ]
    name = capitalized(terms.objective_name(result))
    header = ("", name, "Against best", "Spent", "Plan", "Its worst disruption")
    return Table(title, header, "<>>><<", rows).without_blank_columns()


def _plan_cell(candidate: Candidate) -> str:
    unknown = not is_priced(candidate) and not terms.plan_steps(candidate.plan)
    return "" if unknown else terms.plan_name(candidate.plan)


def _attacks(result: Result) -> Table:
    attacks = result.ranking.attacks if result.ranking else ()
    rows = [
        (str(place), number(attack.total), listed(attack.failed, 20))
        for place, attack in enumerate(attacks, 1)
    ]
    header = ("", capitalized(terms.measure_name(result)), "Hits")
    return Table("The worst attacks", header, "<><", rows)


def _criticality(result: Result) -> Table:
    assets = result.ranking.criticality if result.ranking else ()
    return Table(
        "Criticality of each asset alone",
        ("Asset", f"{capitalized(terms.measure_name(result))} if hit", "Harm"),
        "<>>",
        [(asset.id, number(asset.total), number(asset.harm)) for asset in assets],
        bars=shares([asset.harm for asset in assets]),
    )


def _scenarios(result: Result) -> Table:
    sign = 1 if result.setting.measure is Measure.FLOW else -1
    ordered = sorted(result.scenarios, key=lambda each: sign * each.total)
    rows = [
        (each.id, percent(each.probability), number(each.total), listed(each.failed))
        for each in ordered
    ]
    sizes = result.setting.criterion is Criterion.WORST_ATTACK
    title = "The worst attack of each size" if sizes else "Scenarios, worst first"
    header = ("Size" if sizes else "Scenario", "Probability", "Total", "Hits")
    return Table(title, header, "<>><", rows).without_blank_columns()
