"""A supply system with no coordinates: sites on the left, customers on the right.

A long column is folded, so that the diagram stays readable at any size: customers into groups by
their main supplier, and the least notable sites into one.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

from stockade.model.outcome import Flow, Outcome, Shortage
from stockade.model.result import Place, PlaceKind, Result
from stockade.report.drawing.canvas import Canvas, Key, Point, key_of
from stockade.report.words import counted

_MOST_ROWS = 26
_ROW = 21.0
_MARGIN = 12.0
_LEFT, _RIGHT = 132.0, 316.0


def column_canvas(result: Result) -> tuple[Result, Canvas]:
    """The result with its places folded, and where they stand."""
    sites = _sites(result)
    site_names = {site.id: site.id for site in sites}
    if len(sites) > _MOST_ROWS:
        rest = sites[_MOST_ROWS - 1 :]
        folded = Place(id=counted(len(rest), "other site"), kind=PlaceKind.FACILITY)
        site_names |= {site.id: folded.id for site in rest}
        sites = [*sites[: _MOST_ROWS - 1], folded]
    customers, customer_names = _customers(result, sites, site_names)
    height = 2 * _MARGIN + _ROW * max(len(sites), len(customers), 5)
    points: dict[Key, Point] = {
        key_of(place): (x, _MARGIN + (row + 0.5) / len(column) * (height - 2 * _MARGIN))
        for x, column in ((_LEFT, sites), (_RIGHT, customers))
        for row, place in enumerate(column)
    }
    normal, worst = (
        outcome and _renamed(outcome, site_names, customer_names)
        for outcome in (result.normal, result.worst_case)
    )
    setting = replace(result.setting, places=(*sites, *customers))
    grouped = len(customers) < len(customer_names)
    note = "Customers are grouped by their main supplier; ×N is a group's size." if grouped else ""
    return (
        replace(result, normal=normal, worst_case=worst, setting=setting),
        Canvas(height=height, points=points, columns=True, note=note),
    )


def _sites(result: Result) -> list[Place]:
    """Those that operate at some time. If they must be folded, the notable ones come first."""
    worst = result.worst_case or Outcome()
    used = {*result.plan.open, *(worst.redesign.backup_sites if worst.redesign else ())}
    sites = [
        place
        for place in result.setting.places
        if place.kind is not PlaceKind.CUSTOMER
        and (place.id in used or (place.kind is PlaceKind.FACILITY and not place.candidate))
    ]
    if len(sites) > _MOST_ROWS:
        notable = {*worst.failed, *(item.id for item in result.plan.protect)}
        loads = {load.id: sum(load.units) for load in worst.loads}
        sites.sort(key=lambda site: (site.id not in notable, -loads.get(site.id, 0)))
    return sites


def _customers(
    result: Result, sites: list[Place], site_names: Mapping[str, str]
) -> tuple[list[Place], dict[str, str]]:
    """The right column, level with its suppliers, and each customer's name in it."""
    received: dict[str, Counter[str]] = defaultdict(Counter)
    for flow in (result.normal or result.worst_case or Outcome()).flows:
        received[flow.target].update({site_names.get(flow.source, ""): sum(flow.units)})
    groups: dict[str, list[Place]] = {**{site.id: [] for site in sites}, "": []}
    for place in result.setting.places:
        if place.kind is PlaceKind.CUSTOMER:
            suppliers = received[place.id].most_common(1)
            groups[suppliers[0][0] if suppliers else ""].append(place)
    everyone = [place for group in groups.values() for place in group]
    if len(everyone) <= _MOST_ROWS:
        return everyone, {place.id: place.id for place in everyone}
    column: list[Place] = []
    names: dict[str, str] = {}
    for supplier, group in groups.items():
        if group:
            name = f"×{len(group):,} {f'of {supplier}' if supplier else 'unserved'}"
            demand = sum(place.demand for place in group)
            column.append(Place(id=name, kind=PlaceKind.CUSTOMER, demand=demand))
            names |= {place.id: name for place in group}
    return column, names


def _renamed(outcome: Outcome, sites: Mapping[str, str], customers: Mapping[str, str]) -> Outcome:
    return replace(
        outcome,
        flows=tuple(
            Flow(source=sites[flow.source], target=customers[flow.target], units=flow.units)
            for flow in outcome.flows
            if flow.source in sites and flow.target in customers
        ),
        shortages=tuple(
            Shortage(id=customers[short.id], units=short.units)
            for short in outcome.shortages
            if short.id in customers
        ),
    )
