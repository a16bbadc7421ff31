"""The page's charts, as SVG images. None holds a name from the problem."""

import base64
import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stockade.model.outcome import Outcome
from stockade.model.result import Criterion, Exposure, Measure, Result, SweepPoint
from stockade.report import frontier, terms
from stockade.report.objectives import is_priced
from stockade.report.stress import outlasts
from stockade.report.tables import cost_parts, outcomes, period_names
from stockade.report.words import capitalized, percent, short_number

_BLUE, _RED, _AMBER, _PURPLE, _SLATE = "#1b63b0", "#c8372d", "#dd8a0b", "#7a4bb5", "#64788c"
_SERIES = (_BLUE, _AMBER, "#1f8a70", _RED, _PURPLE, _SLATE, "#c2569b", "#7d6608")
_MARKERS = "osD^vPX*"
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "stockade",
    "font.sans-serif": ["Helvetica Neue", "Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 10,
    "text.color": "#1c2733",
    "axes.edgecolor": "#b8c2cc",
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6eaee",
    "xtick.color": "#52606d",
    "ytick.color": "#52606d",
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Chart:
    title: str
    # A data: address, so that the page needs no other file.
    source: str


def cost_chart(result: Result) -> Chart | None:
    named = outcomes(result)
    parts = cost_parts(result)
    used = [name for name, costs in parts.items() if any(costs)]
    if result.setting.measure is not Measure.COST or len(used) < 2:
        return None

    def draw(axes: Axes) -> None:
        starts = [0.0] * len(named)
        rows = [name.replace(" ", "\n", 1) for name in named]
        for (name, costs), color in zip(
            parts.items(), (_SLATE, _RED, _AMBER, _PURPLE), strict=True
        ):
            if name in used and all(map(math.isfinite, costs)):
                axes.barh(rows, costs, 0.6, starts, color=color, label=name)
                starts = [start + cost for start, cost in zip(starts, costs, strict=True)]
        axes.invert_yaxis()
        axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter(_tick)
        axes.grid(axis="x")

    return _chart("Operating cost", draw, height=2.1)


def period_chart(outcome: Outcome) -> Chart | None:
    if len(outcome.periods) < 2:
        return None

    def draw(axes: Axes) -> None:
        counts = range(1, len(outcome.periods) + 1)
        served = [period.served for period in outcome.periods]
        lost = [period.lost for period in outcome.periods]
        axes.bar(counts, served, 0.65, color=_SLATE, label="Served")
        axes.bar(counts, lost, 0.65, served, color=_RED, label="Lost")
        axes.set_xlim(0.4, len(counts) + 0.6)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        timed = outcome.periods[0].end is not None
        if timed:
            axes.set_xticks(counts, period_names(outcome))
        _name_axes(axes, "Time" if timed else "Period", "Units")

    return _chart("Demand served and lost", draw, height=2.6)


def survival_chart(result: Result, numbered: int) -> Chart | None:
    """Those that survive far longer than anything is down stand at the edge."""
    rows = [row for row in result.stress if row.time_to_survive is not None]
    if not rows:
        return None
    longest = max(row.recovery_time or 0.0 for row in rows) or 1.0

    def spot(row: Exposure) -> tuple[float, float]:
        return min(row.time_to_survive or 0.0, 1.5 * longest), row.recovery_time or 0.0

    def draw(axes: Axes) -> None:
        axes.plot([0, 1.1 * longest], [0, 1.1 * longest], color=_SLATE, linewidth=1)
        for name, color, late in (
            ("Recovers in time", _SLATE, False),
            ("Sales are lost", _RED, True),
        ):
            if spots := list(dict.fromkeys(spot(row) for row in rows if outlasts(row) == late)):
                size = 22 if len(rows) < 200 else 7
                xs, ys = zip(*spots, strict=True)
                axes.scatter(xs, ys, s=size, c=color, alpha=0.7, linewidths=0, label=name)
        labelled: list[tuple[float, float]] = []
        for place, row in enumerate([row for row in rows if outlasts(row)][:numbered], 1):
            near = sum(math.dist(spot(row), other) < 0.06 * longest for other in labelled)
            labelled.append(spot(row))
            offset = 3 + 12 * near, 4
            axes.annotate(str(place), spot(row), offset, textcoords="offset points", fontsize=8)
        axes.set(xlim=(-0.03 * longest, 1.55 * longest), ylim=(0, 1.12 * longest))
        _name_axes(axes, "Time to survive (longer ones at the edge)", "Time to recover")

    return _chart("Time to survive against time to recover", draw, height=3.6)


def bounds_chart(result: Result) -> Chart | None:
    steps = result.iterations
    if sum(math.isfinite(step.objective - step.bound) for step in steps) < 2:
        return None

    def draw(axes: Axes) -> None:
        for name, color, values in (
            ("Best plan", _BLUE, [step.objective for step in steps]),
            ("Bound", _AMBER, [step.bound for step in steps]),
        ):
            marker = "o" if len(steps) <= 30 else ""
            counts = range(1, len(steps) + 1)
            axes.step(counts, values, where="post", color=color, label=name, marker=marker, ms=4)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        _name_axes(axes, "Iteration", terms.objective_name(result), result)

    return _chart("Bounds by iteration", draw, height=2.8)


def frontier_charts(result: Result) -> list[Chart]:
    varied = frontier.varied(result.frontier)
    if not varied:
        return []
    axis, name = varied[0], terms.objective_name(result)
    every = frontier.curves(result.frontier)
    curves = every[:: math.ceil(len(every) / len(_SERIES))]
    some = f" ({len(curves)} of {len(every)} curves)" if len(curves) < len(every) else ""

    def plot(x: _Reader, y: _Reader, names: Sequence[str], axes: Axes) -> None:
        for curve, color, marker in zip(curves, _SERIES, _MARKERS, strict=False):
            points = [point for point in curve.points if y(point) is not None]
            xs, ys = list(map(x, points)), list(map(y, points))
            axes.plot(xs, ys, color=color, marker=marker, ms=4.5, label=capitalized(curve.name))
        if names[0] == "congestion":
            axes.tick_params(axis="x", labelrotation=30)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=names[0] == "attacks"))
            axes.xaxis.set_major_formatter(_tick)
        _name_axes(axes, names[0], names[1], result if names[1] == name else None)

    along = _ALONG[axis]
    plots = {f"{capitalized(name)} by {axis}": partial(plot, along, _objective, (axis, name))}
    if any(point.gain_per_unit is not None for point in result.frontier):
        plots["What each unit of budget buys"] = partial(
            plot, along, lambda point: point.gain_per_unit, (axis, "gain per unit")
        )
    if any(point.normal_cost is not None for point in result.frontier):
        plots["Cost against reliability"] = partial(
            plot,
            lambda point: point.normal_cost,
            lambda point: point.disrupted_cost,
            ("undisrupted cost", "cost under the threat"),
        )
    return [_chart(title + some, draw, height=3.4) for title, draw in plots.items()]


_Reader = Callable[[SweepPoint], Any]
_ALONG: dict[str, _Reader] = {
    "budget": lambda point: point.budget,
    "attacks": lambda point: point.attacks,
    "normal weight": lambda point: point.normal_weight,
    "congestion": lambda point: terms.swept_values(point).get("congestion", "none"),
}


def _objective(point: SweepPoint) -> float | None:
    return point.best.objective if is_priced(point.best) else None


def _tick(value: float, _position: float) -> str:
    return short_number(value)


def _name_axes(axes: Axes, x: str, y: str, objective_of: Result | None = None) -> None:
    axes.set(xlabel=capitalized(x), ylabel=capitalized(y))
    relative = objective_of and objective_of.setting.criterion is Criterion.RELATIVE_REGRET
    axes.yaxis.set_major_formatter((lambda value, _: percent(value)) if relative else _tick)
    axes.grid(axis="y")


def _chart(title: str, draw: Callable[[Axes], None], height: float) -> Chart:
    with matplotlib.rc_context():
        # A user's own matplotlibrc must not restyle the page.
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        figure = Figure(figsize=(5.0, height), layout="constrained")
        axes = figure.subplots()
        draw(axes)
        if names := axes.get_legend_handles_labels()[1]:
            columns = max(1, min(len(names), 54 // (max(map(len, names)) + 6)))
            figure.set_figheight(height + 0.2 * ((len(names) - 1) // columns))
            figure.legend(loc="outside upper center", ncols=columns, columnspacing=1.2)
        image = io.BytesIO()
        figure.savefig(image, format="svg", metadata={"Date": None, "Creator": None})
    return Chart(title, "data:image/svg+xml;base64," + base64.b64encode(image.getvalue()).decode())
