"""What a cell holds, and text in cells."""

import json
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass

from stockade.files.encoding import plain_number


@dataclass(frozen=True)
class Spoilt:
    """A workbook's cell that no field can use. `reason` says why, and how to mend it."""

    shown: str
    reason: str


Cell = str | float | bool | Spoilt

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "\uff1d", "\uff0b", "\uff0d", "\uff20")

_UNSEEN = dict.fromkeys(map(ord, "\0\u200b\u200e\u200f\ufeff")) | {0xA0: " ", 0x202F: " "}
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt):?", re.I)


def is_blank(cell: Cell) -> bool:
    return (
        isinstance(cell, str) and not (cell if cell.isascii() else cell.translate(_UNSEEN)).strip()
    )


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell.strip()) is not None


def text_of(cell: Cell) -> str:
    """The text that the user sees. A JSON string in a cell is taken exactly."""
    if isinstance(cell, Spoilt):
        return cell.shown
    if isinstance(cell, bool):
        return str(cell).upper()
    if not isinstance(cell, str):
        return str(plain_number(cell))
    text = cell.strip()
    if text.isascii() and text.isalnum():
        return text
    text = unicodedata.normalize("NFC", text.translate(_UNSEEN)).strip()
    if text.startswith("'") and text[1:].startswith(FORMULA_STARTS):
        return text[1:]
    # ="007" is how exports keep a spreadsheet from dropping the zeros.
    if text.startswith(('"', '="')) and text.endswith('"'):
        with suppress(ValueError):
            return str(json.loads(text.removeprefix("=")))
    return text


def cell_for(text: str) -> str:
    """A cell that `text_of` turns back into this text, and that no reader skips."""
    plain = text.isprintable() and text_of(text) == text
    return text if plain and not is_total(text) and not text.startswith("# ") else json.dumps(text)


def key_of(text: str) -> str:
    """A name without its case, spacing and punctuation: "Unit Cost" and unit_cost agree."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())
