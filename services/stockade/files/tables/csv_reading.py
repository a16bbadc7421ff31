"""CSV files as sheets, whatever their separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from stockade.files.draft import Draft
from stockade.files.faults import printable, refusal
from stockade.files.options import ReadOptions
from stockade.files.storage import Storage
from stockade.files.suffixes import TABLE_SUFFIXES
from stockade.files.tables.cells import key_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import ENTITIES, LAYOUTS, Tier
from stockade.files.tables.lone import read_lone_table
from stockade.files.tables.meanings import meaning_of
from stockade.files.tables.naming import choose_sheets
from stockade.files.tables.reading import read_sheets
from stockade.files.tables.sheet import TOP_ROWS, Sheet
from stockade.files.text import decode
from stockade.model.errors import Violation

# In a tie the earlier wins, since commas also stand in names and numbers.
_SEPARATORS = "\t;|,"


def table_files(folder: Path, storage: Storage) -> list[Path]:
    """Leaves out the hidden files and lock files that macOS and Office add."""
    return [
        path
        for path in storage.contents(folder)
        if path.suffix.lower() in TABLE_SUFFIXES and not path.name.startswith((".", "~"))
    ]


def read_folder(folder: Path, options: ReadOptions) -> Draft:
    findings, storage = Findings(printable(str(folder))), options.storage
    places = {path.name: printable(str(path)) for path in table_files(folder, storage)}

    def peek(name: str) -> Sheet:
        path = folder / name
        text = decode({path: storage.read(path)}, options.encoding, [])[path]
        return _sheet("settings", text, path, findings)

    chosen = choose_sheets(places, peek, options, findings)
    paths = {sheet: folder / name for sheet, name in chosen.items()}
    notices: list[Violation] = []
    texts = decode({path: storage.read(path) for path in paths.values()}, options.encoding, notices)
    sheets = {name: _sheet(name, texts.pop(path), path, findings) for name, path in paths.items()}
    draft = read_sheets(sheets, options, findings)
    draft.notices[:0] = notices
    return draft


def parse_table(text: str, path: Path, options: ReadOptions) -> Draft:
    findings = Findings(printable(str(path)))
    return read_lone_table(lambda name: _sheet(name, text, path, findings), options, findings)


def _sheet(name: str, text: str, path: Path, findings: Findings) -> Sheet:
    place = printable(str(path))
    if declared := re.match(r'"?sep=([^\w"\n])"?[^\w\n]*(?=\n)', text, re.I):
        separator, text = declared[1], text[declared.end() :]
    else:
        lines = text.split("\n", TOP_ROWS)[:TOP_ROWS]
        mapped = {key_of(entry.name) for entry in findings.mapping.entries["column"]}

        def weight(cell: str) -> int:
            meaning = meaning_of(cell, LAYOUTS[name]) if len(cell) < 80 else None
            if mapped and key_of(cell) in mapped:
                return 2
            return (meaning.tier < Tier.MAYBE) + (meaning.tier is Tier.EXACT) if meaning else 0

        fitness = {each: _fitness(lines, each, weight) for each in _SEPARATORS}
        separator = max(fitness, key=fitness.__getitem__)
        if name in ENTITIES and max(map(weight, lines)) > fitness[separator][0]:
            # No separator parts the header, so this is a list of ids, which may hold any of them.
            separator = "\t"
    return Sheet(name, place, _rows(text, separator, place), separator, label=path.stem)


def _fitness(lines: list[str], separator: str, weight: Callable[[str], int]) -> tuple[int, int]:
    """The most known titles that it sets apart in a row, and the most rows of one width."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows += csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = [row for row in rows if len(row) > 1]
    titles = (sum(map(weight, row[:50])) for row in rows)
    return max(titles, default=0), max(Counter(map(len, rows)).values(), default=0)


def _rows(text: str, separator: str, place: str) -> list[list[str]]:
    def parse(rows: list[list[str]], *, strict: bool) -> bool:
        source = io.StringIO(text)
        try:
            rows += csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict)
        except csv.Error:
            return False
        return True

    sound: list[list[str]] = []
    if parse(sound, strict=True):
        return sound
    # Text after a closing quote is harmless. A quote left open swallows the rows after it.
    rows: list[list[str]] = []
    if not parse(rows, strict=False) or any(
        "\n" in cell for row in rows[len(sound) :] for cell in row
    ):
        raise refusal(
            f"{place}, row {len(sound) + 1}", 'a quote (") is not closed; close or remove it'
        )
    return rows
