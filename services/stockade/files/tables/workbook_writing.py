"""Sheets as a workbook in which text is always text, never a formula."""

import io
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

from stockade.files.faults import printable, refusal
from stockade.files.saving import write_file
from stockade.files.tables.cells import FORMULA_STARTS, Cell, text_of
from stockade.files.tables.output import Page
from stockade.files.tables.sheet import column_letters

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_576, 16_384, 32_767
_NOT_XML = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_HEADER_FONT = Font(bold=True)
_HEADER_FILL = PatternFill("solid", fgColor="DDE6F0")


def write_workbook(pages: Sequence[Page], path: Path) -> None:
    write_file(path, workbook_bytes(pages, path))


def workbook_bytes(pages: Sequence[Page], path: Path) -> bytes:
    """`path` only names it in a refusal."""
    for page in pages:
        _check_size(page, path)
    book = Workbook(write_only=True)
    for page in pages:
        sheet = book.create_sheet(page.name)
        sheet.freeze_panes = "B2"
        for column, cells in enumerate(zip(page.titles, *page.rows[:100], strict=True)):
            width = max(len(text_of(cell)) for cell in cells) + 3
            sheet.column_dimensions[column_letters(column)].width = min(max(width, 10), 100)
        sheet.append([_title(sheet, title, page.hints.get(title)) for title in page.titles])
        for row in page.rows:
            sheet.append([_cell(sheet, cell) for cell in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _check_size(page: Page, path: Path) -> None:
    texts = (cell for row in (page.titles, *page.rows) for cell in row if isinstance(cell, str))
    if (
        len(page.rows) >= _MOST_ROWS
        or len(page.titles) > _MOST_COLUMNS
        or any(len(text) > _LONGEST_TEXT for text in texts)
    ):
        raise refusal(path, f"the sheet {page.name} is too large for a workbook; write JSON")


def _title(sheet: Any, title: str, hint: str | None) -> object:
    cell = _text(sheet, title)
    cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
    if hint:
        cell.comment = Comment(hint, "Stockade", height=110, width=320)
    return cell


def _cell(sheet: Any, value: Cell) -> object:
    if isinstance(value, str):
        return _text(sheet, value) if value else None
    if not isinstance(value, float) or (math.isfinite(value) and float(f"{value:.16g}") == value):
        return value
    if not math.isfinite(value):
        return str(value).replace("inf", "Infinity")
    # openpyxl writes 16 digits, and this number needs 17.
    cell = WriteOnlyCell(sheet, repr(value))
    cell.data_type = "n"
    return cell


def _text(sheet: Any, text: str) -> Any:
    text = _NOT_XML.sub(lambda match: printable(match[0]), text)
    # A workbook reads _x000D_ as an escape.
    cell = WriteOnlyCell(sheet, re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text))
    cell.data_type = "s"
    if text.startswith(FORMULA_STARTS):
        # This keeps it text after the user edits the cell.
        cell.quotePrefix = True
    elif text[:1].isdigit():
        cell.number_format = "@"
    return cell
