"""Names beside the marks, as many as fit without overlapping."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from stockade.report.drawing.canvas import WIDTH, Canvas
from stockade.report.drawing.marks import Mark

_CHARACTER_WIDTH, _HEIGHT = 6.6, 13.0
_LONGEST = 18
_MOST_LABELS = 26
# A kind that is not here is never named on a crowded drawing.
_RANKS = {"protected": 0, "backup": 0, "terminal": 1, "site": 2}
_FEW_MARKS = 30
_MOST_ORDINARY_SITES = 9

# Left, top, right and bottom.
Box = tuple[float, float, float, float]


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    anchor: str
    text: str
    mark: Mark


def labels(marks: Sequence[Mark], canvas: Canvas) -> list[Label]:
    if canvas.columns:
        return [_outside(mark) for mark in marks]
    # The places at an arc's ends name it better than its id does.
    named = [
        mark
        for mark in marks
        if (mark.hit or mark.kind in _RANKS or len(marks) <= _FEW_MARKS) and mark.kind != "arc"
    ]
    if sum(mark.kind == "site" for mark in named) > _MOST_ORDINARY_SITES:
        named = [mark for mark in named if mark.hit or mark.kind != "site"]
    named.sort(key=lambda mark: (not mark.hit, _RANKS.get(mark.kind, len(_RANKS)), -mark.size))
    notable = [_box(mark) for mark in marks if _is_notable(mark)]
    ordinary = [_box(mark) for mark in marks if mark.kind in _RANKS or len(marks) <= _FEW_MARKS]
    written: list[Box] = []
    found: dict[str, Label] = {}
    for mark in named[: 3 * _MOST_LABELS]:
        # A notable place is named even at the price of covering an ordinary one.
        tiers = [ordinary, notable] if _is_notable(mark) else [ordinary]
        fitting = (
            (label, box)
            for avoided in tiers
            for label, box in _positions(mark, canvas.layers)
            if box[0] >= 0 and box[1] >= 0 and box[2] <= WIDTH and box[3] <= canvas.height
            if not any(_overlap(box, other) for other in (*written, *notable, *avoided))
        )
        if mark.name not in found and len(found) < _MOST_LABELS and (fit := next(fitting, None)):
            found[mark.name] = fit[0]
            written.append(fit[1])
    return list(found.values())


def _is_notable(mark: Mark) -> bool:
    return mark.hit or mark.kind in ("protected", "backup", "arc")


def _outside(mark: Mark) -> Label:
    if mark.kind == "customer":
        return Label(mark.x + 13, mark.y + 4, "start", _shortened(mark.name, 22), mark)
    return Label(mark.x - 11, mark.y + 4, "end", _shortened(mark.name, _LONGEST), mark)


def _positions(mark: Mark, above_first: bool) -> Iterator[tuple[Label, Box]]:
    text = _shortened(mark.name, _LONGEST)
    width, gap = _CHARACTER_WIDTH * len(text), mark.size + 3.5
    above, below = -gap - _HEIGHT / 2, gap + _HEIGHT / 2
    beside = [("start", gap, 0.0), ("end", -gap, 0.0)]
    over = [("middle", 0.0, above), ("middle", 0.0, below)]
    for anchor, dx, dy in (
        *(over + beside if above_first else beside + over),
        *(("start", -gap, above), ("end", gap, above), ("start", -gap, below), ("end", gap, below)),
        *(("start", gap, -8), ("end", -gap, -8), ("start", gap, 8), ("end", -gap, 8)),
    ):
        x, y = mark.x + dx, mark.y + dy
        left = x - width * {"start": 0, "middle": 0.5, "end": 1}[anchor]
        box = left, y - _HEIGHT / 2, left + width, y + _HEIGHT / 2
        yield Label(x, y + 4, anchor, text, mark), box


def _shortened(name: str, most: int) -> str:
    return name if len(name) <= most else name[: most - 1] + "…"


def _box(mark: Mark) -> Box:
    return mark.x - mark.size, mark.y - mark.size, mark.x + mark.size, mark.y + mark.size


def _overlap(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
