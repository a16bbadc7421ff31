"""Picks a problem's sheets out of a workbook or a folder, by their names."""

import re
from collections.abc import Mapping

from stockade.files.schema import nearest
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import NOTES, SHEETS, sheet_named

_MISSPELT = 0.8


def choose_sheets(places: Mapping[str, str], findings: Findings) -> dict[str, str]:
    """From each name found and its place, to each sheet and the key of `places` that holds it."""
    chosen: dict[str, str] = {}
    exact: set[str] = set()
    named = {name: sheet_named(_stem(name)) for name in places}
    for name in sorted(places, key=lambda name: not (named[name] or ("", False))[1]):
        match named[name]:
            case (sheet, is_exact) if sheet not in chosen:
                chosen[sheet] = name
                exact.update([sheet] * is_exact)
            case (sheet, is_exact) if is_exact or sheet not in exact:
                findings.ruin(places[name], f"is a second sheet of {sheet}; keep one")
    for name, place in places.items():
        stem = _stem(name)
        if name in chosen.values() or stem.startswith("#") or stem.lower() in (NOTES, "readme"):
            continue
        absent = [sheet for sheet in SHEETS if sheet not in chosen]
        if meant := nearest(stem, absent, _MISSPELT):
            findings.ruin(
                place, f"unknown sheet; did you mean {meant}? If not, start its name with #"
            )
        else:
            findings.notice(place, f"is ignored; the sheets are {', '.join(SHEETS)}")
    return chosen


def _stem(name: str) -> str:
    return re.sub(r"\.(csv|tsv|tab|txt)$", "", name.strip(), flags=re.I)
