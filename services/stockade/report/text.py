"""The readable answer for a terminal."""

import sys
import textwrap
import unicodedata
from collections.abc import Iterator
from itertools import zip_longest

from stockade.model.result import Result
from stockade.report import stress, studies, summary, tables
from stockade.report.proof import proof
from stockade.report.tables import Table
from stockade.report.words import printable

_ITERATIONS, _FAILURES = 6, 20
_NARROWEST_COLUMN = 20


def result_text(result: Result, width: int = 100) -> str:
    def wrapped(*sentences: str) -> list[str]:
        return [line for text in sentences if text for line in _wrapped(printable(text), width)]

    blocks = [
        wrapped(result.name),
        wrapped(summary.headline(result), *summary.findings(result)),
        *(
            [table.title, *table_lines(table, width=width)]
            for table in _tables(result)
            if table.rows
        ),
        wrapped(*(f"Warning: {warning}" for warning in result.warnings)),
        wrapped(proof(result)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def table_lines(table: Table, indent: str = "  ", width: int | None = None) -> list[str]:
    """Aligned columns. With a `width`, the wordy ones wrap to fit it."""
    rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows) if any(row)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    wordy = [at for at, side in enumerate(table.align) if side == "<"]
    while width and wordy and len(indent) + sum(widths) + 2 * (len(widths) - 1) > width:
        widest = max(wordy, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST_COLUMN:
            break
        widths[widest] -= 1
    lines = [
        "  ".join(map(_padded, line, widths, table.align)).rstrip()
        for row in rows
        for line in zip_longest(*map(_wrapped, row, widths), fillvalue="")
    ]
    note = _wrapped(table.note, (width or sys.maxsize) - len(indent)) if table.note else []
    return [indent + line for line in (*lines, *note)]


def _wrapped(text: str, width: int) -> list[str]:
    if len(text) <= width:
        return [text]
    return textwrap.wrap(text, max(width, 1), break_on_hyphens=False, break_long_words=False)


def _tables(result: Result) -> Iterator[Table]:
    plan = result.plan
    if result.frontier:
        yield from studies.study_tables(result)
        return
    if result.stress:
        yield stress.exposure_table(result).first(_FAILURES)
        return
    if max(len(plan.open), len(plan.protect), len(plan.secured)) > summary.NAMED_IN_HEADLINE:
        yield tables.plan_table(result)
    yield from studies.study_tables(result)
    if not result.ranking:
        yield tables.cost_table(result)
    if result.worst_case and result.setting.horizon is not None:
        yield tables.shortage_table(result.worst_case).first(_FAILURES)
    if result.worst_case and result.worst_case.redesign:
        yield tables.moves_table(result)
        yield studies.iteration_table(result, _ITERATIONS)


def _padded(cell: str, width: int, align: str) -> str:
    space = " " * (width - _width(cell))
    return cell + space if align == "<" else space + cell


def _width(text: str) -> int:
    """In terminal cells: East Asian characters take two, and combining accents none."""
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if not unicodedata.combining(character)
    )
