"""A workbook's sheets."""

import datetime
import io
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from stockade.files.draft import Draft
from stockade.files.faults import printable, refusal
from stockade.files.options import ReadOptions
from stockade.files.tables.cells import Cell, Spoilt
from stockade.files.tables.findings import Findings
from stockade.files.tables.naming import choose_sheets
from stockade.files.tables.reading import read_sheets
from stockade.files.tables.sheet import Sheet
from stockade.files.tables.workbook_details import Details

_PLAIN = {str, float, int, bool}


def read_workbook(data: bytes, path: Path, options: ReadOptions) -> Draft:
    findings = Findings(printable(str(path)))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        details = Details(data, path)
        places = {name: printable(f"{path}, sheet {name}") for name in book.sheet_names}
        chosen = choose_sheets(places, findings)
        rows = {name: _rows(book.get_sheet_by_name(name)) for name in chosen.values()}
    except CalamineError as error:
        message = (
            f"cannot be read as a workbook ({error}); save it again as .xlsx, with no password"
        )
        raise refusal(path, printable(message)) from None
    if not details.available:
        findings.notice(findings.place, "a cell with an error reads as empty; .xlsx is safer")
    details.restore(rows)
    sheets = {sheet: Sheet(sheet, places[name], rows[name]) for sheet, name in chosen.items()}
    return read_sheets(sheets, options, findings)


def _rows(sheet: CalamineSheet) -> list[list[Cell]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for row in rows:
        if not set(map(type, row)) <= _PLAIN:
            row[:] = [cell if type(cell) in _PLAIN else _date(cell) for cell in row]
    # A cell merged downwards speaks for each of its rows.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    return rows


def _date(value: datetime.date | datetime.time | datetime.timedelta) -> Spoilt:
    reason = f"holds the date or time {value}; format the cell as text or a number and retype it"
    return Spoilt(str(value), reason)
