"""What a matrix's corner cell, such as "From \\ To", says of its rows."""

import re

from stockade.files.tables.synonyms import CUSTOMER, FACILITY, FROM, TO

_PARTY = re.compile(
    rf"\b(?:(?P<customers>({CUSTOMER}|{TO}|demand)s?)"
    rf"|(?P<facilities>({FACILITY}|{FROM})s?|facilities|factories|supply))\b"
)
_PREPOSITION = re.compile(rf"\b(from|to) (?=({CUSTOMER}|{FACILITY}))")
_DOWN, _ACROSS = re.compile(r"↓|▼|\b(rows?|down)\b"), re.compile(r"→|►|\b(columns?|cols?|across)\b")


def party_down(corner: str, above: str) -> str | None:
    """Whether the rows are "customers" or "facilities". `above` stands over the columns."""
    text = _plain(corner)
    named = list(_PARTY.finditer(text))
    if len({each.lastgroup for each in named}) == 2:
        down, across = _DOWN.search(text), _ACROSS.search(text)
        # An arrow alone, as in "From → To", shows the way of the goods.
        before = down.start() if down else named[1].start()
        turned = across and across.start() < before and (down or across[0].isalpha())
        return _other(named[0].lastgroup) if turned else named[0].lastgroup
    if named and not text[: named[0].start()].strip("\"'#([ "):
        return (
            _other(named[0].lastgroup)
            if _ACROSS.search(text) and not named[1:]
            else named[0].lastgroup
        )
    over = {each.lastgroup for each in _PARTY.finditer(_plain(above))}
    return _other(over.pop()) if len(over) == 1 and len(above.split()) <= 2 else None


def _plain(text: str) -> str:
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text[:200]).casefold()
    return _PREPOSITION.sub("", words)


def _other(party: str | None) -> str:
    return "facilities" if party == "customers" else "customers"
