"""The costs sheet, as a matrix or as rows, read into a grid of customers by sites."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from stockade.files.faults import and_more, quoted
from stockade.files.scalars import UnfitValueError
from stockade.files.tables.cells import Cell, is_blank, is_mean, is_total, text_of
from stockade.files.tables.decimals import NumberReader
from stockade.files.tables.findings import Findings
from stockade.files.tables.headings import scaled
from stockade.files.tables.matrix import Matrix
from stockade.files.tables.records import Records
from stockade.files.tables.references import Ids
from stockade.files.tables.sheet import Table
from stockade.files.tables.unread import note_columns

Costs = Sequence[float | None]

_NO_LANE = {"no lane", "Infinity", "inf"}


@dataclass(frozen=True)
class Lanes:
    """`grid[customer][site]` is None where the sheet gives no cost, and NaN for a faulty one.

    `misnamed` says that an unknown id was refused, which explains why another has no costs.
    """

    grid: Sequence[Costs]
    place_of: Callable[[int, int], str]
    misnamed: bool


@dataclass
class LaneReader:
    """Sites are the facilities and then the backup sites."""

    customers: Ids
    sites: Ids
    numbers: NumberReader
    findings: Findings
    _misnamed: bool = False

    def from_rows(self, records: Records) -> Lanes:
        table = records.table
        column = {name: positions[0] for name, positions in records.found.items()}
        if self._are_swapped(records):
            column["customer"], column["facility"] = column["facility"], column["customer"]
            records.found |= {name: {0: at} for name, at in column.items()}
            self.findings.notice(table.header_at(column["customer"]), "holds the customers")
        customers = self._positions(table, column["customer"], self.customers, "customer")
        sites = self._positions(table, column["facility"], self.sites, "facility")
        costs = self._costs(table, column["unit_cost"], range(len(table.rows)))
        costs = _scaled(costs, records.scales.get(column["unit_cost"], 1))
        grid: list[list[float | None]] = [
            [None] * len(self.sites.names) for _ in self.customers.names
        ]
        origin = [[-1] * len(self.sites.names) for _ in self.customers.names]
        for record, (customer, site, cost) in enumerate(zip(customers, sites, costs, strict=True)):
            if customer is None or site is None:
                continue
            if cost is None:
                message = 'is empty; give the cost, or "no lane"'
                self.findings.fault(table.at(record, column["unit_cost"]), message)
            elif (earlier := origin[customer][site]) >= 0:
                message = f"this lane is also in row {table.rows[earlier] + 1}; keep one"
                self.findings.fault(table.at(record), message)
            grid[customer][site] = math.nan if cost is None else cost
            origin[customer][site] = record

        def place_of(customer: int, site: int) -> str:
            record = origin[customer][site]
            return table.sheet.place if record < 0 else table.at(record, column["unit_cost"])

        return Lanes(grid, place_of, self._misnamed)

    def from_matrix(self, matrix: Matrix, facilities: int) -> Lanes:
        table, turned = matrix.table, not matrix.customers_down
        down, across = (self.sites, self.customers) if turned else (self.customers, self.sites)
        found = self._positions(table, matrix.labels, down, "facility" if turned else "customer")
        records = self._once(dict(enumerate(found)), lambda at: table.at(at, matrix.labels))
        position = _position_of(across)
        columns = self._once(
            {at: position[name] for at, name in matrix.named.items()}, table.header_at
        )
        self._account_for(matrix, records if turned else columns, facilities)
        order = [records.get(at) for _, at in _each(down)]
        lines = [
            self._costs(table, columns[at], order) if at in columns else [None] * len(order)
            for _, at in _each(across)
        ]

        def place_of(customer: int, site: int) -> str:
            row, column = (site, customer) if turned else (customer, site)
            return (
                table.at(records[row], columns.get(column)) if row in records else table.sheet.place
            )

        lines = [_scaled(line, matrix.scale) for line in lines]
        return Lanes(lines if turned else list(zip(*lines, strict=True)), place_of, self._misnamed)

    def _are_swapped(self, records: Records) -> bool:
        """Collections run from customers to facilities, and the ids show it."""

        def fit(customer: str, facility: str) -> bool:
            ends = (self.customers, records.cells(customer)), (self.sites, records.cells(facility))
            return all(ids.find(text_of(cell)) for ids, cells in ends for cell in cells[:100])

        return fit("facility", "customer") and not fit("customer", "facility")

    def _account_for(self, matrix: Matrix, listed: dict[int, int], facilities: int) -> None:
        table = matrix.table
        unused = matrix.unread
        spare = Ids(table.titles[at] for at in unused)
        line = "column" if matrix.customers_down else "row"
        absent = [name for name, at in _each(self.sites)[:facilities] if name and at not in listed]
        for name in () if self._misnamed and not matrix.customers_down else absent:
            close = spare.closest(name, self.findings)
            fix = f"is {quoted(close)} meant for it?" if close else "add one"
            message = f"has no {line} for the facility {quoted(name)}; {fix}"
            self.findings.fault(table.header_at(), message)
        noun = "facility" if matrix.customers_down else "customer"
        reason, assumed = f"is not the id of a {noun}", "its costs are not used"
        note_columns(table, unused, reason, self.findings, assumed)

    def _positions(self, table: Table, column: int, ids: Ids, noun: str) -> list[int | None]:
        position, cells = _position_of(ids), table.columns[column]
        known: dict[Cell, int | None] = {
            cell: position.get(ids.resolve(text_of(cell), table.sheet.place, self.findings))
            for cell in dict.fromkeys(cells)
        }
        found = [known[cell] for cell in cells]
        unknown: dict[Cell, list[int]] = {}
        for record in (record for record, at in enumerate(found) if at is None):
            if is_total(cells[record]) or is_mean(cells[record]):
                self.findings.notice(table.at(record), "this is a row of totals, and is ignored")
            else:
                unknown.setdefault(cells[record], []).append(record)
        self._misnamed |= bool(unknown)
        if len(unknown) == len(known) > 1 and ids.names[0]:
            examples = quoted(text_of(cells[0])), quoted(ids.names[0])
            message = "holds no {}'s id or name: {} is not like {}; use the same on both sheets"
            self.findings.ruin(table.header_at(column), message.format(noun, *examples))
            return found
        for cell, rows in unknown.items():
            message = ids.unknown(text_of(cell), noun, self.findings)
            self.findings.fault(table.at(rows[0], column) + and_more(len(rows)), message)
        return found

    def _once(self, found: dict[int, int | None], place_of: Callable[[int], str]) -> dict[int, int]:
        """From an id's position to its one row or column."""
        lines: dict[int, int] = {}
        for line, position in found.items():
            if position is not None and lines.setdefault(position, line) != line:
                self.findings.fault(place_of(line), "this id stands twice; keep one")
        return lines

    def _costs(self, table: Table, column: int, records: Sequence[int | None]) -> Costs:
        source = table.columns[column]
        cells = ["" if record is None else source[record] for record in records]
        if (plain := self.numbers.read_plain(cells)) is not None:
            return plain
        costs: list[float | None] = [math.inf if cell in _NO_LANE else None for cell in cells]
        filled = [at for at, cell in enumerate(cells) if not costs[at] and not is_blank(cell)]
        plain = self.numbers.read_plain([cells[at] for at in filled])
        for nth, at in enumerate(filled):
            try:
                costs[at] = plain[nth] if plain else self.numbers.read(cells[at])
            except UnfitValueError as error:
                wordy = not any(map(str.isdigit, text_of(cells[at])))
                hint = '; write "no lane" where there is none' if wordy else ""
                self.findings.fault(table.at(records[at] or 0, column), f"{error}{hint}")
                costs[at] = math.nan
        return costs


def _scaled(costs: Costs, scale: float) -> Costs:
    return costs if scale == 1 else [cost and scaled(cost, scale) for cost in costs]


def _position_of(ids: Ids) -> dict[str, int]:
    """A repeated id, which validation refuses, shares the costs of its last bearer."""
    return {name: position for position, name in enumerate(ids.names) if name}


def _each(ids: Ids) -> list[tuple[str, int]]:
    position = _position_of(ids)
    return [(name, position.get(name, -1)) for name in ids.names]
