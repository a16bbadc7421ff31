"""Rows that belong to another sheet's entities: inputs of recipes, changes of scenarios, and the
groups that assets name."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from stockade.files.decoding import Document
from stockade.files.tables.cells import Cell, cell_for
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import ASSET_SHEETS, CHANGES, GROUP, RECIPE, SCENARIO
from stockade.files.tables.output import Page
from stockade.files.tables.records import Records
from stockade.files.tables.references import Ids
from stockade.model.chain import Recipe
from stockade.model.errors import FieldPath
from stockade.model.threat import Scenario

_Origins = dict[FieldPath, int]


def add_inputs(
    recipes: list[Document], rows: list[Document], records: Records, findings: Findings
) -> None:
    """A recipe takes the rows that name it most closely: by name, by site, or by product alone."""
    by_key: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for number, row in enumerate(rows):
        by_key[row.get("product"), row.get("site", ""), row.get(RECIPE.name, "")].append(number)
    origins: _Origins = {}
    for position, recipe in enumerate(recipes):
        product, site, name = recipe.get("product"), recipe.get("site"), recipe.get(RECIPE.name, "")
        keys = (product, site, name), (product, "", name), (product, site, ""), (product, "", "")
        numbers = next((by_key[key] for key in keys if key in by_key), [])
        recipe["inputs"] = [
            {"product": rows[k].get("input"), "quantity": rows[k].get("quantity")} for k in numbers
        ]
        origins |= {("chain", "recipes", position, "inputs", at): k for at, k in enumerate(numbers)}
    for number in sorted(set(range(len(rows))) - set(origins.values())):
        message = "belongs to no recipe; add one that makes this product there, or remove the row"
        findings.fault(records.table.at(number, records.found["product"][0]), message)
    _locate(origins, records, {"product": "input"}, findings)


def add_changes(
    scenarios: list[Document], rows: list[Document], records: Records, findings: Findings
) -> None:
    positions = {_scenario_name(each.get("id", ""), at): at for at, each in enumerate(scenarios)}
    names, origins = Ids(positions), dict[FieldPath, int]()
    for number, row in enumerate(rows):
        given = row.pop(SCENARIO.name, "")
        if name := names.find(given):
            changes = scenarios[positions[name]].setdefault("changes", [])
            path = "threat", "scenario_set", "scenarios", positions[name], "changes", len(changes)
            origins[path] = number
            changes.append(row)
        else:
            place = records.table.at(number, records.found[SCENARIO.name][0])
            findings.fault(place, names.unknown(given, "scenario", findings))
    _locate(origins, records, {}, findings)


def _scenario_name(name: str, position: int) -> str:
    return name or f"number {position + 1}"


def _locate(
    origins: _Origins, records: Records, titles: Mapping[str, str], findings: Findings
) -> None:
    def locate(path: FieldPath) -> str | None:
        if (row := origins.get(path[:-1], origins.get((*path, 0)))) is None:
            return None
        columns = records.found.get(titles.get(str(path[-1]), str(path[-1])), {})
        return records.table.at(row, columns.get(0))

    findings.locators.append(locate)


def gather_groups(entities: Mapping[str, list[Document]]) -> list[Document]:
    """Those of their own sheet, with the members that name them, and then the others named."""
    groups = list(entities.get("groups", ()))
    by_id = {group.get("id"): group for group in groups}
    for asset in (each for sheet in ASSET_SHEETS for each in entities.get(sheet, ())):
        member = asset.get("id") or f"{asset.get('tail')}>{asset.get('head')}"
        for name in asset.pop(GROUP.name, ()):
            if name not in by_id:
                groups.append(by_id.setdefault(name, {"id": name}))
            if member not in by_id[name].setdefault("members", []):
                by_id[name]["members"].append(member)
    return groups


def recipe_names(recipes: Sequence[Recipe]) -> list[str]:
    """Only those that share a site and a product need one."""
    alike: dict[tuple[str, str], list[int]] = defaultdict(list)
    for position, recipe in enumerate(recipes):
        alike[recipe.site, recipe.product].append(position)
    names = {at: f"way {k}" for each in alike.values() if each[1:] for k, at in enumerate(each, 1)}
    return [names.get(position, "") for position in range(len(recipes))]


def input_pages(recipes: Sequence[Recipe]) -> Iterator[Page]:
    """A product that is made of the same inputs everywhere is listed once."""
    kinds: dict[str, set[object]] = defaultdict(set)
    for recipe in recipes:
        kinds[recipe.product].add(recipe.inputs)
    rows: dict[tuple[Cell, ...], None] = {}
    for recipe, name in zip(recipes, recipe_names(recipes), strict=True):
        where = (cell_for(recipe.site), name) if len(kinds[recipe.product]) > 1 else ("", "")
        for each in recipe.inputs:
            rows[cell_for(recipe.product), cell_for(each.product), each.quantity, *where] = None
    width = 3 + any(row[3] for row in rows) + any(row[4] for row in rows)
    if rows:
        titles = ("product", "input", "quantity", "site", RECIPE.name)
        yield Page("inputs", titles[:width], [row[:width] for row in rows])


def change_pages(scenarios: Sequence[Scenario]) -> Iterator[Page]:
    fields = list(CHANGES.columns)[2:]
    rows = [
        [
            cell_for(_scenario_name(scenario.id, position)),
            cell_for(change.id),
            *("" if (value := getattr(change, name)) is None else value for name in fields),
        ]
        for position, scenario in enumerate(scenarios)
        for change in scenario.changes
    ]
    if rows:
        yield Page(CHANGES.sheet, list(CHANGES.columns), rows)
