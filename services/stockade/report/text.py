"""The readable answer for a terminal."""

import textwrap
import unicodedata
from collections.abc import Iterator

from stockade.model.result import Result
from stockade.report import studies, summary, tables
from stockade.report.proof import proof
from stockade.report.tables import Table
from stockade.report.words import printable

_ITERATIONS = 6


def result_text(result: Result, width: int = 100) -> str:
    def wrapped(*sentences: str) -> list[str]:
        return [
            line
            for sentence in sentences
            for line in textwrap.wrap(printable(sentence), width, break_on_hyphens=False)
        ]

    blocks = [
        wrapped(result.name),
        wrapped(summary.headline(result), *summary.findings(result)),
        *([table.title, *table_lines(table)] for table in _tables(result) if table.rows),
        wrapped(*(f"Warning: {warning}" for warning in result.warnings)),
        wrapped(proof(result)),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def table_lines(table: Table, indent: str = "  ") -> list[str]:
    rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(_padded, row, widths, table.align)).rstrip() for row in rows if any(row)]
    return [indent + line for line in (*lines, table.note) if line]


def _tables(result: Result) -> Iterator[Table]:
    plan = result.plan
    if result.frontier:
        yield from studies.study_tables(result)
        return
    if max(len(plan.open), len(plan.protect), len(plan.secured)) > summary.NAMED_IN_HEADLINE:
        yield tables.plan_table(result)
    yield from studies.study_tables(result)
    if not result.ranking:
        yield tables.cost_table(result)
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
