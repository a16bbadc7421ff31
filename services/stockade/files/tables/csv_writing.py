"""Sheets as CSV files that a spreadsheet opens safely."""

import csv
import io
import math
import re
from collections.abc import Iterable
from pathlib import Path

from stockade.files.encoding import plain_number
from stockade.files.saving import write_file
from stockade.files.tables.cells import FORMULA_STARTS, Cell, text_of
from stockade.files.tables.output import Page

_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def write_csv(page: Page, path: Path) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    # Quotes keep a spreadsheet that splits on semicolons from finding a formula inside a name.
    guarded = csv.writer(text, quoting=csv.QUOTE_ALL)
    for row in (page.titles, *page.rows):
        risky = any(isinstance(cell, str) and re.search(r"[;\t|]\s*[=+@-]", cell) for cell in row)
        (guarded if risky else writer).writerow(map(_spell, row))
    # Without a byte-order mark Excel assumes a code page. With one, plain scripts stumble.
    content = text.getvalue()
    write_file(path, content.encode("ascii" if content.isascii() else "utf-8-sig", "replace"))


def write_folder(pages: Iterable[Page], folder: Path, stale: Iterable[Path]) -> None:
    """`stale` are the files of an earlier writing, which would mix with this one."""
    paths = []
    for page in pages:
        paths.append(folder / f"{page.name}.csv")
        write_csv(page, paths[-1])
    for old in stale:
        if old.exists() and not any(map(old.samefile, paths)):
            old.unlink()


def _spell(cell: Cell) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip(" ").startswith(FORMULA_STARTS) else cell
    if not isinstance(cell, float):
        return text_of(cell)
    if math.isinf(cell):
        return "Infinity" if cell > 0 else "'-Infinity"
    text = str(plain_number(cell))
    # A fourth decimal says that the point does not group thousands.
    return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
