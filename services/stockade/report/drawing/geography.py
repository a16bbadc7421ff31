"""Places with coordinates, on an equirectangular map that is true at their middle latitude."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from stockade.model.result import Place, PlaceKind
from stockade.report.drawing import basemap
from stockade.report.drawing.basemap import Ring
from stockade.report.drawing.canvas import WIDTH, Canvas, key_of
from stockade.report.words import counted, number

_MARGIN = 34.0
_HEIGHTS = (240.0, 460.0)
_KM_PER_DEGREE = 111.195
# The bundled coasts are too coarse for a view narrower than this, and states too fine for a wider.
_LEAST_KM_FOR_LAND = 300
_MOST_KM_FOR_STATES = 9000
_LEAST_SHARE_LOCATED = 0.8


@dataclass(frozen=True)
class _Projection:
    centre: Ring
    # Pixels per degree of longitude and of latitude.
    zoom: Ring
    size: Ring

    def pixels(self, degrees: Ring) -> Ring:
        return (degrees - self.centre) * self.zoom + self.size / 2


def map_canvas(places: Sequence[Place]) -> Canvas | None:
    """None unless every facility and most other places have coordinates."""
    located = {key_of(place): at for place in places if (at := _degrees(place))}
    missing = [place for place in places if key_of(place) not in located]
    if (
        len(set(located.values())) < 2
        or len(located) < _LEAST_SHARE_LOCATED * len(places)
        or any(place.kind is PlaceKind.FACILITY for place in missing)
    ):
        return None
    degrees = np.array(list(located.values()))
    degrees[:, 0] = _side_by_side(degrees[:, 0])
    projection = _fitted(degrees)
    km = WIDTH / -projection.zoom[1] * _KM_PER_DEGREE
    land = _outline(basemap.countries(), projection) if km >= _LEAST_KM_FOR_LAND else ""
    states = land and km <= _MOST_KM_FOR_STATES
    return Canvas(
        height=round(projection.size[1]),
        points=dict(zip(located, map(tuple, projection.pixels(degrees).tolist()), strict=True)),
        land=land,
        regions=_outline(basemap.us_states(), projection) if states else "",
        scale=None if land else _scale_bar(km),
        note=f"Not drawn: {counted(len(missing), 'place')} with no coordinates." if missing else "",
    )


def _degrees(place: Place) -> tuple[float, float] | None:
    at = place.location
    if at is None or at.longitude is None or at.latitude is None:
        return None
    return (at.longitude, at.latitude) if math.isfinite(at.longitude + at.latitude) else None


def _side_by_side(longitudes: Ring) -> Ring:
    """Cuts the globe at the widest empty gap, so that Fiji lies beside Samoa."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return np.where(longitudes < ordered[gaps.argmax()], longitudes + 360, longitudes)


def _fitted(degrees: Ring) -> _Projection:
    low, high = degrees.min(axis=0), degrees.max(axis=0)
    centre = (low + high) / 2
    stretch = np.array([max(0.2, math.cos(math.radians(centre[1]))), -1.0])
    span = np.maximum((high - low) * np.abs(stretch), 1e-9)
    zoom = ((np.array([WIDTH, _HEIGHTS[1]]) - 2 * _MARGIN) / span).min()
    height = max(_HEIGHTS[0], zoom * span[1] + 2 * _MARGIN)
    return _Projection(centre, zoom * stretch, np.array([WIDTH, height]))


def _outline(rings: Iterable[Ring], projection: _Projection) -> str:
    paths = []
    for ring in rings:
        for turn in (-360, 0, 360):
            pixels = projection.pixels(ring + np.array([turn, 0]))
            if (pixels.max(axis=0) < 0).any() or (pixels.min(axis=0) > projection.size).any():
                continue
            # Pressing the outside against the frame keeps the fill and drops most of the points.
            pixels = np.clip(pixels, -2, projection.size + 2)
            cells = np.round(pixels / 1.2)
            moves = np.diff(cells, axis=0, prepend=np.inf).any(axis=1)
            if moves.sum() > 3:
                paths.append("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in pixels[moves]) + "Z")
    return "".join(paths)


def _scale_bar(km_across: float) -> tuple[float, str]:
    decade = 10.0 ** math.floor(math.log10(km_across / 5))
    km = max((step for step in (2, 5) if step * decade <= km_across / 5), default=1) * decade
    return WIDTH * km / km_across, f"{number(km)} km"
