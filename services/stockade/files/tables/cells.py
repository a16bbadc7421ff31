"""What a cell holds, and text in cells."""

import json
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import filterfalse, islice

from stockade.files.encoding import plain_number
from stockade.files.tables.numbers import parse_number


@dataclass(frozen=True)
class Spoilt:
    """A workbook's cell that no field can use. `reason` says why, and how to mend it."""

    shown: str
    reason: str


class Percent(float):
    """A workbook's number that is shown in percent: 0.05 as 5%."""


Cell = str | float | bool | Spoilt

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "\uff1d", "\uff0b", "\uff0d", "\uff20")

_UNSEEN = dict.fromkeys(map(ord, "\0\u200b\u200e\u200f\ufeff")) | {0xA0: " ", 0x202F: " "}
_SUM = r"(grand|sub|overall)?[ -]?(totals?|totale|totaal|summe|suma|somme|gesamt)|zwischensumme"
_ALL = r"all( \w+s)?|overall|combined( \w+)?"
_TOTAL = re.compile(
    rf"({_SUM}|sum)([ :(-].*)?|\w.*[ (-](sub-?)?total[:)]?|({_ALL}):?|gesamtsumme", re.IGNORECASE
)
_MEAN = re.compile(r"(average|avg\.?|mean)( (cost|rate|demand|capacity))?:?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"\*+ ?\w+ \w|(?:Notes?|Sources?): ")
_SAMPLE = 200

# Spreadsheets export truth values in the language of their menus.
_TRUE = "true yes y x on 1 wahr ja vrai oui verdadero sí si sim vero verdadeiro waar prawda истина"
_FALSE = "false no n off 0 falsch nein faux non falso não onwaar nee fałsz ложь"
TRUTHS = dict.fromkeys((*_TRUE.split(), "✓", "✔"), True) | dict.fromkeys(_FALSE.split(), False)


def is_blank(cell: Cell) -> bool:
    return (
        isinstance(cell, str) and not (cell if cell.isascii() else cell.translate(_UNSEEN)).strip()
    )


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and _TOTAL.fullmatch(cell.strip()[:100]) is not None


def is_mean(cell: Cell) -> bool:
    return isinstance(cell, str) and _MEAN.fullmatch(cell.strip()) is not None


def is_footnote(cell: Cell) -> bool:
    return isinstance(cell, str) and _FOOTNOTE.match(cell) is not None


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return any(parse_number(cell[:100], mark) is not None for mark in ".,")
    return cell.shown.startswith(("=", "#")) if isinstance(cell, Spoilt) else type(cell) is not bool


def holds_numbers(cells: Iterable[Cell], *, loosely: bool = False) -> bool:
    """Whether half of the filled cells are numbers, or like "12 kg". `loosely`: any has a digit."""
    sample = list(islice(filterfalse(is_blank, cells), _SAMPLE))
    sign = re.compile(r".*\d" if loosely else r"\d[\d.,]* ?[a-z]")
    count = sum(is_number(cell) or bool(sign.match(text_of(cell))) for cell in sample)
    return count > 0 and (loosely or 2 * count >= len(sample))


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
    skipped = is_total(text) or is_mean(text) or is_footnote(text) or text.startswith("# ")
    return text if plain and not skipped else json.dumps(text)


def key_of(text: str) -> str:
    """A name without its case, spacing and punctuation: "Unit Cost" and unit_cost agree."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())
