"""What the quick workbook reader passes over: errors, formulas never computed, and ids like 007.

It gives the first two as empty cells. A scan of the XML says whether a slower look is needed.
"""

import io
import re
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any

from stockade.files.faults import refusal
from stockade.files.tables.cells import Cell, Spoilt

_ERROR = re.compile(rb"""t=["']e["']""")
_UNCOMPUTED = re.compile(rb"(</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)(?!\s*<(?:\w+:)?v>[^<])")
_PADDED = re.compile(rb'formatCode="00+"')
# The quick reader holds every cell up to the farthest, and these would take gigabytes.
_FAR_CELL = re.compile(rb' r="([A-Z]{3}\d{6,}|[A-Z]{2}\d{7}|[B-Z][A-Z]{2}\d{5})"[^>]*(?<!/)>')
_NO_VALUE = "holds a formula with no saved value; open the workbook in a spreadsheet and save it"


class Details:
    """They are `available` for .xlsx and .xlsm files."""

    def __init__(self, data: bytes, path: Path) -> None:
        self._data = data
        self._path = path
        self._needed = self.available = False
        if not data.startswith(b"PK"):
            return
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                for name in archive.namelist():
                    if re.fullmatch(r"xl/(worksheets/[^/]+|styles)\.xml", name):
                        self.available |= "worksheets" in name
                        self._scan(archive.read(name))
        except (zipfile.BadZipFile, zlib.error, EOFError):
            raise refusal(path, "is damaged; save it again") from None

    def restore(self, sheets: dict[str, list[list[Cell]]]) -> None:
        if not self._needed:
            return
        from openpyxl import load_workbook

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                values, formulas = (
                    load_workbook(io.BytesIO(self._data), read_only=True, data_only=computed)
                    for computed in (True, False)
                )
                for name, rows in sheets.items():
                    _restore(rows, values[name], formulas[name])
            # openpyxl has no error class of its own for a file that it cannot follow.
            except (ValueError, TypeError, LookupError, SyntaxError, OSError) as error:
                message = f"its formulas cannot be checked ({error}); save it again"
                raise refusal(self._path, message) from None

    def _scan(self, xml: bytes) -> None:
        if far := _FAR_CELL.search(xml):
            raise refusal(
                self._path, f"cell {far[1].decode()} lies far outside any table; clear it"
            )
        has_formulas = b"f>" in xml
        self._needed |= bool(
            _ERROR.search(xml) or _PADDED.search(xml) or (has_formulas and _UNCOMPUTED.search(xml))
        )


def _restore(rows: list[list[Cell]], values: Any, formulas: Any) -> None:
    values.reset_dimensions()
    formulas.reset_dimensions()
    for row, pairs in enumerate(zip(values.rows, formulas.rows, strict=True)):
        for column, (value, formula) in enumerate(zip(*pairs, strict=True)):
            if (cell := _detail(value, formula)) is not None:
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = cell
    width = max(map(len, rows), default=0)
    for cells in rows:
        cells += [""] * (width - len(cells))


def _detail(cell: Any, formula: Any) -> Cell | None:
    if cell.data_type == "e":
        return Spoilt(str(cell.value), f"holds the error {cell.value}; mend its formula")
    if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
        return Spoilt(str(formula.value), _NO_VALUE)
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return None
