"""A problem from its sheets."""

from collections.abc import Mapping

from stockade.files.decoding import Document
from stockade.files.draft import Draft
from stockade.files.options import DECIMAL_MARKS, ReadOptions
from stockade.files.tables.accounts import account_of
from stockade.files.tables.cells import Cell, text_of
from stockade.files.tables.costs import assign_costs
from stockade.files.tables.decimals import NumberReader, gather, with_coordinates
from stockade.files.tables.details import add_changes, add_inputs, gather_groups
from stockade.files.tables.entities import EntityReader, put
from stockade.files.tables.findings import Findings
from stockade.files.tables.lanes import LaneReader
from stockade.files.tables.layout import COORDINATES, DETAILS, ENTITIES, RECIPE
from stockade.files.tables.margins import apply_margin
from stockade.files.tables.matrix import Matrix
from stockade.files.tables.networks import complete_network, nodes_of
from stockade.files.tables.records import Records
from stockade.files.tables.references import Ids, sole
from stockade.files.tables.search import find_costs, find_tables, usable_sheets
from stockade.files.tables.settings import numeric_settings, read_settings
from stockade.files.tables.sheet import Sheet
from stockade.files.tables.units import check_units, fit_budgets
from stockade.files.tables.values import Values

_LINKS = ("arcs", "lanes")


def read_sheets(sheets: Mapping[str, Sheet], options: ReadOptions, findings: Findings) -> Draft:
    """Finds every table first, since each helps to read the ids and numbers of the others."""
    sheets = usable_sheets(sheets, findings)
    tables = find_tables(sheets, findings)
    ids = {name: _ids(tables.get(name)) for name in ENTITIES if name not in _LINKS}
    customers, sites = ids["customers"], _joined(ids["facilities"], ids["backup_sites"])
    nodes = ids["nodes"] if "nodes" in tables else ids["sites"]
    if "arcs" in tables and not nodes.names:
        nodes = nodes_of(tables["arcs"], findings)
    ids |= {name: _link_ids(tables.get(name), nodes) for name in _LINKS}
    assets = _joined(ids["facilities"], nodes, ids["arcs"], ids["lanes"], ids["groups"])
    made = (tables[name].cells("product") for name in ("recipes", "stocks") if name in tables)
    products = Ids(dict.fromkeys(text_of(cell) for cells in made for cell in cells))
    costs = None
    if "costs" in sheets and customers.names and ids["facilities"].names:
        costs = find_costs(sheets["costs"], customers, sites, findings)
    numbers = _number_readers(tables, costs, options, findings)
    values = {
        name: Values(sheets[name].place, numbers[name], nodes, assets, products, findings)
        for name in tables
    }
    document = read_settings(tables["settings"], values["settings"]) if "settings" in tables else {}
    check_units(tables | ({"costs": costs} if isinstance(costs, Records) else {}), findings)
    read = {
        name: EntityReader(tables[name], values[name]).read()
        for name in (*ENTITIES, *DETAILS)
        if name in tables
    }
    fit_budgets(document, read, tables, findings)
    _join(read, tables, findings)
    for name, layout in ENTITIES.items():
        if read.get(name):
            put(document, layout.path, read[name])
    if costs:
        reader = LaneReader(customers, sites, numbers["costs"], findings)
        if isinstance(costs, Matrix):
            lanes = reader.from_matrix(costs, len(ids["facilities"].names))
            for margin in costs.margins:
                entities = read[margin.sheet]
                apply_margin(margin, entities, ids[margin.sheet], numbers["costs"], findings)
        else:
            lanes = reader.from_rows(costs)
        assign_costs(document, lanes, sheets["costs"].place, findings)
    if "supply" in document:
        _complete_supply(document["supply"], sheets, findings)
    if "arcs" in document.get("network", ()):
        complete_network(document["network"], nodes, tables, options, findings)
    findings.accounts[:0] = map(account_of, filter(None, (*tables.values(), costs)))
    for place, message in findings.mapping.unused("column"):
        # A table that is lost may well have the column.
        if not findings.ruined or "there is no" not in message:
            findings.ruin(place, message)
    return findings.draft(document, nodes.find)


def _join(
    read: dict[str, list[Document]], tables: Mapping[str, Records], findings: Findings
) -> None:
    if "inputs" in read:
        add_inputs(read.get("recipes", []), read["inputs"], tables["inputs"], findings)
    for recipe in read.get("recipes", ()):
        recipe.pop(RECIPE.name, None)
    if "changes" in read:
        add_changes(read.get("scenarios", []), read["changes"], tables["changes"], findings)
    read["groups"] = gather_groups(read)


def _ids(records: Records | None) -> Ids:
    """A row also goes by what its other columns of names say."""
    if not records:
        return Ids(())
    ids = list(map(text_of, records.cells("id")))
    others = (map(text_of, records.table.columns[column]) for column in records.names)
    return Ids(ids, sole(pair for names in others for pair in zip(names, ids, strict=True)))


def _link_ids(records: Records | None, nodes: Ids) -> Ids:
    """Without an id, an arc or a lane goes by its ends."""
    if not records:
        return Ids(())

    def end(cell: Cell) -> str:
        return nodes.find(text := text_of(cell)) or text

    rows = zip(*map(records.cells, ("id", "tail", "head")), strict=True)
    return Ids(text_of(name) or f"{end(tail)}>{end(head)}" for name, tail, head in rows)


def _joined(*parts: Ids) -> Ids:
    aliases = sole(pair for part in parts for pair in part.aliases.items())
    return Ids((name for part in parts for name in part.names), aliases)


def _number_readers(
    tables: Mapping[str, Records],
    costs: Records | Matrix | None,
    options: ReadOptions,
    findings: Findings,
) -> dict[str, NumberReader]:
    sheets = {name: records.table.sheet for name, records in tables.items()}
    evidence = {
        name: with_coordinates(
            gather(numeric_settings(records) if name == "settings" else records.numeric()),
            (records.cells(axis) for axis in COORDINATES if axis in records.found),
            sheets[name].separator,
        )
        for name, records in tables.items()
    }
    if costs:
        sheets["costs"], evidence["costs"] = costs.table.sheet, gather(costs.numeric())
    nearby: dict[str, set[str]] = {}
    for name, own in evidence.items():
        nearby.setdefault(sheets[name].separator, set()).update(own.marks)
    given = DECIMAL_MARKS.get(options.decimal or "")
    return {
        name: NumberReader(sheets[name], own, nearby[sheets[name].separator], given, findings)
        for name, own in evidence.items()
    }


def _complete_supply(supply: Document, sheets: Mapping[str, Sheet], findings: Findings) -> None:
    customers = supply.get("customers", [])
    series = [one.get("demand") for one in customers]
    series += [one.get("capacity") for one in supply.get("facilities", ())]
    periods = max((len(one) for one in series if isinstance(one, list)), default=1)
    if periods > 1 and supply.get("periods") is None:
        supply["periods"] = periods
        findings.notice(findings.place, f"supply.periods is not set, and is read as {periods}")
    priced = "costs" in sheets or any("unit_costs" in one for one in customers)
    if customers and not findings.ruined and not priced and "cost_per_km" not in supply:
        message = "has no sheet costs; add it, or set supply.cost_per_km and give locations"
        findings.fault(findings.place, message)
        findings.stand_ins.update(
            ("supply", "customers", at, "unit_costs") for at in range(len(customers))
        )
