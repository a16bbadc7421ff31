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
from stockade.files.tables.workbook_archive import Archive
from stockade.files.tables.workbook_details import restore_details

_PLAIN = {str, float, int, bool}


def read_workbook(data: bytes, path: Path, options: ReadOptions) -> Draft:
    findings = Findings(printable(str(path)))
    try:
        book = _Book(data, path)
        chosen = choose_sheets(book.places, book.peek, options, findings)
        sheets = book.sheets(chosen, findings)
    except CalamineError as error:
        message = (
            f"cannot be read as a workbook ({error}); save it again as .xlsx, with no password"
        )
        raise refusal(path, printable(message)) from None
    return read_sheets(sheets, options, findings)


class _Book:
    def __init__(self, data: bytes, path: Path) -> None:
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._archive = Archive(data, path)
        self.places = {name: printable(f"{path}, sheet {name}") for name in self._book.sheet_names}

    def peek(self, name: str) -> Sheet:
        return self.sheets({"settings": name}, Findings(""), detailed=False)["settings"]

    def sheets(
        self, chosen: dict[str, str], findings: Findings, *, detailed: bool = True
    ) -> dict[str, Sheet]:
        archive, places = self._archive, {name: self.places[name] for name in chosen.values()}
        trimmed = archive.without_strays(places, findings)
        book = CalamineWorkbook.from_filelike(io.BytesIO(trimmed)) if trimmed else self._book
        opened = {name: book.get_sheet_by_name(name) for name in places}
        rows = {name: _rows(sheet) for name, sheet in opened.items()}
        if not archive.is_xlsx:
            findings.notice(findings.place, "a cell with an error reads as empty; .xlsx is safer")
        elif detailed:
            restore_details(rows, archive, trimmed or archive.data, findings)
        return {
            kind: Sheet(
                kind,
                places[name],
                rows[name],
                label=name,
                merges=_merge_down(rows[name], opened[name]),
                hides_percent=archive.hides_percent,
            )
            for kind, name in chosen.items()
        }


def _rows(sheet: CalamineSheet) -> list[list[Cell]]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for row in rows:
        if not set(map(type, row)) <= _PLAIN:
            row[:] = [cell if type(cell) in _PLAIN else _date(cell) for cell in row]
    return rows


def _merge_down(rows: list[list[Cell]], sheet: CalamineSheet) -> list[tuple[int, int, int]]:
    """A cell merged downwards speaks for each of its rows. Gives the merges across."""
    across = []
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for row in range(top, min(bottom + 1, len(rows))):
            if left < len(rows[row]):
                rows[row][left] = rows[top][left]
                across += [(row, left, right)] * (right > left)
    return across


def _date(value: datetime.date | datetime.time | datetime.timedelta) -> Spoilt:
    reason = f"holds the date or time {value}; format the cell as text or a number and retype it"
    return Spoilt(str(value), reason)
