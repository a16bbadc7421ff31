"""Ids as another table spells them, alone and in lists."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

from stockade.files.faults import quoted
from stockade.files.schema import nearest
from stockade.files.tables.cells import cell_for
from stockade.files.tables.findings import Findings

_SEPARATORS = ("\n", ";", "|", ",", " ")
_NOTHING = ("none", "-", "–")


class Ids:
    """Forgives case, spacing and the zeros that a spreadsheet drops, where one id alone fits.

    `aliases` lead from other names to ids, and to None where several bear one.
    """

    def __init__(self, names: Iterable[str], aliases: Mapping[str, str | None] = {}) -> None:
        self.aliases = aliases
        self.names = list(names)
        self._exact = set(self.names) - {""}
        self._noted: set[str] = set()

    def find(self, text: str) -> str | None:
        return text if text in self._exact else self._loose.get(loosened(text))

    def resolve(self, text: str, place: str, findings: Findings) -> str:
        """The id, or the text itself if there is none. `place` is a sheet's."""
        name = self.find(text) or text
        if name != text and place not in self._noted:
            self._noted.add(place)
            findings.notice(place, f"{quoted(text)} is read as the id {quoted(name)}")
        return name

    def closest(self, text: str, findings: Findings) -> str | None:
        return nearest(text, self.names) if findings.suggesting else None

    def unknown(self, text: str, noun: str, findings: Findings) -> str:
        if not text:
            return f"is empty; give the id of a {noun}"
        if text in self.aliases:
            return f"{quoted(text)} is the name of more than one {noun}; give its id"
        close = self.closest(text, findings)
        fix = f"did you mean {quoted(close)}?" if close else "add it to its sheet, or remove this"
        return f"there is no {noun} {quoted(text)}; {fix}"

    def split(self, text: str) -> list[str]:
        """An id may itself hold a comma or a space, so the split that gives known ids wins."""
        with suppress(ValueError, RecursionError):
            if text.startswith("[") and all(type(item) is str for item in json.loads(text)):
                return list(json.loads(text))
        if self.find(text):
            return [text]
        if not text or text.lower() in _NOTHING:
            return []
        splits = [
            [part.strip() for part in text.split(separator) if part.strip()]
            for separator in _SEPARATORS
            if separator in text
        ]
        known = (parts for parts in splits if all(map(self.find, parts)))
        return next(known, splits[0] if re.search("[\n;|,]", text) else [text])

    def join(self, names: Sequence[str]) -> str:
        """The cell that `split` turns back into these ids."""
        text = "; ".join(names)
        plain = cell_for(text) == text and self.split(text) == list(names)
        return text if plain else json.dumps(list(names))

    @cached_property
    def _loose(self) -> dict[str, str | None]:
        own = sole((loosened(name), name) for name in self._exact)
        others = sole((loosened(alias), name) for alias, name in self.aliases.items())
        return others | own | {"": None}


def sole(pairs: Iterable[tuple[str, str | None]]) -> dict[str, str | None]:
    """Each key's one value, or None where it has several."""
    found: dict[str, str | None] = {}
    for key, value in pairs:
        found[key] = value if found.get(key, value) == value else None
    return found


def loosened(text: str) -> str:
    if text.isascii() and text.isalnum():
        return text.lstrip("0") or "0" if text.isdecimal() else text.lower()
    text = re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", text).casefold()).strip()
    whole = re.fullmatch(r"0*(\d+?|\d{1,3}(,\d{3})+)([.,]00?)?", text[:100])
    return whole[1].replace(",", "") if whole else text
