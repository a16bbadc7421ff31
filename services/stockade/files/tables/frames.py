"""Data frames as sheets. They are known by their shape, so pandas is never imported."""

import json
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from stockade.files.draft import Draft
from stockade.files.faults import printable, refusal
from stockade.files.labels import is_frame, is_missing, is_series
from stockade.files.options import ReadOptions
from stockade.files.schema import fields_of
from stockade.files.tables.cells import Cell, text_of
from stockade.files.tables.findings import Findings
from stockade.files.tables.layout import LAYOUTS
from stockade.files.tables.lone import read_lone_table
from stockade.files.tables.meanings import meaning_of
from stockade.files.tables.naming import choose_sheets
from stockade.files.tables.reading import read_sheets
from stockade.files.tables.sheet import Sheet
from stockade.model.problem import Problem

# What a Series holds, if it does not say.
_SERIES = {"facilities": "capacity", "customers": "demand", "costs": "unit_cost"}


def read_frame(frame: Any, options: ReadOptions) -> Draft:
    findings = Findings("the data frame")
    return read_lone_table(
        lambda kind: Sheet(kind, findings.place, _rows(frame, kind, findings)), options, findings
    )


def read_frames(given: Mapping[Any, Any], options: ReadOptions) -> Draft:
    """Beside the tables may stand fields of the problem, which count as settings."""
    findings = Findings("the tables")
    tables = {str(name): table for name, table in given.items()}
    fields = {
        name: tables.pop(name)
        for name in list(tables)
        if name in fields_of(Problem) and not is_frame(tables[name]) and name not in LAYOUTS
    }
    if fields and not isinstance(tables.setdefault("settings", {}), Mapping):
        raise refusal(next(iter(fields)), "stands beside a table of settings; move it there")
    if fields:
        tables["settings"] = {**tables["settings"], **fields}
    places = {name: printable(f"table {name}") for name in tables}

    def sheet(kind: str, name: str) -> Sheet:
        table = tables[name]
        if kind == "settings" and (isinstance(table, Mapping) or is_series(table)):
            return Sheet(kind, places[name], [["setting", "value"], *_settings(table)], label=name)
        if not (is_frame(table) or is_series(table) or _are_records(table)):
            raise refusal(places[name], f"give a data frame or a list of dicts, not {table!r:.60}")
        return Sheet(kind, places[name], _rows(table, kind, findings), label=name)

    chosen = choose_sheets(places, lambda name: sheet("settings", name), options, findings)
    return read_sheets(
        {kind: sheet(kind, name) for kind, name in chosen.items()}, options, findings
    )


def _are_records(table: object) -> bool:
    return isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table)


def _rows(table: Any, kind: str, findings: Findings) -> list[Sequence[Cell]]:
    if _are_records(table):
        keys = list(dict.fromkeys(key for row in table for key in row))
        return [list(map(_title, keys)), *([_cell(row.get(key)) for key in keys] for row in table)]
    if is_series(table):
        named = isinstance(table.name, str) and meaning_of(table.name, LAYOUTS[kind])
        table = table.to_frame(table.name if named else _SERIES.get(kind, table.name))
    titles = list(map(_title, table.columns))
    if not hasattr(table, "iloc"):
        return [titles, *(list(map(_cell, row)) for row in table.rows())]
    columns = [table.iloc[:, at].tolist() for at in range(len(titles))]
    for level, title in reversed(_index_titles(table, titles, kind, findings).items()):
        titles.insert(0, title)
        columns.insert(0, table.index.get_level_values(level).tolist())
    return [titles, *zip(*(map(_cell, column) for column in columns), strict=True)]


def _index_titles(frame: Any, titles: list[str], kind: str, findings: Findings) -> dict[int, str]:
    """The levels of the index that count. Unnamed ones do where no column names the rows."""
    names = list(frame.index.names)
    if kind == "costs" and len(names) == 1 and frame.columns.name:
        return {0: f"{names[0] or ''} \\ {frame.columns.name}"}
    if any(name is not None for name in names):
        return {at: _title(name) for at, name in enumerate(names) if _title(name) not in titles}
    layout = LAYOUTS[kind]
    targets = [entry.target for entry in findings.mapping.entries["column"] if entry.name in titles]
    meant = {found.name for title in (*titles, *targets) if (found := meaning_of(title, layout))}
    keys = [name for name in layout.required if layout.columns[name].field.kind is str]
    if kind == "costs" and len(names) == 1:
        labelled = (
            any(dtype.kind == "O" for dtype in frame.dtypes) and frame.index.dtype.kind == "i"
        )
        return {} if labelled or meant.intersection(keys) else {0: ""}
    return {} if meant.intersection(keys) or len(keys) != len(names) else dict(enumerate(keys))


def _settings(values: Any, prefix: str = "") -> Iterator[list[Cell]]:
    for name, value in values.items():
        if isinstance(value, Mapping) and value:
            yield from _settings(value, f"{prefix}{name}.")
        elif value is not None:
            yield [f"{prefix}{name}", True if isinstance(value, Mapping) else _cell(value)]


def _title(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(text_of(_cell(part)) for part in parts).strip()


def _cell(value: Any) -> Cell:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bool):
        return value
    if isinstance(value, list | tuple | set):
        return json.dumps([text_of(_cell(item)) for item in value])
    if is_missing(value):
        return ""
    # A long id would lose digits as a float.
    if isinstance(value, float | Decimal) or (isinstance(value, int) and abs(value) < 1e15):
        return float(value)
    return str(value)
