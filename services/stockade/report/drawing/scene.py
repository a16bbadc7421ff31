"""Everything that the page's template needs to draw a result."""

from dataclasses import dataclass, replace

from stockade.model.outcome import Outcome
from stockade.model.result import PlaceKind, Result
from stockade.report.drawing.canvas import Canvas
from stockade.report.drawing.columns import column_canvas
from stockade.report.drawing.geography import map_canvas
from stockade.report.drawing.labels import Label, labels
from stockade.report.drawing.layers import layered_canvas
from stockade.report.drawing.marks import Mark, place_marks
from stockade.report.drawing.strokes import MOST_FLOWS, MOST_LINKS, Lines, Stroke, lane_units
from stockade.report.drawing.tiers import folded
from stockade.report.tables import outcomes


@dataclass(frozen=True)
class Panel:
    title: str
    strokes: list[Stroke]
    marks: list[Mark]
    labels: list[Label]


@dataclass(frozen=True)
class Scene:
    canvas: Canvas
    panels: list[Panel]
    # The kinds of mark and stroke that appear, for the legend.
    kinds: set[str]
    notes: list[str]


def scene_of(result: Result) -> Scene | None:
    places, links = result.setting.places, result.setting.links
    if not places:
        return None
    if (canvas := map_canvas(places)) is None:
        if result.setting.horizon is not None:
            result, note = folded(result)
            links = result.setting.links
            canvas = replace(layered_canvas(result.setting.places, links), note=note)
        elif places[0].kind is PlaceKind.NODE:
            canvas = layered_canvas(places, links)
        else:
            result, canvas = column_canvas(result)
    lines = Lines(result, canvas)
    shown = outcomes(result) or {"The system": Outcome()}
    panels, kinds = [], set()
    for title, outcome in shown.items():
        marks = [*place_marks(result, outcome, canvas), *lines.arc_marks(outcome)]
        strokes = lines.strokes(outcome)
        panels.append(Panel(title, strokes, marks, labels(marks, canvas)))
        kinds |= {stroke.kind for stroke in strokes} | {mark.kind for mark in marks}
        kinds |= {"hit" for mark in marks if mark.hit} | {"short" for mark in marks if mark.short}
    notes = [canvas.note] if canvas.note else []
    if any(len(lane_units(outcome)) > MOST_FLOWS for outcome in shown.values()):
        notes.append(f"Only the {MOST_FLOWS:,} largest flows are drawn.")
    if len(links) > MOST_LINKS:
        notes.append("Idle links are not drawn.")
    if canvas.land:
        notes.append(f"Base map: Natural Earth{', US Census Bureau' if canvas.regions else ''}.")
    return Scene(canvas, panels, kinds, notes)
