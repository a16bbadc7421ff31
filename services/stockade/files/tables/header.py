"""Finds a table's header among title rows, and what each of its columns holds."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from stockade.files.faults import quoted
from stockade.files.schema import nearest
from stockade.files.tables.cells import Cell, is_blank, is_total, key_of, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import Layout
from stockade.files.tables.numbers import parse_number
from stockade.files.tables.sheet import TOP_ROWS, Sheet, Table, table_below

_UNIT = re.compile(r"\s*[(\[](?!\d+.$).+[)\]]$")
_NUMBER = re.compile(r"(?:period|week|month|year|p|t)?(\d+)")
_MISSPELT = 0.8


class Title(NamedTuple):
    """`number` is the 2 of demand_2, and 0 where there is none. A lower `rank` is surer."""

    name: str
    number: int
    rank: int


@dataclass
class Records:
    """A table with named columns. `found[name][number]` is a column's position."""

    layout: Layout
    table: Table
    found: dict[str, dict[int, int]]

    def cells(self, name: str) -> Sequence[Cell]:
        if name not in self.found:
            return [""] * len(self.table.rows)
        return self.table.columns[min(self.found[name].values())]

    def numeric(self) -> Iterator[Sequence[Cell]]:
        for name, positions in self.found.items():
            if self.layout.columns[name].field.kind is float:
                yield from (self.table.columns[position] for position in positions.values())


def title_of(cell: Cell, layout: Layout) -> Title | None:
    key = key_of(_UNIT.sub("", text_of(cell)[:200]))
    if key in layout.exact:
        return Title(layout.exact[key], 0, 0)
    if key in layout.loose:
        return Title(layout.loose[key], 0, 1 + list(layout.loose).index(key))
    for stem, name in layout.exact.items():
        if key.startswith(stem) and layout.columns[name].field.repeated:
            numbered = _NUMBER.fullmatch(key, len(stem))
            if numbered:
                return Title(name, int(numbered[1]) or -1, 0)
    return None


def find_header(sheet: Sheet, layout: Layout) -> tuple[int, set[str]]:
    """The first of the rows that name the most columns, and the names."""
    best, row, names = 0, 0, set[str]()
    for position, cells in enumerate(sheet.rows[:TOP_ROWS]):
        titles = [title for cell in cells if (title := title_of(cell, layout))]
        score = sum({title.name: 1 if title.rank else 2 for title in titles}.values())
        if score > best:
            best, row, names = score, position, {title.name for title in titles}
    return row, names


def find_records(sheet: Sheet, layout: Layout, findings: Findings) -> Records | None:
    row, names = find_header(sheet, layout)
    if not names:
        wanted = ", ".join(layout.required)
        findings.ruin(sheet.place, f"has no header; add a row that names the columns: {wanted}")
        return None
    records = Records(layout, table_below(sheet, row, findings), {})
    unused = _assign(records, findings)
    missing = [name for name in layout.required if name not in records.found]
    for column in list(unused):
        absent = [name for name in layout.columns if name not in records.found]
        title = records.table.titles[column]
        if not title.startswith("#") and (meant := _meant(title, absent)):
            message = f"unknown column; did you mean {meant}? If not, start its title with #"
            findings.ruin(records.table.header_at(column), message)
            unused.remove(column)
            records.found[meant] = {0: column}
    for name in missing:
        if name not in records.found:
            findings.ruin(records.table.header_at(), f"has no column {name}; add it")
    records.table.note_unused(unused, f"is not a column of {layout.sheet}", findings)
    if any(name not in records.found for name in missing):
        return None
    key = layout.required[0]
    amounts = list(records.numeric()) or [records.cells("value")]
    ids = records.cells(key if layout.columns[key].field.kind is str else "id")
    records.table.drop_units(ids, amounts, findings)
    _drop_total(records, findings)
    return records


def _meant(title: str, absent: list[str]) -> str | None:
    """Ignoring a misspelt column, or "Max capacity", would quietly change the problem."""
    words = "_".join(re.findall(r"[^\W\d_]+", _UNIT.sub("", title).lower()))
    within = (
        name for name in absent if name in ("capacity", "demand") and name in words.split("_")
    )
    return nearest(words, absent, _MISSPELT) or next(within, None)


def _assign(records: Records, findings: Findings) -> list[int]:
    """Fills `records.found`, and gives the columns that are left."""
    table = records.table
    ranks: dict[str, int] = {}
    titles = {
        column: title
        for column, text in enumerate(table.titles)
        if not re.match(r"#\s", text) or column == 0
        if (title := title_of(text, records.layout))
    }
    for column, title in sorted(titles.items(), key=lambda pair: pair[1].rank):
        positions = records.found.setdefault(title.name, {})
        if ranks.setdefault(title.name, title.rank) < title.rank:
            continue
        if title.number in positions:
            findings.ruin(table.header_at(column), f"is a second column {title.name}; keep one")
        positions[title.number] = column
        numeric = records.layout.columns[title.name].field.kind is float
        if numeric and (title.rank or _UNIT.search(table.titles[column])):
            message = f"is read as {title.name}, with its numbers as they stand"
            findings.notice(table.header_at(column), message)
    for name, positions in records.found.items():
        numbers = sorted(filter(None, positions))
        if numbers != list(range(1, len(numbers) + 1)):
            message = f"number the columns {name}_1, {name}_2 and so on, without a gap"
            findings.ruin(table.header_at(positions[numbers[-1]]), message)
    used = {column for positions in records.found.values() for column in positions.values()}
    return [column for column in range(len(table.titles)) if column not in used]


def _drop_total(records: Records, findings: Findings) -> None:
    """A customer may be called Total, so the row must also add up."""
    table = records.table
    label = next((cells[-1] for cells in table.columns if cells and is_total(cells[-1])), None)
    if label is None or len(table.rows) < 2:
        return
    if any(_adds_up(cells, mark) for cells in table.columns for mark in ".,"):
        findings.notice(table.at(-1), "this is a row of totals, and is ignored")
        table.drop(len(table.rows) - 1)
    else:
        message = f"{quoted(label)} is not the sum of the rows above, so it is read as data"
        findings.notice(table.at(-1), message)


def _adds_up(cells: Sequence[Cell], mark: str) -> bool:
    *parts, total = (
        0 if is_blank(cell) else parse_number(text_of(cell), mark if type(cell) is str else ".")
        for cell in cells
    )
    return bool(total and math.isclose(sum(filter(None, parts)), total, rel_tol=1e-3))
