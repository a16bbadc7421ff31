"""The lines: links, flows, and moves of capacity."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from stockade.model.outcome import Outcome
from stockade.model.result import Result
from stockade.report.drawing.canvas import Canvas, Point
from stockade.report.drawing.marks import Mark
from stockade.report.words import number

MOST_FLOWS = 3000
MOST_LINKS = 40_000
# Up to this many links are drawn bent, each under its own flow.
_MOST_BENT = 600
_BEND = 0.07

# A source, a target, and in a network the arc's id.
Lane = tuple[str, str, str]


@dataclass(frozen=True)
class Stroke:
    """`kind` is link, guarded, broken, flow, rerouted or move."""

    kind: str
    path: str
    width: float
    title: str = ""
    arrow: str = ""


@dataclass(frozen=True)
class _Curve:
    """Bends to its right, so that opposite and parallel arcs stay apart."""

    start: Point
    end: Point
    bend: float

    def at(self, share: float) -> Point:
        (x, y), (dx, dy) = self.start, self._step
        aside = 2 * share * (1 - share) * self.bend
        return x + share * dx - aside * dy, y + share * dy + aside * dx

    @property
    def path(self) -> str:
        (x, y), (dx, dy) = self.start, self._step
        control = x + dx / 2 - self.bend * dy, y + dy / 2 + self.bend * dx
        return f"M{_text(self.start)}Q{_text(control)} {_text(self.end)}"

    def arrow(self, size: float) -> str:
        length = math.dist(self.start, self.end)
        if length < 5 * size:
            return ""
        (x, y), (dx, dy) = self.at(0.62), (size * part / length for part in self._step)
        corners = (
            (x + 1.4 * dx, y + 1.4 * dy),
            (x - dx - dy, y - dy + dx),
            (x - dx + dy, y - dy - dx),
        )
        return f"M{' '.join(map(_text, corners))}Z"

    @property
    def _step(self) -> Point:
        return self.end[0] - self.start[0], self.end[1] - self.start[1]


def lane_units(outcome: Outcome | None) -> dict[Lane, float]:
    """Summed over periods and commodities."""
    units: dict[Lane, float] = defaultdict(float)
    for flow in outcome.flows if outcome else ():
        units[flow.source, flow.target, flow.arc] += sum(flow.units)
    return dict(units)


class Lines:
    """Draws both outcomes of a result to one scale."""

    def __init__(self, result: Result, canvas: Canvas) -> None:
        self._result, self._points = result, canvas.points
        self._before = lane_units(result.normal)
        units = (*self._before.values(), *lane_units(result.worst_case).values())
        self._largest = max(units, default=0) or 1
        self._widest = 5.5 if len(units) < 400 else 2.5
        self._bend = _BEND * (not canvas.columns and len(result.setting.links) <= _MOST_BENT)
        self._protected = {item.id for item in result.plan.protect}
        self._arcs: dict[str, _Curve] = {}
        parallel: Counter[tuple[str, str]] = Counter()
        for link in result.setting.links:
            ends = link.tail, link.head
            if curve := self._between(*ends, self._bend + 2 * _BEND * parallel[ends]):
                self._arcs[link.id] = curve
            parallel[ends] += 1

    def strokes(self, outcome: Outcome) -> list[Stroke]:
        return [*self._links(outcome), *self._flows(outcome), *self._moves(outcome)]

    def arc_marks(self, outcome: Outcome) -> Iterator[Mark]:
        for id in dict.fromkeys((*sorted(self._protected), *outcome.failed)):
            if id in self._arcs:
                (x, y), hit = self._arcs[id].at(0.4), id in outcome.failed
                title = f"{id}: {'hit' if hit else 'protected'}"
                yield Mark(x=x, y=y, kind="arc", size=3.5, name=id, title=title, hit=hit)

    def _links(self, outcome: Outcome) -> Iterator[Stroke]:
        if 0 < len(self._arcs) <= _MOST_BENT:
            yield Stroke("link", "".join(curve.path for curve in self._arcs.values()), 0.7)
        elif 0 < len(self._arcs) <= MOST_LINKS:
            pairs = {tuple(sorted((curve.start, curve.end))) for curve in self._arcs.values()}
            yield Stroke("link", "".join(f"M{_text(a)} {_text(b)}" for a, b in sorted(pairs)), 0.3)
        for kind, ids, width in (("guarded", self._protected, 9), ("broken", outcome.failed, 2)):
            for id in sorted(self._arcs.keys() & ids):
                yield Stroke(kind, self._arcs[id].path, width, id)

    def _flows(self, outcome: Outcome) -> Iterator[Stroke]:
        network = bool(self._result.setting.links)
        compared = self._result.normal not in (None, outcome)
        largest_first = sorted(lane_units(outcome).items(), key=lambda item: -item[1])
        for lane, units in largest_first[:MOST_FLOWS]:
            source, target, arc = lane
            curve = self._arcs.get(arc) or self._between(source, target, self._bend, not network)
            if curve and curve.start != curve.end:
                before = self._before.get(lane, 0.0)
                grown = compared and units > before + 1e-6 * units
                width = 0.4 + (self._widest - network * 1.5) * math.sqrt(units / self._largest)
                title = f"{source} to {target}: {number(units)}"
                yield Stroke(
                    "rerouted" if grown else "flow",
                    curve.path,
                    width,
                    f"{title} (before: {number(before)})" if compared else title,
                    curve.arrow(2 + width / 1.6) if network else "",
                )

    def _moves(self, outcome: Outcome) -> Iterator[Stroke]:
        for move in outcome.redesign.moves if outcome.redesign else ():
            if curve := self._between(move.source, move.target, -3 * _BEND):
                title = f"{number(move.capacity)} moves from {move.source} to {move.target}"
                yield Stroke("move", curve.path, 2, title, curve.arrow(4))

    def _between(self, a: str, b: str, bend: float, to_customer: bool = False) -> _Curve | None:
        start, end = self._points.get((False, a)), self._points.get((to_customer, b))
        return _Curve(start, end, bend) if start and end else None


def _text(point: Point) -> str:
    return f"{point[0]:.1f},{point[1]:.1f}"
