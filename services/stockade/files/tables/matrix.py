"""Finds a cost matrix on a sheet: its header, its column of ids, and which way round it lies."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from stockade.files.tables.cells import Cell, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.references import Ids
from stockade.files.tables.sheet import TOP_ROWS, Sheet, Table, table_below

_CUSTOMER_WORD = re.compile(r"\W*(customer|client)", re.I)
_FACILITY_WORD = re.compile(r"\W*(facilit|site|depot|warehouse)", re.I)


@dataclass(frozen=True)
class Matrix:
    """`labels` is the column of ids. `named` maps the other columns to the ids above them."""

    table: Table
    labels: int
    named: dict[int, str]
    customers_down: bool

    def numeric(self) -> Iterator[Sequence[Cell]]:
        return (self.table.columns[column] for column in self.named)


class _Fit(NamedTuple):
    matches: int
    header_row: int
    labels: int


def find_matrix(sheet: Sheet, customers: Ids, sites: Ids, findings: Findings) -> Matrix | None:
    usual, turned = _fit(sheet, sites, customers), _fit(sheet, customers, sites)
    if not usual.matches and not turned.matches:
        findings.ruin(
            sheet.place,
            "is neither a matrix, with facility ids across and customer ids down, nor rows under "
            "the header customer, facility, unit_cost",
        )
        return None
    customers_down = usual.matches >= turned.matches
    if usual.matches == turned.matches:
        corner = text_of(sheet.rows[usual.header_row][usual.labels])
        customers_down = not _FACILITY_WORD.match(corner)
        if customers_down and not _CUSTOMER_WORD.match(corner):
            findings.notice(
                sheet.at(usual.header_row, usual.labels),
                'the rows are read as customers; write "customer" or "facility" here to say so',
            )
    fit, across = (usual, sites) if customers_down else (turned, customers)
    table = table_below(sheet, fit.header_row, findings)
    named = {
        column: across.resolve(title, sheet.place, findings)
        for column, title in enumerate(table.titles)
        if column != fit.labels and across.find(title)
    }
    table.drop_units(table.columns[fit.labels], [table.columns[at] for at in named], findings)
    return Matrix(table, fit.labels, named, customers_down)


def _fit(sheet: Sheet, across: Ids, down: Ids) -> _Fit:
    """How many ids stand where they would if `across` ran along the header."""
    header_row, in_header = 0, 0
    for row, cells in enumerate(sheet.rows[:TOP_ROWS]):
        if (count := _count(cells, across)) > in_header:
            header_row, in_header = row, count
        if in_header == len(across.names):
            break
    if not in_header:
        return _Fit(0, 0, 0)
    header, body = sheet.rows[header_row], sheet.rows[header_row + 1 :]
    free = [column for column, cell in enumerate(header) if not across.find(text_of(cell))]
    counts = {
        column: _count([row[column] for row in body if column < len(row)], down)
        for column in dict.fromkeys(free[:5] + free[-2:] or [0])
    }
    labels = max(counts, key=counts.__getitem__)
    return _Fit(in_header + counts[labels], header_row, labels)


def _count(cells: Sequence[Cell], ids: Ids) -> int:
    return len({ids.find(text_of(cell)) for cell in set(cells)} - {None})
