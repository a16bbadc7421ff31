"""Finds a cost matrix on a sheet: its header, its column of ids, and which way round it lies."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stockade.files.faults import quoted
from stockade.files.tables.cells import Cell, is_blank, is_mean, is_number, is_total, text_of
from stockade.files.tables.corner import party_down
from stockade.files.tables.findings import Findings
from stockade.files.tables.headings import heading_of
from stockade.files.tables.margins import Margin, margin_of
from stockade.files.tables.references import Ids
from stockade.files.tables.sheet import TOP_ROWS, Sheet, Table, table_below

_WRAPPING = re.compile(r"^((unit.)?(cost|rate|distance).)?((from|to).)?| ?[(\[].*[)\]]$", re.I)


@dataclass(frozen=True)
class Matrix:
    """`labels` is the column of ids. `named` maps the other columns to the ids above them.

    `scale` multiplies the costs. `unread` are the columns that nothing accounts for.
    """

    table: Table
    labels: int
    named: dict[int, str]
    customers_down: bool
    scale: float
    unread: list[int] = field(default_factory=list)
    margins: list[Margin] = field(default_factory=list)

    def numeric(self) -> Iterator[Sequence[Cell]]:
        yield from (self.table.columns[column] for column in self.named)
        yield from (margin.cells for margin in self.margins)


class _Fit(NamedTuple):
    matches: int
    header_row: int
    labels: int


def find_matrix(sheet: Sheet, customers: Ids, sites: Ids, findings: Findings) -> Matrix | None:
    """None if the sheet is no matrix."""
    usual, turned = _fit(sheet, sites, customers, findings), _fit(sheet, customers, sites, findings)
    fit = max(usual, turned, key=lambda each: each.matches)
    if not fit.matches or _is_data(sheet, fit, *(sites, customers)[:: 1 if fit is usual else -1]):
        return None
    customers_down = fit is usual
    if usual.matches == turned.matches:
        customers_down = _by_corner(sheet, usual, findings)
    fit, across, down = (usual, sites, customers) if customers_down else (turned, customers, sites)
    table = table_below(sheet, fit.header_row, findings)
    scale = heading_of(table.titles[fit.labels]).scale
    if scale != 1:
        findings.notice(table.header_at(fit.labels), f"the costs are multiplied by {scale:,.10g}")
    matrix = Matrix(table, fit.labels, {}, customers_down, scale)
    _name_columns(matrix, across, findings)
    amounts = [table.columns[at] for at in matrix.named]
    table.drop_units(table.columns[fit.labels], amounts, findings)
    _take_margins(matrix, down, findings)
    return matrix


def _name_columns(matrix: Matrix, across: Ids, findings: Findings) -> None:
    table = matrix.table
    titles = dict(enumerate(table.titles))
    for column, entry in table.entries(findings):
        if entry.ignores or across.find(entry.target):
            titles[column], entry.used = entry.target, True
            if entry.ignores:
                del titles[column]
        else:
            entry.misfit = f"costs has no id {quoted(entry.target)} across; give one, or ignore"
    titles.pop(matrix.labels, None)
    for column, title in titles.items():
        if across.find(title):
            matrix.named[column] = across.resolve(title, table.sheet.place, findings)
        elif (name := _find(title, across)) and name not in map(across.find, titles.values()):
            matrix.named[column] = name
            findings.notice(table.sheet.place, "its titles are read by the ids that they hold")
        else:
            matrix.unread.append(column)


def _take_margins(matrix: Matrix, down: Ids, findings: Findings) -> None:
    table, labels = matrix.table, matrix.table.columns[matrix.labels]
    sheets = ["customers", "facilities"][:: 1 if matrix.customers_down else -1]
    for column in list(matrix.unread):
        title, place = table.titles[column], table.header_at(column)
        if margin_of(title) == sheets[0]:
            matrix.margins.append(Margin(sheets[0], title, place, labels, table.columns[column]))
        elif is_total(title) or is_mean(title):
            findings.notice(place, "this is a column of totals, and is ignored")
        else:
            continue
        matrix.unread.remove(column)
    rows = [
        record
        for record, cell in enumerate(labels)
        if not down.find(text_of(cell)) and margin_of(cell) == sheets[1]
    ]
    for record in rows:
        cells = [table.columns[column][record] for column in matrix.named]
        names = list(matrix.named.values())
        title, place = text_of(labels[record]), table.at(record)
        matrix.margins.append(Margin(sheets[1], title, place, names, cells))
    table.drop(rows)


def _by_corner(sheet: Sheet, fit: _Fit, findings: Findings) -> bool:
    """Whether the rows are customers, where the ids are the same both ways."""
    corner = " ".join(map(text_of, sheet.rows[fit.header_row][: fit.labels + 1]))
    above = sheet.rows[fit.header_row - 1][fit.labels + 1 :] if fit.header_row else ()
    party = party_down(corner, " ".join(map(text_of, above)))
    if not party:
        body = [row[fit.labels :] for row in sheet.rows[fit.header_row :] if any(row)]
        symmetric = list(map(tuple, body)) == list(zip(*body, strict=False))
        (findings.notice if symmetric else findings.warn)(
            sheet.at(fit.header_row, fit.labels),
            'the rows are read as customers; write "customer" or "facility" here to say so',
        )
    return party != "facilities"


def _is_data(sheet: Sheet, fit: _Fit, across: Ids, down: Ids) -> bool:
    """Whether what was taken for the header is a row like those below it, with an id of its own."""
    header, *body = (
        row for row in sheet.rows[fit.header_row :][:TOP_ROWS] if not all(map(is_blank, row))
    )
    named = [at for at, cell in enumerate(header) if _find(cell, across)]
    if len(named) > 3 or not body:
        return False
    below = [[text_of(row[at]) for row in body if at < len(row)] for at in named]
    continued = [cells for cells in below if cells and all(map(across.find, cells))]
    if not all(is_number(cell) for cells in continued for cell in cells):
        return True
    # Costs may look like numbered ids, but only a list of pairs repeats those that start its rows.
    first = [text_of(row[0]) for row in (header, *body)]
    named_rows = all(map(down.find, first)) or all(map(across.find, first))
    return bool(continued) and named_rows and len(set(first)) < len(first)


def _fit(sheet: Sheet, across: Ids, down: Ids, findings: Findings) -> _Fit:
    """How many ids stand where they would if `across` ran along the header."""
    header_row, in_header = 0, 0
    mapped = {entry.name: across.find(entry.target) for entry in findings.mapping.entries["column"]}
    if any(mapped.values()):
        across = Ids(across.names, {**across.aliases, **mapped})
    for row, cells in enumerate(sheet.rows[:TOP_ROWS]):
        if (count := len({_find(cell, across) for cell in set(cells)} - {None})) > in_header:
            header_row, in_header = row, count
        if in_header == len(across.names):
            break
    if not in_header:
        return _Fit(0, 0, 0)
    header, body = sheet.rows[header_row], sheet.rows[header_row + 1 :]
    free = [column for column, cell in enumerate(header) if not _find(cell, across)]
    counts = {
        column: _count([row[column] for row in body if column < len(row)], down)
        for column in dict.fromkeys(free[:5] + free[-2:] or [0])
    }
    labels = max(counts, key=counts.__getitem__)
    return _Fit(in_header + counts[labels], header_row, labels)


def _find(title: Cell, ids: Ids) -> str | None:
    """A title may wrap its id, as "Cost from Lyon (€/t)" does."""
    text = text_of(title)
    return ids.find(text) or (None if text[:1].isdigit() else ids.find(_WRAPPING.sub("", text)))


def _count(cells: Sequence[Cell], ids: Ids) -> int:
    return len({ids.find(text_of(cell)) for cell in set(cells)} - {None})
