"""The symbols for places."""

import math
from collections import defaultdict
from dataclasses import dataclass

from stockade.model.outcome import Outcome
from stockade.model.result import Place, PlaceKind, Result
from stockade.report.drawing.canvas import Canvas, key_of
from stockade.report.words import number

# Past this many, a network's plain junctions are left to its lines.
_MOST_JUNCTIONS = 400


@dataclass(frozen=True, kw_only=True)
class Mark:
    """`kind` is customer, junction, terminal, site, closed, protected, backup, spare or arc."""

    x: float
    y: float
    kind: str
    size: float
    name: str
    title: str = ""
    hit: bool = False
    # The radius of the disc whose area is the unserved share.
    short: float = 0.0


def place_marks(result: Result, outcome: Outcome, canvas: Canvas) -> list[Mark]:
    """Largest customers first and sites last, which is the order of painting."""
    places = [place for place in result.setting.places if key_of(place) in canvas.points]
    kinds = _kinds(result, outcome, places)
    lost: dict[str, float] = defaultdict(float)
    for shortage in outcome.shortages:
        lost[shortage.id] += sum(shortage.units)
    failed = set(outcome.failed)
    loads = {load.id: sum(load.units) for load in outcome.loads}
    largest = max((place.demand for place in places), default=0) or 1
    crowding = min(1.0, max(0.4, math.sqrt(80 / max(1, len(places)))))
    marks = []
    for place, kind in zip(places, kinds, strict=True):
        hit = place.id in failed and kind != "customer"
        if kind == "junction" and len(places) > _MOST_JUNCTIONS and not hit:
            continue
        short, facts = 0.0, []
        if kind == "customer":
            size = crowding * (
                2.4 + (7 if canvas.columns else 10) * math.sqrt(place.demand / largest)
            )
            facts.append(f"demand {number(place.demand)}")
            if lost[place.id] > 1e-9 * place.demand > 0:
                short = size * math.sqrt(min(1.0, lost[place.id] / place.demand))
                facts.append(f"lost {number(lost[place.id])}")
        else:
            size = 3 if kind in ("junction", "spare") else 4.5
            size *= 1 if hit or kind in ("protected", "terminal") else max(0.7, crowding)
            facts += [kind] * (kind in ("protected", "closed")) + ["hit"] * hit
            facts += [f"load {number(loads[place.id])}"] if place.id in loads else []
        x, y = canvas.points[key_of(place)]
        title = f"{place.id}: {', '.join(facts)}" if facts else place.id
        marks.append(
            Mark(x=x, y=y, kind=kind, size=size, name=place.id, title=title, hit=hit, short=short)
        )
    marks.sort(key=lambda mark: (mark.kind != "customer", mark.hit, mark.kind == "protected"))
    return marks


def _kinds(result: Result, outcome: Outcome, places: list[Place]) -> list[str]:
    plan = result.plan
    protected = {item.id for item in plan.protect} | {item.id for item in plan.secured}
    opened = {*plan.open, *(outcome.redesign.backup_sites if outcome.redesign else ())}
    loaded = {load.id for load in outcome.loads}

    def kind_of(place: Place) -> str:
        if place.kind is PlaceKind.CUSTOMER or place.demand:
            return "customer"
        if place.kind is PlaceKind.BACKUP_SITE:
            return "backup" if place.id in opened else "spare"
        if place.candidate and place.id not in opened:
            return "closed"
        if place.id in protected:
            return "protected"
        if place.kind is PlaceKind.FACILITY or place.candidate or place.id in loaded:
            return "site"
        return "terminal" if place.source or place.sink else "junction"

    return list(map(kind_of, places))
