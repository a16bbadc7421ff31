"""A problem as the sheets that read back into the same problem."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

from stockade.files.tables.cells import Cell, cell_for
from stockade.files.tables.details import change_pages, input_pages, recipe_names
from stockade.files.tables.layout import (
    ENTITIES,
    RECIPE,
    SETTING_COLUMNS,
    TWO_WAY,
    Column,
    Layout,
    NamePath,
    leaves_of,
)
from stockade.files.tables.output import Page, numbered
from stockade.files.tables.references import Ids
from stockade.files.tables.values import DEFAULT, UNLIMITED
from stockade.model.assets import id_of
from stockade.model.problem import Problem
from stockade.model.supply import Supply
from stockade.model.threat import scenarios_in

# A cell holds 32,767 characters, so a long list of ids goes on in further columns.
_IDS_PER_CELL = 200
_ABSENT: dict[str, Cell] = {"capacity": UNLIMITED, "cost": DEFAULT}


def value_at(message: object, path: NamePath) -> Any:
    for step in path:
        message = getattr(message, step, None)
    return message


def problem_pages(problem: Problem) -> list[Page]:
    nodes = [node.id for node in value_at(problem, ("network", "nodes")) or ()]
    others = value_at(problem, ("supply", "facilities")) or value_at(problem, ("network", "arcs"))
    if chain := problem.chain:
        others = (*chain.sites, *chain.lanes)
    groups = [group.id for group in value_at(problem, ("threat", "groups")) or ()]
    assets = Ids([*nodes, *map(id_of, others or ()), *groups])
    pages = [
        _entity_page(layout, entities, assets)
        for layout in ENTITIES.values()
        if (entities := value_at(problem, layout.path))
    ]
    if problem.supply:
        pages[2:2] = _cost_pages(problem, problem.supply)
    if chain:
        pages[2:2] = input_pages(chain.recipes)
    pages += change_pages(scenarios_in(problem.threat))
    return [*pages, Page("settings", ("setting", "value"), list(_settings(problem, Ids(nodes))))]


def _entity_page(layout: Layout, entities: Sequence[object], assets: Ids) -> Page:
    columns: dict[str, list[Cell]] = {}
    for name, column in layout.columns.items():
        values = [value_at(entity, column.path) for entity in entities]
        given = (value is not None if column.field.optional else value for value in values)
        if name not in ("unit_costs", TWO_WAY.name) and (name in layout.required or any(given)):
            columns |= _columns(column, values, assets)
    if RECIPE.name in layout.columns and any(names := recipe_names(cast(Any, entities))):
        columns[RECIPE.name] = list(names)
    return Page(layout.sheet, list(columns), list(zip(*columns.values(), strict=True)))


def _columns(column: Column, values: list[Any], assets: Ids) -> dict[str, list[Cell]]:
    name, absent = column.name, _ABSENT.get(column.name, "")
    if not column.field.repeated:
        return {name: [absent if value is None else _cell(value) for value in values]}
    if column.field.kind is str:
        values = [
            [assets.join(ids[at : at + _IDS_PER_CELL]) for at in range(0, len(ids), _IDS_PER_CELL)]
            for ids in values
        ]
    columns: dict[str, list[Cell]] = {}
    longest = max(map(len, values))
    if longest < 2 or any(len(one) == 1 or (absent and not one) for one in values):
        columns[name] = [one[0] if len(one) == 1 else "" if one else absent for one in values]
    for at, title in enumerate(numbered(name, longest) if longest > 1 else ()):
        columns[title] = [one[at] if len(one) > max(at, 1) else "" for one in values]
    return columns


def _cost_pages(problem: Problem, supply: Supply) -> Iterator[Page]:
    sites = [
        site for site in value_at(problem, ("recovery", "backup_sites")) or () if site.unit_costs
    ]
    by_distance = [""] * len(supply.facilities)
    rows = [
        [cell_for(one.id), *(one.unit_costs or by_distance), *(s.unit_costs[at] for s in sites)]
        for at, one in enumerate(supply.customers)
        if one.unit_costs or sites
    ]
    if rows:
        yield Page(
            "costs", ["customer", *(cell_for(s.id) for s in (*supply.facilities, *sites))], rows
        )


def _settings(problem: Problem, nodes: Ids) -> Iterator[list[Cell]]:
    for column in SETTING_COLUMNS:
        name, field, value = ".".join(column.path), column.field, value_at(problem, column.path)
        if value is None:
            continue
        if field.is_message:
            if not field.repeated and value == field.kind() and not _shows_zero(field.kind):
                yield [name, True]
        elif field.repeated:
            yield [name, nodes.join(value)]
        elif value or field.optional or name == "network.arcs_at_risk" or _is_main(column):
            yield [name, _cell(value)]


def _is_main(column: Column) -> bool:
    """Numbers that are written even when they are 0, since they are there to be edited."""
    return column.field.kind is float and column.name != "normal_weight"


def _shows_zero(kind: type) -> bool:
    own = (column for column in leaves_of(kind) if len(column.path) == 1)
    return any(_is_main(column) and not column.field.optional for column in own)


def _cell(value: str | float | bool) -> Cell:
    return cell_for(value) if isinstance(value, str) else value
