"""Where a drawing's places stand."""

from collections.abc import Mapping
from dataclasses import dataclass

from stockade.model.result import Place, PlaceKind

WIDTH = 480.0

Point = tuple[float, float]
# A facility and a customer may share an id, so the flag says whether it is a customer.
Key = tuple[bool, str]


def key_of(place: Place) -> Key:
    return place.kind is PlaceKind.CUSTOMER, place.id


@dataclass(frozen=True, kw_only=True)
class Canvas:
    height: float
    points: Mapping[Key, Point]
    # Two columns, sites and customers, with their names on the outside.
    columns: bool = False
    # Lines run across the drawing, so names go above their marks.
    layers: bool = False
    # SVG paths of countries, and of the borders within them.
    land: str = ""
    regions: str = ""
    # A bar's length, and the distance that it stands for.
    scale: tuple[float, str] | None = None
    note: str = ""
