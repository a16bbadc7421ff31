"""Rows of totals and subtotals, which are no part of the data."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import accumulate

from stockade.files.faults import quoted
from stockade.files.tables.cells import Cell, Spoilt, is_blank, is_mean, is_total, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.meanings import meaning_of
from stockade.files.tables.numbers import parse_number
from stockade.files.tables.records import Records

_SUM = re.compile(r"=\s*(SUM|SUBTOTAL|AVERAGE)\b", re.I)
_TOTAL_OF = re.compile(r"(?:totals?|sum(?: of)?|all|combined)\W+(\w.*)", re.I)
_PLAIN = re.compile(r"(grand|sub|zwischen)?[ -]?(tota|sum|somm|gesamt)\w*:?", re.I)
# Here "Total loss" or "All sites" is as likely a name as any.
_NAMED_FREELY = ("levels", "scenarios", "groups", "rules")


def drop_totals(records: Records, mentioned: Callable[[str], bool], findings: Findings) -> None:
    """A customer may be called Total, so the row must also add up.

    `mentioned` says whether another sheet refers to a name.
    """
    table, labels = records.table, _labelled(records)
    if not labels or len(table.rows) < 2:
        return
    keys, amounts = _keys(records), records.amounts()
    sums = [_Sums(cells, labels) for at, cells in enumerate(table.columns) if at not in keys]
    edges = [-1, *labels, len(table.rows)]
    dropped = []
    for before, record, after in zip(edges, labels, edges[2:], strict=False):
        label, row = labels[record], [text_of(cells[record]) for cells in table.columns]
        plain, subject = _PLAIN.fullmatch(label), _TOTAL_OF.fullmatch(label)
        has_own_id = any(row[at] not in ("", label) for at in keys)
        if has_own_id and not (plain and record == len(table.rows) - 1):
            continue
        # A tableau has "Total demand" on two sheets, but "Total Wine" has costs or a location.
        of_a_field = (
            subject and meaning_of(subject[1], records.layout) and records.layout.sheet != "nodes"
        )
        used = bool(label) and (mentioned(label) or not is_blank(records.cells("latitude")[record]))
        spans = (before + 1, record), (record + 1, after), (0, record), (0, len(table.rows))
        adds_up = any(each.gives(record, spans, mean=is_mean(label)) for each in sums)
        is_bare = label and amounts and not used and sum(map(bool, row)) == 1
        place = table.at(record)
        if used and not plain and not of_a_field:
            if adds_up:
                findings.warn(
                    place, "looks like a row of totals, but is in use, and is read as data"
                )
        elif adds_up or is_bare:
            findings.notice(place, "this is a row of totals, and is ignored")
            dropped.append(record)
        elif of_a_field and not used:
            findings.warn(
                place, "is ignored as a row of totals, but is not the sum; is a row missing?"
            )
            dropped.append(record)
        elif label:
            message = f"{quoted(label)} is not the sum of the rows above, so it is read as data"
            (findings.notice if used else findings.warn)(place, message)
    table.drop(dropped)


def _keys(records: Records) -> list[int]:
    """The columns that say what a row is about."""
    layout = records.layout
    names = [name for name in layout.required if layout.columns[name].field.kind is str]
    return [records.column(name) for name in names]


def _labelled(records: Records) -> dict[int, str]:
    """The rows that look like totals, in order. The last one needs no label."""
    table, amounts = records.table, set(records.amounts())
    labels: dict[int, str] = {}
    for column, cells in enumerate(table.columns):
        if column not in amounts and (found := set(filter(_is_label, set(cells)))):
            labels |= {at: text_of(cell) for at, cell in enumerate(cells) if cell in found}
    if records.layout.sheet in _NAMED_FREELY:
        last = len(table.rows) - 1
        return {last: labels[last]} if _PLAIN.fullmatch(labels.get(last, "")) else {}
    keys = _keys(records)
    if len(table.rows) > 2 and keys and all(is_blank(table.columns[at][-1]) for at in keys):
        labels.setdefault(len(table.rows) - 1, "")
    return dict(sorted(labels.items()))


def _is_label(cell: Cell) -> bool:
    return is_total(cell) or is_mean(cell)


class _Sums:
    """A column's running sums without its totals, under either decimal mark."""

    def __init__(self, cells: Sequence[Cell], labels: dict[int, str]) -> None:
        self._cells = cells
        self._labels = labels
        self._running: dict[str, list[float]] = {}

    def gives(self, record: int, spans: Sequence[tuple[int, int]], *, mean: bool) -> bool:
        cell = self._cells[record]
        if isinstance(cell, Spoilt):
            return _SUM.match(cell.shown) is not None
        for mark in ".,":
            if total := _value(cell, mark):
                running = self._running_sums(mark)
                for start, end in spans:
                    count = (
                        end - start - sum(start <= at < end for at in self._labels) if mean else 1
                    )
                    whole = running[end] - running[start]
                    if math.isclose(whole, total * count, rel_tol=1e-2 if mean else 1e-3):
                        return True
        return False

    def _running_sums(self, mark: str) -> list[float]:
        if mark not in self._running:
            parts = (
                0 if at in self._labels else _value(cell, mark)
                for at, cell in enumerate(self._cells)
            )
            self._running[mark] = list(accumulate(parts, initial=0.0))
        return self._running[mark]


def _value(cell: Cell, mark: str) -> float:
    value = parse_number(text_of(cell), mark if type(cell) is str else ".") or 0
    return value if math.isfinite(value) else 0
