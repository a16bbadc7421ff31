"""Coasts and borders, from the TopoJSON files in maps/."""

import gzip
import json
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

Ring = NDArray[np.float64]


def countries() -> tuple[Ring, ...]:
    return _rings("countries-50m", "countries")


def us_states() -> tuple[Ring, ...]:
    return _rings("states-10m", "states")


@cache
def _rings(name: str, layer: str) -> tuple[Ring, ...]:
    """Rows of (longitude, latitude). Longitudes run on past 180 rather than jump."""
    packed = (files("stockade.report.drawing") / "maps" / f"{name}.json.gz").read_bytes()
    topology = json.loads(gzip.decompress(packed))
    scale, shift = (topology["transform"][part] for part in ("scale", "translate"))
    arcs = [np.cumsum(deltas, axis=0) * scale + shift for deltas in topology["arcs"]]
    rings = []
    for shape in topology["objects"][layer]["geometries"]:
        for polygon in shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]:
            for indices in polygon:
                ring = np.concatenate([arcs[at] if at >= 0 else arcs[~at][::-1] for at in indices])
                ring[:, 0] = np.unwrap(ring[:, 0], period=360)
                # A ring around a pole does not close on a flat map.
                if abs(ring[0, 0] - ring[-1, 0]) < 180:
                    rings.append(ring)
    return tuple(rings)
