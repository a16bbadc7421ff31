"""Picks a problem's sheets out of a workbook or a folder, by their names."""

import re
from collections.abc import Callable, Collection, Mapping

from stockade.files.draft import SheetAccount
from stockade.files.faults import quoted
from stockade.files.options import ReadOptions
from stockade.files.schema import nearest
from stockade.files.tables.cells import key_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import NOTES, SHEETS, bare_name, sheet_named
from stockade.files.tables.mapping import IGNORE, option
from stockade.files.tables.settings import holds_settings, read_mapping
from stockade.files.tables.sheet import Sheet
from stockade.files.tables.synonyms import SHEETS as SYNONYMS
from stockade.files.tables.synonyms import expand

_MISSPELT = 0.8
_SUPPLY, _NETWORK = ("facilities", "customers", "costs"), ("arcs", "nodes")


def choose_sheets(
    places: Mapping[str, str],
    peek: Callable[[str], Sheet],
    options: ReadOptions,
    findings: Findings,
) -> dict[str, str]:
    """From each name found and its place, to each sheet and the key of `places` that holds it.

    `peek` opens a sheet as the settings. `findings` learns what they and the options map.
    """
    stems = _stems(places)
    if settings := _settings_among(stems, dict(options.sheets), peek):
        read_mapping(peek(settings), findings)
    findings.mapping.add_options(options)
    chosen, stems = _mapped(stems, findings)
    _by_own_name(chosen, stems, places, findings)
    if settings and settings in stems and "settings" not in chosen:
        chosen["settings"] = settings
    _by_synonym(chosen, stems, places, findings)
    spare = [
        name for name, stem in stems.items() if name not in chosen.values() and not _is_notes(stem)
    ]
    # The ends of a goal show that a workbook's only table, such as Sheet1, lists arcs.
    if options.sources and len(spare) == 1 and chosen.keys() <= {"settings"}:
        chosen["arcs"] = spare.pop()
    _account_for_rest({name: stems[name] for name in spare}, chosen, places, findings)
    kinds = {name: kind for kind, name in chosen.items()}
    findings.kinds = {place: kinds.get(name, "") for name, place in places.items()}
    return chosen


def stem_of(name: str) -> str:
    return re.sub(r"(?i)\.(csv|tsv|tab|txt)$", "", name.strip())


def _settings_among(
    stems: Mapping[str, str], mapped: Mapping[str, str], peek: Callable[[str], Sheet]
) -> str | None:
    kinds = {key_of(stem_of(name)): kind for name, kind in mapped.items()}
    named = {name: sheet_named(kinds.get(key_of(stem), stem)) for name, stem in stems.items()}
    own = [name for name, found in named.items() if found and found[0] == "settings"]
    others = (name for name in _called("settings", stems) if holds_settings(peek(name)))
    best = min(own, key=lambda name: (key_of(stems[name]) not in kinds, len(name)), default=None)
    return best or next(others, None)


def _mapped(stems: Mapping[str, str], findings: Findings) -> tuple[dict[str, str], dict[str, str]]:
    """The sheets that the user has named, and the stems of those that are left."""
    names = list(stems)
    kinds: dict[str, str] = {}
    spellings = [(name, stems[name], stem_of(name)) for name in names]
    for at, entry in findings.mapping.matches("sheet", spellings):
        found = sheet_named(entry.target)
        if found or entry.ignores:
            kinds[names[at]], entry.used = found[0] if found else IGNORE, True
        else:
            entry.misfit = (
                f"{quoted(entry.target)} is no kind of sheet; give {', '.join(SHEETS)} or {IGNORE}"
            )
    for place, message in findings.mapping.unused("sheet"):
        findings.ruin(place, message)
    chosen: dict[str, str] = {}
    for name, kind in kinds.items():
        if kind != IGNORE and chosen.setdefault(kind, name) != name:
            findings.ruin(
                option("sheet", stems[name], kind), f"is a second sheet of {kind}; keep one"
            )
    return chosen, {name: stem for name, stem in stems.items() if name not in kinds}


def _by_own_name(
    chosen: dict[str, str], stems: Mapping[str, str], places: Mapping[str, str], findings: Findings
) -> None:
    named = {name: found for name, stem in stems.items() if (found := sheet_named(stem))}
    exact, mapped = {sheet for sheet, is_exact in named.values() if is_exact}, set(chosen)
    for name, (sheet, is_exact) in named.items():
        if sheet in mapped or (not is_exact and sheet in exact):
            continue
        if chosen.setdefault(sheet, name) != name:
            fix = f"keep one, or give {option('sheet', stems[name], IGNORE)}"
            findings.ruin(places[name], f"is a second sheet of {sheet}; {fix}")
        elif exact and not is_exact:
            findings.notice(places[name], f"is read as the sheet {sheet}")


def _by_synonym(
    chosen: dict[str, str], stems: Mapping[str, str], places: Mapping[str, str], findings: Findings
) -> None:
    called = {sheet: _called(sheet, stems) for sheet in (*_SUPPLY, *_NETWORK, "levels")}
    for sheet in (*_system(chosen, called), "levels"):
        if sheet in chosen or not called[sheet]:
            continue
        name, *rivals = called[sheet]
        if rivals:
            fix = " or ".join(option("sheet", stems[each], sheet) for each in (name, rivals[0]))
            findings.ruin(
                places[rivals[0]], f"competes with {quoted(name)} for {sheet}; give {fix}"
            )
        for other in [other for other in chosen if chosen[other] == name]:
            del chosen[other]
        chosen[sheet] = name
        findings.guessed_sheets.add(sheet)
        findings.notice(places[name], f"is read as the sheet {sheet}")


def _system(chosen: Mapping[str, str], called: Mapping[str, list[str]]) -> tuple[str, ...]:
    """Its main sheets. Sites, Demand and Lanes are a chain's only beside what is made or held."""
    if "arcs" in chosen:
        return _NETWORK
    if chosen.keys() & {"facilities", "customers"}:
        return _SUPPLY
    if chosen.keys() & {"recipes", "stocks", "inputs"}:
        return ()
    if "nodes" not in chosen and called["facilities"] and called["customers"]:
        return _SUPPLY
    return () if "sites" in chosen else _NETWORK


def _called(sheet: str, stems: Mapping[str, str]) -> list[str]:
    keys = set(expand(SYNONYMS[sheet]))
    return [
        name for name, stem in stems.items() if key_of(bare_name(stem)) in keys and stem[0] != "#"
    ]


def _is_notes(stem: str) -> bool:
    return stem.startswith("#") or stem.lower() in (NOTES, "readme")


def _account_for_rest(
    stems: Mapping[str, str], chosen: dict[str, str], places: Mapping[str, str], findings: Findings
) -> None:
    absent = [sheet for sheet in SHEETS if sheet not in chosen]
    for name, stem in stems.items():
        if meant := nearest(stem, absent, _MISSPELT):
            fix = f"start its name with #, or give {option('sheet', stem, IGNORE)}"
            findings.ruin(places[name], f"unknown sheet; did you mean {meant}? If not, {fix}")
        elif "settings" in absent and _called("settings", {name: stem}):
            message = "is ignored, so nothing is set; name its settings by paths such as "
            findings.warn(places[name], f"{message}protection.budget")
        else:
            findings.notice(places[name], f"is ignored; the sheets are {', '.join(SHEETS)}")
            findings.accounts.append(SheetAccount(places[name], "ignored", []))


def _stems(names: Collection[str]) -> dict[str, str]:
    """Without suffixes, or the workbook's name that an export of all sheets puts first."""
    stems = {name: stem_of(name) for name in names}
    for words in ("facilities|arcs", "edges|links?"):
        mains = (re.fullmatch(rf"(?i)(|.*[-_. ])({words})", stem) for stem in stems.values())
        if prefixes := {main[1] for main in mains if main}:
            break
    prefix = prefixes.pop() if len(prefixes) == 1 else ""
    return {name: stem.removeprefix(prefix) for name, stem in stems.items()}
