"""What the quick workbook reader passes over: errors, formulas never computed, ids like 007, and
numbers shown in percent.

It gives the first two as empty cells. A scan of the XML says whether a slower look is needed.
"""

import io
import re
import warnings
from typing import Any

from stockade.files.faults import refusal
from stockade.files.tables.cells import Cell, Percent, Spoilt
from stockade.files.tables.findings import Findings
from stockade.files.tables.sheet import TOP_ROWS
from stockade.files.tables.workbook_archive import Archive

_ERROR = re.compile(rb"""t=["']e["']""")
_FORMULA = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)"
_UNCOMPUTED = re.compile(_FORMULA + rb"(?!\s*<(?:\w+:)?v>[^<])")
_SAVED = re.compile(_FORMULA + rb"\s*<(?:\w+:)?v>([^<]+)")
_PADDED = re.compile(rb'formatCode="00+"')
_PERCENT = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%')
_IN_PERCENT = re.compile(r"%|per ?cent|pct", re.IGNORECASE)
_RECALCULATE = re.compile(rb"""(fullCalcOnLoad|forceFullCalc)=["'](1|true)""")
_RESAVE = "open the workbook in a spreadsheet, recalculate it and save it"
_NO_VALUE = f"holds a formula with no saved value; {_RESAVE}"


def restore_details(
    sheets: dict[str, list[list[Cell]]], archive: Archive, data: bytes, findings: Findings
) -> None:
    """`data` is the archive's, without its stray cells."""
    styles = archive.read("xl/styles.xml")
    padded, has_percent = _PADDED.search(styles), _PERCENT.search(styles)
    texts = {name: archive.sheet(name) for name in sheets}
    saved = {name: _SAVED.findall(xml) for name, xml in texts.items() if b"f>" in xml}
    unsaved = _zeros_are_unsaved(saved, archive, findings)
    needed = [
        name
        for name, xml in texts.items()
        if padded
        or _ERROR.search(xml)
        or (name in saved and (unsaved or _UNCOMPUTED.search(xml)))
        or (has_percent and _speaks_of_percent(sheets[name]))
    ]
    if not needed:
        return
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            for name in needed:
                _restore(sheets[name], values[name], formulas[name], unsaved)
        # openpyxl has no error class of its own for a file that it cannot follow.
        except (ValueError, TypeError, LookupError, SyntaxError, OSError) as error:
            message = f"its formulas cannot be checked ({error}); save it again"
            raise refusal(archive.path, message) from None


def _zeros_are_unsaved(saved: dict[str, list[bytes]], archive: Archive, findings: Findings) -> bool:
    """A script cannot compute formulas. It saves 0 for each, and asks for a recalculation."""
    values = [value for each in saved.values() for value in each]
    zeros = sum(value in (b"0", b"0.0") for value in values)
    asked = _RECALCULATE.search(archive.read("xl/workbook.xml"))
    if asked and zeros == len(values):
        return zeros > 0
    if zeros and (asked or zeros == len(values) > 1):
        message = (
            f"{zeros:,} of its formulas are saved as 0, and read so; if that is wrong, {_RESAVE}"
        )
        findings.warn(findings.place, message)
    return False


def _speaks_of_percent(rows: list[list[Cell]]) -> bool:
    cells = (cell for row in rows[:TOP_ROWS] for cell in row)
    return any(isinstance(cell, str) and _IN_PERCENT.search(cell) for cell in cells)


def _restore(rows: list[list[Cell]], values: Any, formulas: Any, unsaved: bool) -> None:
    values.reset_dimensions()
    formulas.reset_dimensions()
    for row, pairs in enumerate(zip(values.rows, formulas.rows, strict=True)):
        for column, (value, formula) in enumerate(zip(*pairs, strict=True)):
            if (cell := _detail(value, formula, unsaved)) is not None:
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = cell
    width = max(map(len, rows), default=0)
    for cells in rows:
        cells += [""] * (width - len(cells))


def _detail(cell: Any, formula: Any, unsaved: bool) -> Cell | None:
    if cell.data_type == "e":
        return Spoilt(str(cell.value), f"holds the error {cell.value}; mend its formula")
    if formula.data_type == "f" and (unsaved or (cell.value is None and cell.data_type == "n")):
        return Spoilt(str(formula.value), _NO_VALUE)
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    # A % in quotes or after a backslash is only a label.
    if type(cell.value) in (int, float) and "%" in re.sub(
        r'".*?"|\\.', "", cell.number_format or ""
    ):
        return Percent(cell.value)
    return None
