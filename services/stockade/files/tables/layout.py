"""Which sheet holds which part of a problem, and the names that its columns go by."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from stockade.files.schema import Field, field_at, fields_of, noun_of
from stockade.files.tables.cells import key_of
from stockade.model.problem import Problem
from stockade.model.threat import Change

NamePath = tuple[str, ...]

TWO_WAY = Field("two_way", bool, repeated=False, optional=False)

# Columns that join a row to another sheet's, and are no field of its own.
GROUP = Field("group", str, repeated=True, optional=False)
RECIPE = Field("recipe", str, repeated=False, optional=False)
SCENARIO = Field("scenario", str, repeated=False, optional=False)
ASSET_SHEETS = ("facilities", "nodes", "arcs", "sites", "lanes")
_PLACE = {"latitude": "lat", "longitude": "lon long lng"}
_PRODUCT = "item sku part"
_ENDS = "from origin start", "to destination target end"


class Column(NamedTuple):
    """`path` leads from the row's entity to the field."""

    path: NamePath
    field: Field

    @property
    def name(self) -> str:
        return self.path[-1]


@dataclass(frozen=True)
class Layout:
    """`aliases` gives, for a column, the other titles that stand for it when it is absent."""

    sheet: str
    noun: str
    columns: dict[str, Column]
    required: tuple[str, ...]
    aliases: dict[str, str] = field(default_factory=dict)
    path: NamePath = ()

    @cached_property
    def exact(self) -> dict[str, str]:
        titles = {key_of(name): name for name in self.columns}
        return titles | {key_of("".join(one.path)): name for name, one in self.columns.items()}

    @cached_property
    def loose(self) -> dict[str, str]:
        return {
            alias: name
            for name, aliases in self.aliases.items()
            if name in self.columns
            for alias in aliases.split()
        }


def leaves_of(message: type, path: NamePath = ()) -> Iterator[Column]:
    """Every field below a message, each group before its members. Lists are not entered."""
    for name, one in fields_of(message).items():
        yield Column((*path, name), one)
        if one.is_message and not one.repeated:
            yield from leaves_of(one.kind, (*path, name))


SETTING_COLUMNS = [column for column in leaves_of(Problem) if column.path != ("warnings",)]


def _entities(
    sheet: str, dotted: str, required: str, id_titles: str = "", **aliases: str
) -> Layout:
    path = tuple(dotted.split("."))
    kind = field_at(Problem, path).kind
    columns = {one.name: one for one in leaves_of(kind) if not one.field.is_message}
    extras = [TWO_WAY] * (sheet == "arcs") + [RECIPE] * (sheet == "recipes")
    for extra in extras + [GROUP] * (sheet in ASSET_SHEETS):
        columns[extra.name] = Column((extra.name,), extra)
    own = key_of(noun_of(kind))
    ids = f"{own}id {own} {own}name name {id_titles}"
    aliases = {"id": ids, **_PLACE, **aliases}
    return Layout(sheet, noun_of(kind), columns, tuple(required.split()), aliases, path)


def _plain(sheet: str, kinds: dict[str, type], **aliases: str) -> Layout:
    columns = {
        name: Column((name,), Field(name, kind, False, False)) for name, kind in kinds.items()
    }
    return Layout(sheet, sheet, columns, tuple(kinds), aliases)


ENTITIES = {
    layout.sheet: layout
    for layout in (
        _entities("facilities", "supply.facilities", "id", "site depot warehouse", capacity="cap"),
        _entities("customers", "supply.customers", "id demand", "client"),
        _entities("backup_sites", "recovery.backup_sites", "id", "site"),
        _entities("nodes", "network.nodes", "id", capacity="cap"),
        _entities(
            "arcs",
            "network.arcs",
            "tail head",
            "link linkid",
            tail=f"{_ENDS[0]} source fromnode",
            head=f"{_ENDS[1]} sink tonode",
            unit_cost="cost weight length distance time",
            capacity="cap",
            two_way="bidirectional bothways",
        ),
        _entities(
            "commodities",
            "network.commodities",
            "id source sink demand",
            source=_ENDS[0],
            sink=_ENDS[1],
        ),
        _entities("sites", "chain.sites", "id", capacity="cap", recovery_time="ttr timetorecover"),
        _entities("recipes", "chain.recipes", "site product", product=_PRODUCT, unit_cost="cost"),
        _entities(
            "lanes",
            "chain.lanes",
            "tail head",
            tail=f"{_ENDS[0]} source",
            head=_ENDS[1],
            product=_PRODUCT,
            unit_cost="cost",
            capacity="cap",
            recovery_time="ttr timetorecover",
        ),
        _entities(
            "stocks", "chain.stocks", "site product", product=_PRODUCT, quantity="qty onhand"
        ),
        _entities(
            "demands",
            "chain.demands",
            "site product rate",
            product=_PRODUCT,
            lost_sale_cost="margin",
        ),
        _entities("groups", "threat.groups", "id"),
        _entities("rules", "rules", "id"),
        _entities("levels", "protection.levels", "id"),
        _entities(
            "scenarios", "threat.scenario_set.scenarios", "probability failed", probability="prob"
        ),
        _entities("attack_sizes", "threat.attack.sizes", "budget probability", probability="prob"),
    )
}
COST_ROWS = _plain(
    "costs",
    {"customer": str, "facility": str, "unit_cost": float},
    customer="customerid customername client to",
    facility="facilityid facilityname site depot warehouse from",
    unit_cost="unitcosts cost costs distance",
)
INPUTS = replace(
    _plain(
        "inputs",
        {"product": str, "input": str, "quantity": float, "site": str, RECIPE.name: str},
        product="parent assembly",
        input="component child",
        quantity="qty quantityper qtyper",
    ),
    required=("product", "input", "quantity"),
)
CHANGES = Layout(
    "changes",
    "change",
    {one.name: one for one in (Column((SCENARIO.name,), SCENARIO), *leaves_of(Change))},
    (SCENARIO.name, "id"),
)
# Their rows go into the entities of another sheet.
DETAILS = {layout.sheet: replace(layout, path=(layout.sheet,)) for layout in (INPUTS, CHANGES)}
SETTINGS = _plain(
    "settings", {"setting": str, "value": str}, setting="field key name parameter path option"
)
SHEETS = (*ENTITIES, *DETAILS, COST_ROWS.sheet, SETTINGS.sheet)
CHAIN_SHEETS = ("sites", "recipes", "inputs", "lanes", "stocks", "demands")
NOTES = "notes"


def is_chain(sheets: Collection[str]) -> bool:
    """Beside facilities or arcs, a sheet called sites or lanes is none of a chain's."""
    names = set(sheets)
    return bool(names & set(CHAIN_SHEETS)) and not names & {"facilities", "customers", "arcs"}


def sheet_named(name: str) -> tuple[str, bool] | None:
    """The sheet that a name stands for, and whether it does so without a download's additions."""
    bare = re.sub(r"^.* - |^\d+[ ._-]+|-Table \d+$| ?\(\d+\)$|\.csv$", "", name, flags=re.I)
    for sheet in SHEETS:
        singular = re.sub("ies$", "y", sheet).removesuffix("s")
        if key_of(bare) in (key_of(sheet), key_of(singular)):
            return sheet, bare == name
    return None
