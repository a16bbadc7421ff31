"""Which sheet holds which part of a problem, and the names that its columns go by."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property
from typing import NamedTuple

from stockade.files.schema import Field, field_at, fields_of, noun_of
from stockade.files.tables.cells import key_of
from stockade.files.tables.synonyms import FIELDS, Words, expand
from stockade.model.problem import Problem
from stockade.model.threat import Change

NamePath = tuple[str, ...]

TWO_WAY = Field("two_way", bool, repeated=False, optional=False)

# Columns that join a row to another sheet's, and are no field of its own.
GROUP = Field("group", str, repeated=True, optional=False)
RECIPE = Field("recipe", str, repeated=False, optional=False)
SCENARIO = Field("scenario", str, repeated=False, optional=False)
ASSET_SHEETS = ("facilities", "nodes", "arcs", "sites", "lanes")
# Columns that say which way an arc runs.
DIRECTIONS = (TWO_WAY.name, "one_way", "direction")
COORDINATES = ("latitude", "longitude")


class Tier(IntEnum):
    """How surely a title means a field. The lowest wins."""

    MAPPED = auto()
    EXACT = auto()
    CLEAR = auto()
    LIKELY = auto()
    STAND_IN = auto()
    MAYBE = auto()


class Column(NamedTuple):
    """`path` leads from the row's entity to the field."""

    path: NamePath
    field: Field

    @property
    def name(self) -> str:
        return self.path[-1]


@dataclass(frozen=True)
class Layout:
    sheet: str
    noun: str
    columns: dict[str, Column]
    required: tuple[str, ...]
    path: NamePath = ()

    @cached_property
    def titles(self) -> dict[str, tuple[Tier, int, str]]:
        """From a title's key to its tier, its order and its field."""
        titles = {
            key_of(title): (Tier.EXACT, 0, name)
            for name, column in self.columns.items()
            for title in (name, "".join(column.path))
        }
        for tier in list(Tier)[2:]:
            for name, words in self._words():
                for key in expand(getattr(words, tier.name.lower())):
                    titles.setdefault(key, (tier, len(titles), name))
        return titles

    @cached_property
    def hints(self) -> dict[str, str]:
        return {hint: name for name, words in self._words() for hint in words.hints.split()}

    def usual_titles(self, name: str) -> list[str]:
        """The field's name, and the first two of its other words."""
        patterns = (
            each for own, words in self._words() if own == name for each in words.clear.split()
        )
        stems = dict.fromkeys(stem for each in patterns for stem in each.split("+")[0].split("|"))
        return [name, *[stem for stem in stems if stem in self.titles][:2]]

    def _words(self) -> Iterator[tuple[str, Words]]:
        own = key_of(self.noun)
        for name in self.columns:
            if name == "id":
                yield name, Words(f"{own}+id||name name")
            # Where ids are optional, a column of labels must not become them.
            general = [name] if name != "id" or name in self.required else []
            for key in (f"{self.sheet}.{name}", *general):
                yield name, FIELDS.get(key, Words())


def leaves_of(message: type, path: NamePath = ()) -> Iterator[Column]:
    """Every field below a message, each group before its members. Lists are not entered."""
    for name, one in fields_of(message).items():
        yield Column((*path, name), one)
        if one.is_message and not one.repeated:
            yield from leaves_of(one.kind, (*path, name))


SETTING_COLUMNS = [column for column in leaves_of(Problem) if column.path != ("warnings",)]


def _entities(sheet: str, dotted: str, required: str) -> Layout:
    path = tuple(dotted.split("."))
    kind = field_at(Problem, path).kind
    columns = {one.name: one for one in leaves_of(kind) if not one.field.is_message}
    extras = [TWO_WAY._replace(name=name) for name in DIRECTIONS if sheet == "arcs"]
    for extra in extras + [RECIPE] * (sheet == "recipes") + [GROUP] * (sheet in ASSET_SHEETS):
        columns[extra.name] = Column((extra.name,), extra)
    return Layout(sheet, noun_of(kind), columns, tuple(required.split()), path)


def _plain(sheet: str, **kinds: type) -> Layout:
    columns = {
        name: Column((name,), Field(name, kind, False, False)) for name, kind in kinds.items()
    }
    return Layout(sheet, sheet, columns, tuple(kinds))


ENTITIES = {
    layout.sheet: layout
    for layout in (
        _entities("facilities", "supply.facilities", "id"),
        _entities("customers", "supply.customers", "id demand"),
        _entities("backup_sites", "recovery.backup_sites", "id"),
        _entities("nodes", "network.nodes", "id"),
        _entities("arcs", "network.arcs", "tail head"),
        _entities("commodities", "network.commodities", "id source sink demand"),
        _entities("sites", "chain.sites", "id"),
        _entities("recipes", "chain.recipes", "site product"),
        _entities("lanes", "chain.lanes", "tail head"),
        _entities("stocks", "chain.stocks", "site product"),
        _entities("demands", "chain.demands", "site product rate"),
        _entities("groups", "threat.groups", "id"),
        _entities("rules", "rules", "id"),
        _entities("levels", "protection.levels", "id"),
        _entities("scenarios", "threat.scenario_set.scenarios", "probability failed"),
        _entities("attack_sizes", "threat.attack.sizes", "budget probability"),
    )
}
COST_ROWS = _plain("costs", customer=str, facility=str, unit_cost=float)
INPUTS = replace(
    _plain("inputs", product=str, input=str, quantity=float, site=str, recipe=str),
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
SETTINGS = _plain("settings", setting=str, value=str)
LAYOUTS = ENTITIES | DETAILS | {layout.sheet: layout for layout in (COST_ROWS, SETTINGS)}
SHEETS = tuple(LAYOUTS)
CHAIN_SHEETS = ("sites", "recipes", "inputs", "lanes", "stocks", "demands")
NOTES = "notes"


def is_chain(sheets: Collection[str]) -> bool:
    """Beside facilities or arcs, a sheet called sites or lanes is none of a chain's."""
    names = set(sheets)
    return bool(names & set(CHAIN_SHEETS)) and not names & {"facilities", "customers", "arcs"}


def bare_name(name: str) -> str:
    return re.sub(r"^.* - |^\d+[ ._-]+|-Table \d+$| ?\(\d+\)$|\.csv$", "", name, flags=re.I)


def sheet_named(name: str) -> tuple[str, bool] | None:
    """The sheet that a name stands for, and whether it does so without a download's additions."""
    bare = bare_name(name)
    for sheet in SHEETS:
        singular = re.sub("ies$", "y", sheet).removesuffix("s")
        if key_of(bare) in (key_of(sheet), key_of(singular)):
            return sheet, bare == name
    return None
