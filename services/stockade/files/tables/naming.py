"""Picks a problem's sheets out of a workbook or a folder, by their names."""

import re
from collections.abc import Collection, Mapping

from stockade.files.schema import nearest
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import NOTES, SHEETS, sheet_named

_MISSPELT = 0.8


def choose_sheets(places: Mapping[str, str], findings: Findings) -> dict[str, str]:
    """From each name found and its place, to each sheet and the key of `places` that holds it."""
    stems = _stems(places)
    named = {name: found for name, stem in stems.items() if (found := sheet_named(stem))}
    exact = {sheet for sheet, is_exact in named.values() if is_exact}
    chosen: dict[str, str] = {}
    for name, (sheet, is_exact) in named.items():
        if not is_exact and sheet in exact:
            continue
        if chosen.setdefault(sheet, name) != name:
            findings.ruin(places[name], f"is a second sheet of {sheet}; keep one")
        elif exact and not is_exact:
            findings.notice(places[name], f"is read as the sheet {sheet}")
    absent = [sheet for sheet in SHEETS if sheet not in chosen]
    for name, stem in stems.items():
        if name in chosen.values() or stem.startswith("#") or stem.lower() in (NOTES, "readme"):
            continue
        if meant := nearest(stem, absent, _MISSPELT):
            message = f"unknown sheet; did you mean {meant}? If not, start its name with #"
            findings.ruin(places[name], message)
        else:
            findings.notice(places[name], f"is ignored; the sheets are {', '.join(SHEETS)}")
    return chosen


def _stems(names: Collection[str]) -> dict[str, str]:
    """Without suffixes, or the workbook's name that an export of all sheets puts first."""
    stems = {name: re.sub(r"(?i)\.(csv|tsv|tab|txt)$", "", name.strip()) for name in names}
    mains = (re.fullmatch(r"(?i)(|.*[-_. ])(facilities|arcs)", stem) for stem in stems.values())
    prefixes = {main[1] for main in mains if main}
    prefix = prefixes.pop() if len(prefixes) == 1 else ""
    return {name: stem.removeprefix(prefix) for name, stem in stems.items()}
