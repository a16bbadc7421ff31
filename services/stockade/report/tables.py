"""The tables about one plan and its worst disruption, as text in rows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from stockade.model.outcome import Load, Outcome, Shortage
from stockade.model.result import Criterion, Measure, Result, Termination
from stockade.report import terms
from stockade.report.words import capitalized, column, counted, number, percent

_NOT_THE_OBJECTIVE = "Before the objective's fixed costs, weights and probabilities, if any."
_COST_PARTS: dict[str, Callable[[Outcome], float]] = {
    "Transport": lambda outcome: outcome.transport_cost,
    "Lost sales": lambda outcome: outcome.lost_sales_cost,
    "Congestion": lambda outcome: outcome.congestion_cost,
    "Recovery": lambda outcome: outcome.recovery_cost,
}

_STOCKS_PER_ROW = 4


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    # "<" or ">" for each column.
    align: str
    rows: Sequence[Sequence[str]]
    note: str = ""
    # For each row, a share from 0 to 1 that a page draws as a bar.
    bars: Sequence[float] = ()

    def first(self, most: int) -> "Table":
        if len(self.rows) <= most:
            return self
        rest = f"And {counted(len(self.rows) - most, 'more row')}; --output saves them all."
        note = f"{self.note} {rest}".strip()
        return replace(self, rows=self.rows[:most], bars=self.bars[:most], note=note)

    def without_blank_columns(self) -> "Table":
        kept = [at for at in range(len(self.header)) if any(row[at] for row in self.rows)]
        return replace(
            self,
            header=[self.header[at] for at in kept],
            align="".join(self.align[at] for at in kept),
            rows=[[row[at] for at in kept] for row in self.rows],
        )


def outcomes(result: Result) -> dict[str, Outcome]:
    """The undisrupted and the disrupted outcome, as far as they are known, by name."""
    worst = result.worst_case
    if result.setting.criterion is Criterion.NO_THREAT:
        named = {"No disruption": worst or result.normal}
    else:
        named = {"No disruption": result.normal, capitalized(terms.disruption_name(result)): worst}
    return {name: outcome for name, outcome in named.items() if outcome}


def cost_parts(result: Result) -> dict[str, list[float]]:
    """Each part's cost in each of the outcomes."""
    names = {} if result.setting.horizon is None else {"Transport": "Making and moving"}
    shown = outcomes(result).values()
    return {names.get(name, name): list(map(part, shown)) for name, part in _COST_PARTS.items()}


def plan_table(result: Result) -> Table:
    plan = result.plan
    protected = {item.id: item for item in plan.protect}
    secured: dict[str, list[str]] = {}
    for item in plan.secured:
        secured.setdefault(item.id, []).append(f"{number(item.units)} {item.product}".strip())
    opened = set(plan.open)
    rows = [
        (
            id,
            "open" if id in opened else "",
            protected[id].level if id in protected else "",
            number(protected[id].cost) if id in protected and not line else "",
            "; ".join(secured.get(id, ())[line : line + _STOCKS_PER_ROW]),
        )
        for id in dict.fromkeys((*plan.open, *protected, *secured))
        for line in range(0, len(secured.get(id, ())) or 1, _STOCKS_PER_ROW)
    ]
    header = (
        "Asset",
        "Design",
        "Protection level",
        "Level's cost",
        "Secured units" if result.setting.horizon is None else "Extra stock",
    )
    return Table("The plan", header, "<<<>>", rows).without_blank_columns()


def cost_table(result: Result) -> Table:
    named = outcomes(result)
    shown = list(named.values())
    total = capitalized(terms.measure_name(result))
    lines: dict[str, Sequence[float | None]] = {total: [outcome.cost for outcome in shown]}
    if result.setting.measure is Measure.COST:
        lines = {
            **{name: costs for name, costs in cost_parts(result).items() if any(costs)},
            "Operating cost": lines[total],
            "Units served": [outcome.units_served for outcome in shown],
            "Units lost": [outcome.units_lost for outcome in shown],
            "Mean unit cost": [
                each.mean_distance for each in shown if result.setting.horizon is None
            ],
            "Largest load / smallest": [outcome.flow_ratio for outcome in shown],
        }
    rows = [
        (name, *("" if value is None else number(value) for value in values))
        for name, values in lines.items()
        if any(value is not None for value in values)
    ]
    title = "Cost split" if result.setting.measure is Measure.COST else total
    apart = (
        shown
        and not result.stress
        and result.setting.target is None
        and not math.isclose(shown[-1].cost, result.objective, rel_tol=1e-5)
    )
    note = _NOT_THE_OBJECTIVE if apart and result.termination is Termination.OPTIMAL else ""
    return Table(title, ("", *named), "<" + ">" * len(named), rows, note)


def moves_table(result: Result) -> Table:
    redesign = result.worst_case.redesign if result.worst_case else None
    opened = redesign.backup_sites if redesign else ()
    rows = [
        (
            move.source,
            move.target + (" (opens)" if move.target in opened else ""),
            number(move.capacity),
            number(move.cost),
        )
        for move in (redesign.moves if redesign else ())
    ]
    return Table("Recovery plan", ("Move from", "To", "Capacity", "Moving cost"), "<<>>", rows)


def period_names(outcome: Outcome) -> list[str]:
    """A chain's periods are stretches of time."""
    ends = [period.end for period in outcome.periods]
    return [
        str(at + 1) if end is None else f"{number(start or 0)} to {number(end)}"
        for at, (start, end) in enumerate(zip([0.0, *ends], ends, strict=False))
    ]


def period_table(outcome: Outcome) -> Table:
    periods = outcome.periods if len(outcome.periods) > 1 else ()
    rows = zip(
        period_names(outcome)[: len(periods)],
        column([period.served for period in periods]),
        column([period.lost for period in periods]),
        column([period.cost for period in periods]),
        strict=True,
    )
    return Table("Recovery by period", ("Period", "Served", "Lost", "Cost"), "<>>>", list(rows))


def load_table(result: Result) -> Table:
    named = outcomes(result)
    last = next(reversed(named.values()), Outcome())
    by_id = [{load.id: sum(load.units) for load in each.loads} for each in named.values()]
    notes = {item.id: "protected" for item in result.plan.protect}
    notes |= {id: f"{notes[id]}, hit" if id in notes else "hit" for id in last.failed}
    ids = list(dict.fromkeys(id for loads in by_id for id in loads))
    ids.sort(key=lambda id: (id not in notes, -max(loads.get(id, 0) for loads in by_id)))
    units = [[loads.get(id, 0) for id in ids] for loads in by_id]
    uses = {load.id: _use(load) for load in last.loads}
    rows = zip(
        [f"{id} ({notes[id]})" if id in notes else id for id in ids],
        *map(column, units),
        [uses.get(id, "") for id in ids],
        strict=True,
    )
    return Table(
        "Load on each site",
        ("Site", *named, "Capacity used"),
        "<" + ">" * (len(named) + 1),
        list(rows),
        note="Units over all periods." if len(last.periods) > 1 else "",
    ).without_blank_columns()


def shortage_table(outcome: Outcome) -> Table:
    short = sorted(outcome.shortages, key=lambda item: -sum(item.units))
    units = [sum(item.units) for item in short]
    rows = [
        (item.id, item.product, _when(item, outcome), lost)
        for item, lost in zip(short, column(units), strict=True)
    ]
    header = "Demand", "Product", "When", "Units lost"
    return Table("Who goes short", header, "<<<>", rows, bars=shares(units)).without_blank_columns()


def _when(short: Shortage, outcome: Outcome) -> str:
    times = [0.0, *(period.end for period in outcome.periods if period.end is not None)]
    periods = [at for at, units in enumerate(short.units) if units]
    if len(times) == 1 or not periods:
        return ""
    return f"{number(times[periods[0]])} to {number(times[periods[-1] + 1])}"


def shares(values: Sequence[float]) -> list[float]:
    """Each value as a share of the largest finite one."""
    largest = max(filter(math.isfinite, values), default=0.0)
    return [min(1.0, max(0.0, value / largest)) if largest > 0 else 0.0 for value in values]


def _use(load: Load) -> str:
    capacity = sum(load.capacity)
    return percent(sum(load.units) / capacity) if 0 < capacity < math.inf else ""
