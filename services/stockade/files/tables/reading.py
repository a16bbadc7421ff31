"""A problem from its sheets."""

from collections.abc import Iterable, Mapping, Sequence

from stockade.files.decoding import Document
from stockade.files.draft import Draft
from stockade.files.graphs.graph import name_parallel_arcs
from stockade.files.options import DECIMAL_MARKS, ReadOptions
from stockade.files.tables.cells import Cell, is_blank, text_of
from stockade.files.tables.costs import assign_costs
from stockade.files.tables.decimals import NumberReader, gather
from stockade.files.tables.details import add_changes, add_inputs, gather_groups
from stockade.files.tables.entities import EntityReader, put
from stockade.files.tables.findings import Findings
from stockade.files.tables.header import Records, find_header, find_records
from stockade.files.tables.lanes import LaneReader
from stockade.files.tables.layout import (
    CHAIN_SHEETS,
    COST_ROWS,
    DETAILS,
    ENTITIES,
    RECIPE,
    TWO_WAY,
    is_chain,
)
from stockade.files.tables.matrix import Matrix, find_matrix
from stockade.files.tables.references import Ids
from stockade.files.tables.settings import find_settings, numeric_settings, read_settings
from stockade.files.tables.sheet import Sheet
from stockade.files.tables.values import Values

_LISTS = ENTITIES | DETAILS
_SIGNS = {
    "groups": ("members", "attack_cost", "failure_probability"),
    "rules": ("open", "protect"),
    "changes": ("demand_factor", "capacity_loss", "recovery_time"),
}


def read_sheets(sheets: Mapping[str, Sheet], options: ReadOptions, findings: Findings) -> Draft:
    """Finds every table first, since each helps to read the ids and numbers of the others."""
    _require(sheets, findings)
    sheets = {name: sheet for name, sheet in sheets.items() if _belongs(name, sheets, findings)}
    sheets = {name: sheet for name, sheet in sheets.items() if _is_filled(sheet, findings)}
    tables = _find_tables(sheets, findings)
    ids = {name: _ids(tables.get(name)) for name in ENTITIES}
    customers, nodes = (
        Ids(ids["customers"]),
        Ids(ids["nodes"] or ids["sites"] or _ends(tables.get("arcs"))),
    )
    sites = Ids(ids["facilities"] + ids["backup_sites"])
    assets = Ids(ids["facilities"] + nodes.names + ids["arcs"] + ids["lanes"] + ids["groups"])
    made = (tables[name].cells("product") for name in ("recipes", "stocks") if name in tables)
    products = Ids(dict.fromkeys(text_of(cell) for cells in made for cell in cells))
    costs = None
    if "costs" in sheets and ids["customers"] and ids["facilities"]:
        costs = _find_costs(sheets["costs"], customers, sites, findings)
    numeric = {
        name: numeric_settings(records) if name == "settings" else records.numeric()
        for name, records in tables.items()
    }
    numbers = _number_readers(
        sheets, numeric | ({"costs": costs.numeric()} if costs else {}), options, findings
    )
    values = {
        name: Values(sheets[name].place, numbers[name], nodes, assets, products, findings)
        for name in tables
    }
    document = read_settings(tables["settings"], values["settings"]) if "settings" in tables else {}
    read = {
        name: EntityReader(tables[name], values[name]).read() for name in _LISTS if name in tables
    }
    _join(read, tables, findings)
    for name, layout in ENTITIES.items():
        if read.get(name):
            put(document, layout.path, read[name])
    if costs:
        reader = LaneReader(customers, sites, numbers["costs"], findings)
        if isinstance(costs, Matrix):
            lanes = reader.from_matrix(costs, len(ids["facilities"]))
        else:
            lanes = reader.from_rows(costs)
        assign_costs(document, lanes, sheets["costs"].place, findings)
    if "supply" in document:
        _complete_supply(document["supply"], sheets, findings)
    if "arcs" in document.get("network", ()):
        _complete_network(document["network"], nodes, sheets, findings)
    return findings.draft(document)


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


def _require(sheets: Mapping[str, Sheet], findings: Findings) -> None:
    if is_chain(sheets):
        for name in sorted({"sites", "demands"} - sheets.keys()):
            findings.ruin(findings.place, f"has no sheet {name}; add it")
    elif not sheets.keys() & {"facilities", "customers", "arcs"}:
        message = (
            "needs the sheets facilities and customers, or arcs, or sites and demands; "
            "`stockade init` writes some"
        )
        findings.ruin(findings.place, message)
    elif "arcs" not in sheets:
        for name in sorted({"facilities", "customers"} - sheets.keys()):
            findings.ruin(findings.place, f"has no sheet {name}; add it")
    elif "costs" in sheets and "facilities" not in sheets:
        findings.ruin(sheets["costs"].place, "a network's costs go on its arcs; remove this sheet")


def _belongs(name: str, sheets: Mapping[str, Sheet], findings: Findings) -> bool:
    """Workbooks often have a sheet of their own called Changes, Rules or Sites."""
    if name in CHAIN_SHEETS and not is_chain(sheets):
        findings.notice(sheets[name].place, "is a sheet of a chain, and is ignored here")
        return False
    if name in _SIGNS and not find_header(sheets[name], _LISTS[name])[1] & set(_SIGNS[name]):
        findings.notice(
            sheets[name].place, f"has no column {' or '.join(_SIGNS[name])}, and is ignored"
        )
        return False
    return True


def _is_filled(sheet: Sheet, findings: Findings) -> bool:
    if empty := all(is_blank(cell) for row in sheet.rows for cell in row):
        findings.ruin(sheet.place, "is empty; fill it in, or remove it")
    return not empty


def _find_tables(sheets: Mapping[str, Sheet], findings: Findings) -> dict[str, Records]:
    found = {
        name: find_settings(sheet, findings)
        if name == "settings"
        else find_records(sheet, _LISTS[name], findings)
        for name, sheet in sheets.items()
        if name != "costs"
    }
    tables = {name: records for name, records in found.items() if records}
    for name, records in tables.items():
        if records.table.rows:
            continue
        if name in ("facilities", "customers", "arcs", "sites", "demands"):
            findings.ruin(records.table.sheet.place, "has no rows below its header; add some")
        else:
            findings.notice(records.table.sheet.place, "has no rows below its header")
    return tables


def _find_costs(
    sheet: Sheet, customers: Ids, sites: Ids, findings: Findings
) -> Records | Matrix | None:
    row, names = find_header(sheet, COST_ROWS)
    # A matrix's header may hold a facility that is called Depot.
    titles = set(map(text_of, sheet.rows[row]))
    if names >= {"customer", "facility"} and sites.names[0] not in titles:
        return find_records(sheet, COST_ROWS, findings)
    return find_matrix(sheet, customers, sites, findings)


def _ids(records: Records | None) -> list[str]:
    if not records:
        return []
    ids = [text_of(cell) for cell in records.cells("id")]
    if records.layout.sheet not in ("arcs", "lanes"):
        return ids
    arcs = zip(ids, records.cells("tail"), records.cells("head"), strict=True)
    return [name or f"{text_of(tail)}>{text_of(head)}" for name, tail, head in arcs]


def _ends(arcs: Records | None) -> list[str]:
    pairs = zip(arcs.cells("tail"), arcs.cells("head"), strict=True) if arcs else ()
    return [name for name in dict.fromkeys(text_of(end) for pair in pairs for end in pair) if name]


def _number_readers(
    sheets: Mapping[str, Sheet],
    numeric: Mapping[str, Iterable[Sequence[Cell]]],
    options: ReadOptions,
    findings: Findings,
) -> dict[str, NumberReader]:
    evidence = {name: gather(columns) for name, columns in numeric.items()}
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
    if customers and () not in findings.stand_ins and not priced and "cost_per_km" not in supply:
        message = "has no sheet costs; add it, or set supply.cost_per_km and give locations"
        findings.fault(findings.place, message)
        findings.stand_ins.update(
            ("supply", "customers", at, "unit_costs") for at in range(len(customers))
        )


def _complete_network(
    network: Document, nodes: Ids, sheets: Mapping[str, Sheet], findings: Findings
) -> None:
    network.setdefault("nodes", [{"id": name} for name in nodes.names])
    arcs = network["arcs"]
    findings.two_way.update(at for at, arc in enumerate(arcs) if arc.pop(TWO_WAY.name, False))
    if "settings" not in sheets:
        network["arcs_at_risk"] = True
        findings.notice(
            findings.place, "has no settings, so the arcs are at risk and the nodes are not"
        )
    if network.get("arcs_at_risk"):
        name_parallel_arcs(arcs)
