"""Finds a table's header among title rows. It may take two rows."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stockade.files.faults import quoted
from stockade.files.tables.cells import Cell, is_blank, is_number, text_of
from stockade.files.tables.columns import assign_columns
from stockade.files.tables.findings import Findings
from stockade.files.tables.headings import heading_of, is_scale
from stockade.files.tables.layout import Layout, Tier
from stockade.files.tables.mapping import Mapping, option
from stockade.files.tables.meanings import Meaning, meaning_of
from stockade.files.tables.records import Records
from stockade.files.tables.sheet import TOP_ROWS, Sheet, table_below
from stockade.files.tables.values import DEFAULT

# No table of fields is wider, but for its periods.
_WIDEST = 300


class Header(NamedTuple):
    """It takes `depth` rows from `row` on. `names` are the fields that its titles mean."""

    row: int
    titles: list[str]
    names: set[str]
    depth: int = 1


def find_records(sheet: Sheet, layout: Layout, findings: Findings) -> Records | None:
    header = find_header(sheet, layout, findings.mapping)
    if not header.names:
        _refuse(sheet, layout, findings)
        return None
    table = table_below(sheet, header.row, findings, header.titles, header.depth)
    if header.depth > 1:
        what = "a row of units" if "(" in "".join(header.titles) else "part of the header"
        findings.notice(sheet.at(header.row + header.depth - 1), f"this is taken for {what}")
    for row, cells in enumerate(sheet.rows[: header.row]):
        if any(_speaks_of_scale(cell) for cell in cells):
            message = "names a scale, which is not applied; to apply it, put it in a column's title"
            findings.warn(sheet.at(row), message)
    records = Records(layout, table)
    complete = assign_columns(records, findings)
    return records if complete else None


def find_header(sheet: Sheet, layout: Layout, mapping: Mapping) -> Header:
    """The first of the rows that name the most columns, with its neighbour if that adds to it."""
    reader = _Reader(sheet, layout, mapping)
    rows = [list(map(text_of, cells)) for cells in sheet.rows[:TOP_ROWS]]
    scores = [reader.score(titles) for titles in rows]
    if not any(scores):
        return Header(0, [], set())
    row = scores.index(max(scores))
    titles, depth = rows[row], 1
    below = next((at for at in range(row + 1, len(rows)) if any(rows[at])), None)
    if below and (joined := reader.with_row_below(titles, rows[below])):
        titles, depth = joined, below - row + 1
    elif row and (joined := reader.with_row_above(titles, rows[row - 1])):
        row, titles, depth = row - 1, joined, 2
    return Header(
        row, titles, {meaning.name for meaning in reader.meanings(titles).values()}, depth
    )


class _Reader:
    def __init__(self, sheet: Sheet, layout: Layout, mapping: Mapping) -> None:
        self._sheet = sheet
        self._layout = layout
        self._mapping = mapping

    def meanings(self, titles: Sequence[str]) -> dict[int, Meaning]:
        found = {at: meaning_of(title, self._layout) for at, title in enumerate(titles[:_WIDEST])}
        names = [(title,) for title in titles]
        for at, entry in self._mapping.matches("column", names, self._sheet.names):
            if meaning := meaning_of(entry.target, self._layout):
                found[at] = meaning._replace(tier=Tier.MAPPED)
        return {at: each for at, each in found.items() if each and each.tier < Tier.MAYBE}

    def score(self, titles: Sequence[str]) -> int:
        sure: dict[str, bool] = {}
        for meaning in self.meanings(titles).values():
            sure[meaning.name] = sure.get(meaning.name, False) or meaning.tier <= Tier.EXACT
        # A row of data may name a Source or a Depot.
        if sure and not any(sure.values()) and any(map(is_number, titles)):
            has_series = self._layout.sheet in ("facilities", "customers")
            if not (has_series and _are_periods(titles)):
                return 0
        return sum(1 + each + (name in self._layout.required) for name, each in sure.items())

    def with_row_below(self, top: list[str], below: list[str]) -> list[str] | None:
        """Periods, units or further titles, in a row that has no id of its own."""
        below = _padded(below, len(top))
        meanings = self.meanings(top)
        kinds = {at: self._layout.columns[each.name].field for at, each in meanings.items()}
        ranked = sorted(meanings, key=lambda at: meanings[at][:2], reverse=True)
        texts = {kinds[at].name: at for at in ranked if kinds[at].kind is str}
        keys = [at for name, at in texts.items() if name != "value"]
        if any(below[at] not in ("", top[at]) and not _labels_units(below[at]) for at in keys):
            return None
        joined = self._joined(top, below)
        if self._reach(joined) > self._reach(top) and _are_periods(below):
            return joined
        amounts = [
            at for at, field in kinds.items() if field.kind is float or field.name == "value"
        ]
        units = [below[at] for at in amounts if below[at] not in ("", top[at])]
        if units and all(map(_is_unit, units)):
            pairs = zip(top, below, strict=False)
            return [f"{a} ({b.strip('()[]')})" if a and b not in ("", a) else a for a, b in pairs]
        merged = any(below) and all(
            lower in ("", top[at]) for at, lower in enumerate(below[: len(top)])
        )
        return top if merged and below != top else None

    def with_row_above(self, titles: list[str], above: list[str]) -> list[str] | None:
        """Titles that span several columns. The table's own title starts in its first."""
        first = next(at for at, title in enumerate(titles) if title)
        above = _padded(above, len(titles))[: len(titles)]
        if not any(above[first + 1 :]) or not _are_periods(above):
            return None
        joined = self._joined(above, titles)
        return joined if self._reach(joined) > self._reach(titles) else None

    def _joined(self, top: list[str], below: list[str]) -> list[str]:
        titles, span = [], ""
        for upper, lower in zip(_padded(top, len(below)), _padded(below, len(top)), strict=True):
            span = upper or span
            if lower in ("", upper):
                titles.append(upper)
                continue
            choices: tuple[str, ...] = f"{span} {lower}".strip(), f"{lower} {span}".strip(), lower
            choices += (f"{upper} ({lower})",) if upper else ()
            titles.append(next((each for each in choices if self.meanings([each])), choices[0]))
        return titles

    def _reach(self, titles: Sequence[str]) -> int:
        return len({(each.name, each.period) for each in self.meanings(titles).values()})


def _padded(titles: list[str], width: int) -> list[str]:
    return titles + [""] * (width - len(titles))


def _speaks_of_scale(cell: Cell) -> bool:
    return (
        isinstance(cell, str) and re.search(r"(?i)\b(thousands|millions|000s)\b", cell) is not None
    )


def _is_unit(text: str) -> bool:
    return is_scale(text) or not (
        is_number(text) or text == DEFAULT or re.search(r"\d(?<!m3)", text)
    )


def _labels_units(text: str) -> bool:
    return text.lower() in ("unit", "units", "-") or (text[0], text[-1]) in (("(", ")"), ("[", "]"))


def _are_periods(row: Sequence[str]) -> bool:
    """Whether the numbers in a row could be titles: years, or counting from 1."""
    periods = [heading_of(text).period for text in row[:_WIDEST] if is_number(text)]
    if not all(periods):
        return False
    counts = {period.number for period in periods if period and not period.year}
    return counts == set(range(1, len(counts) + 1))


def _refuse(sheet: Sheet, layout: Layout, findings: Findings) -> None:
    def filled(cells: Sequence[Cell]) -> list[str]:
        return [text_of(cell) for cell in cells if not is_blank(cell)]

    first = max(map(filled, sheet.rows[:TOP_ROWS]), key=len, default=[])
    wanted = ", ".join(layout.required)
    message = f"has no header; add a row that names the columns: {wanted}"
    if first and not any(map(is_number, first)):
        example = option("column", first[0], layout.required[0])
        titles = ", ".join(map(quoted, first[:8]))
        message = f"has no header that names {wanted}; "
        message += f"if {titles} is one, map its titles, as in {example}"
    findings.ruin(sheet.place, message)
