"""What the user says that a column or a sheet is, in options or on the settings sheet."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from stockade.files.faults import quoted
from stockade.files.options import ReadOptions
from stockade.files.schema import nearest
from stockade.files.tables.cells import key_of

IGNORE = "ignore"
_SETTING = re.compile(r"(?:--)?(column|sheet)s?(?:\s*[.:]\s*(.+))?", re.I | re.S)


@dataclass
class Entry:
    """`name` is a title or a sheet's name. `misfit` says why it applied nowhere."""

    name: str
    target: str
    place: str
    factor: float | None = None
    used: bool = False
    misfit: str = ""

    @property
    def ignores(self) -> bool:
        return self.target.lower() in (IGNORE, "skip", "none", "-", "")


class Mapping:
    """Later entries win, so options are added after the settings."""

    def __init__(self) -> None:
        self.entries: dict[str, list[Entry]] = {"column": [], "sheet": []}
        self._seen: dict[str, set[str]] = {"column": set(), "sheet": set()}

    def add(self, kind: str, name: str, target: str, place: str) -> None:
        entry = Entry(name.strip(), target.strip(), place)
        times = re.fullmatch(r"(.+?)\s*\*\s*(\d*\.?\d+(e-?\d+)?)", entry.target)
        if times and 0 < float(times[2]) < math.inf:
            entry.target, entry.factor = times[1], float(times[2])
        self.entries[kind].append(entry)

    def add_options(self, options: ReadOptions) -> None:
        for kind, pairs in (("column", options.columns), ("sheet", options.sheets)):
            for name, target in pairs:
                self.add(kind, name, target, option(kind, name, target))

    def add_setting(self, setting: str, value: str, place: str) -> None:
        """`column.TITLE` beside FIELD, or `column` beside TITLE=FIELD. Sheets go likewise."""
        if found := _SETTING.fullmatch(setting):
            name, _, target = (found[2], "", value) if found[2] else value.rpartition("=")
            self.add(found[1].lower(), name, target, place)

    def matches(
        self, kind: str, names: Sequence[Collection[str]], owners: Iterable[str] = ()
    ) -> Iterable[tuple[int, Entry]]:
        """Each item goes by several `names`, which an entry may put after one of its `owners`."""
        if not self.entries[kind]:
            return
        self._seen[kind].update(name for own in names for name in own)
        prefixes = ("", *(f"{owner}:" for owner in owners))
        for entry in self.entries[kind]:
            # Only punctuation tells "Cost ($)" from "Cost (€)".
            for fold in (str.casefold, key_of):
                wanted = fold(entry.name)
                found = [
                    at
                    for at, own in enumerate(names)
                    if any(name and fold(p + name) == wanted for name in own for p in prefixes)
                ]
                if found and wanted:
                    yield from ((at, entry) for at in found)
                    break

    def unused(self, kind: str) -> Iterable[tuple[str, str]]:
        """The place of each entry that applied nowhere, and why."""
        for entry in self.entries[kind]:
            if not entry.used:
                close = nearest(entry.name, self._seen[kind])
                fix = f"did you mean {quoted(close)}?" if close else "check its spelling"
                yield entry.place, entry.misfit or f"there is no {kind} {quoted(entry.name)}; {fix}"


def is_mapping(setting: str) -> bool:
    return _SETTING.fullmatch(setting) is not None


def option(kind: str, name: str, target: str) -> str:
    """The option as it would be typed."""
    text = f"{name}={target}"
    if re.fullmatch(r"[\w=.:-]+", text):
        return f"--{kind} {text}"
    # A shell would expand $ and ! between double quotes.
    plain = quoted(text) if len(text) <= 60 else f'"{quoted(name)[1:-1]}={target}"'
    return f"--{kind} '{plain[1:-1]}'" if re.search("[$!`]", text) else f"--{kind} {plain}"
