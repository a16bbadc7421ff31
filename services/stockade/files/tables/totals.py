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
_PLAIN = re.compile(r"(grand )?(total|sum)\w*:?|gesamt", re.I)
# Here "Total loss" or "All sites" is as likely a name as any.
_NAMED_FREELY = ("levels", "scenarios", "groups", "rules")


def drop_totals(records: Records, mentioned: Callable[[str], bool], findings: Findings) -> None:
    """A customer may be called Total, so the row must also add up.

    `mentioned` says whether another sheet holds a name.
    """
    table, labels = records.table, _labelled(records)
    if not labels or len(table.rows) < 2:
        return
    keys = _keys(records)
    amounts = records.amounts()
    others = [at for at in range(len(table.titles)) if at not in (*keys, *amounts)]
    sums = [_Sums(table.columns[at], labels) for at in (*amounts, *others)]
    edges = [-1, *labels, len(table.rows)]
    dropped = []
    for before, record, after in zip(edges, labels, edges[2:], strict=False):
        label = labels[record]
        named = [at for at in keys if not is_blank(table.columns[at][record])]
        own = [at for at in named if text_of(table.columns[at][record]) != label]
        last = record == len(table.rows) - 1
        known = bool(label) and mentioned(label)
        subject = _TOTAL_OF.fullmatch(label)
        of_a_field = bool(subject and meaning_of(subject[1], records.layout))
        # "Total Wine" has costs or a location. A tableau has "Total demand" on two sheets too.
        located = not is_blank(records.cells("latitude")[record]) if subject else False
        if (own and not (last and label.isalpha())) or (
            subject and not of_a_field and (known or located)
        ):
            continue
        bare = sum(not is_blank(cells[record]) for cells in table.columns) == 1
        spans = [(before + 1, record), (record + 1, after), (0, record), (0, len(table.rows))]
        # A single row may have the same number by chance.
        spans = [span for span in spans if span[1] - span[0] > known]
        if (label and amounts and bare and not known) or any(
            each.gives(record, spans, mean=is_mean(label)) for each in sums
        ):
            findings.notice(table.at(record), "this is a row of totals, and is ignored")
            dropped.append(record)
        elif of_a_field and not known:
            message = "this is ignored as a row of totals, but is not the sum; is a row missing?"
            findings.warn(table.at(record), message)
            dropped.append(record)
        elif label:
            message = f"{quoted(label)} is not the sum of the rows above, so it is read as data"
            (findings.notice if known else findings.warn)(table.at(record), message)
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
