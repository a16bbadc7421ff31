"""Finds the table on each sheet, and refuses a set of sheets that makes no problem."""

from collections.abc import Mapping
from functools import cache

from stockade.files.faults import quoted
from stockade.files.tables.cells import is_blank, key_of, text_of
from stockade.files.tables.directions import read_directions
from stockade.files.tables.findings import Findings
from stockade.files.tables.header import find_header, find_records
from stockade.files.tables.layout import (
    CHAIN_SHEETS,
    COST_ROWS,
    DIRECTIONS,
    LAYOUTS,
    is_chain,
)
from stockade.files.tables.mapping import option
from stockade.files.tables.margins import sheets_in
from stockade.files.tables.matrix import Matrix, find_matrix
from stockade.files.tables.networks import drop_shared_names
from stockade.files.tables.records import Records
from stockade.files.tables.references import Ids
from stockade.files.tables.settings import find_settings
from stockade.files.tables.sheet import Sheet
from stockade.files.tables.totals import drop_totals

# They list places, and never refer to another sheet's.
_UNREFERRING = ("facilities", "customers", "backup_sites", "nodes", "sites")
# Columns that show a sheet called Protection or Junctions to be such a table.
_GUESSED_SIGNS = {"levels": ("cost", "backup_capacity"), "nodes": ("id",)}
_SIGNS = {
    "groups": ("members", "attack_cost", "failure_probability"),
    "rules": ("open", "protect"),
    "changes": ("demand_factor", "capacity_loss", "recovery_time"),
}


def usable_sheets(sheets: Mapping[str, Sheet], findings: Findings) -> dict[str, Sheet]:
    if "costs" in sheets and not sheets.keys() & {"arcs", "sites"}:
        lacking = not sheets.keys() >= {"facilities", "customers"}
        sheets = {**(sheets_in(sheets["costs"]) if lacking else {}), **sheets}
    # A misspelt sheet is the cause of a missing one.
    if not findings.ruined:
        _require(sheets, findings)
    return {
        name: sheet
        for name, sheet in sheets.items()
        if _belongs(name, sheets, findings) and _is_filled(sheet, findings)
    }


def find_tables(sheets: Mapping[str, Sheet], findings: Findings) -> dict[str, Records]:
    """All but the costs, which are found by the others' ids."""
    tables = {}
    for name, sheet in sheets.items():
        if name == "settings":
            records = find_settings(sheet, findings)
        else:
            records = None if name == "costs" else find_records(sheet, LAYOUTS[name], findings)
        if records:
            tables[name] = records
            if name != "settings":
                _tidy(records, sheets, findings)
    for name, records in tables.items():
        if records.table.rows:
            continue
        if name in ("facilities", "customers", "arcs", "sites", "demands"):
            findings.ruin(records.table.sheet.place, "has no rows below its header; add some")
        else:
            findings.notice(records.table.sheet.place, "has no rows below its header")
    return tables


def find_costs(
    sheet: Sheet, customers: Ids, sites: Ids, findings: Findings
) -> Records | Matrix | None:
    header = find_header(sheet, COST_ROWS, findings.mapping)
    # Facilities may be called Depot and Freight.
    as_rows = header.names == set(COST_ROWS.required) and not set(sites.names) <= {*header.titles}
    if not as_rows and (matrix := find_matrix(sheet, customers, sites, findings)):
        return matrix
    if len(header.names) < 2:
        findings.ruin(
            sheet.place,
            "is neither a matrix, with facility ids across and customer ids down, nor rows under "
            f"the header customer, facility, unit_cost; use ids such as {quoted(sites.names[0])}, "
            "or map other titles with --column TITLE=FIELD",
        )
        return None
    if records := find_records(sheet, COST_ROWS, findings):
        drop_totals(records, lambda name: bool(customers.find(name) or sites.find(name)), findings)
    return records


def _tidy(records: Records, sheets: Mapping[str, Sheet], findings: Findings) -> None:
    @cache
    def mentioned(name: str) -> bool:
        passed = {records.layout.sheet, *_UNREFERRING}
        others = (sheet for kind, sheet in sheets.items() if kind not in passed)
        return any(name in row for sheet in others for row in sheet.rows)

    drop_totals(records, mentioned, findings)
    if "id" not in records.layout.required:
        drop_shared_names(records, findings)
    if records.found.keys() & DIRECTIONS:
        read_directions(records, findings)


def _require(sheets: Mapping[str, Sheet], findings: Findings) -> None:
    lacking: set[str] = set()
    if is_chain(sheets):
        lacking = {"sites", "demands"} - sheets.keys()
    elif not sheets.keys() & {"facilities", "customers", "arcs"}:
        message = (
            "needs the sheets facilities and customers, or arcs, or sites and demands; "
            "`stockade init` writes some, and --sheet NAME=KIND says what yours hold"
        )
        findings.ruin(findings.place, message)
    elif "arcs" not in sheets:
        lacking = {"facilities", "customers"} - sheets.keys()
    elif "costs" in sheets and "facilities" not in sheets:
        findings.ruin(sheets["costs"].place, "a network's costs go on its arcs; remove this sheet")
    for name in sorted(lacking):
        fix = f"add it, or say which it is with {option('sheet', 'NAME', name)}"
        findings.ruin(findings.place, f"has no sheet {name}; {fix}")


def _belongs(name: str, sheets: Mapping[str, Sheet], findings: Findings) -> bool:
    """Workbooks often have a sheet of their own called Changes, Rules or Sites."""
    sheet, signs = sheets[name], _SIGNS.get(name, ())
    if name in findings.guessed_sheets:
        signs = _GUESSED_SIGNS.get(name, ())
    if name in CHAIN_SHEETS and not is_chain(sheets):
        findings.notice(sheet.place, "is a sheet of a chain, and is ignored here")
    elif signs and find_header(sheet, LAYOUTS[name], findings.mapping).names.isdisjoint(signs):
        findings.notice(sheet.place, f"has no column {' or '.join(signs)}, and is ignored")
    elif name == "costs" and _is_spare(sheets, findings):
        fix = f"to use this sheet, give {option('sheet', sheet.label, name)}"
        findings.warn(sheet.place, f"is ignored, and costs come from supply.cost_per_km; {fix}")
    else:
        return True
    return False


def _is_spare(sheets: Mapping[str, Sheet], findings: Findings) -> bool:
    """A sheet called Distances must not replace a price per kilometre unasked."""
    if "costs" not in findings.guessed_sheets or "settings" not in sheets:
        return False
    cells = (cell for row in sheets["settings"].rows for cell in row)
    return any(key_of(text_of(cell)) == "supplycostperkm" for cell in cells)


def _is_filled(sheet: Sheet, findings: Findings) -> bool:
    if empty := all(is_blank(cell) for row in sheet.rows for cell in row):
        findings.ruin(sheet.place, "is empty; fill it in, or remove it")
    return not empty
