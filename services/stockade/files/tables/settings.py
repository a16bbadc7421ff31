"""The settings sheet: a dotted field path and its value on each row."""

import re
from collections.abc import Sequence
from dataclasses import replace

from stockade.files.decoding import Document
from stockade.files.faults import quoted
from stockade.files.scalars import UnfitValueError
from stockade.files.schema import nearest
from stockade.files.tables.cells import Cell, Percent, is_blank, key_of, text_of
from stockade.files.tables.entities import put
from stockade.files.tables.findings import Findings
from stockade.files.tables.header import find_header, find_records
from stockade.files.tables.headings import heading_of, scaled
from stockade.files.tables.layout import ENTITIES, SETTING_COLUMNS, SETTINGS, Column, NamePath
from stockade.files.tables.mapping import is_mapping
from stockade.files.tables.records import Records
from stockade.files.tables.sheet import TOP_ROWS, Sheet, table_below
from stockade.files.tables.values import Values
from stockade.model.errors import FieldPath

_BY_NAME = {".".join(column.path): column for column in SETTING_COLUMNS}
_BY_KEY = {key_of(name): column for name, column in _BY_NAME.items()}
_SHEET_OF = {layout.path: name for name, layout in ENTITIES.items()}


def find_settings(sheet: Sheet, findings: Findings) -> Records | None:
    """The two columns speak for themselves, so the header may be missing."""
    if len(find_header(sheet, SETTINGS, findings.mapping).names) < 2:
        for row, cells in enumerate(sheet.rows[:TOP_ROWS]):
            for column, cell in enumerate(cells[:-1]):
                if _is_setting(cell) and not is_blank(cells[column + 1]):
                    rows = [[""] * len(cells), *sheet.rows[row:]]
                    table = table_below(
                        replace(sheet, rows=rows, first_row=row - 1, merges=()), 0, findings
                    )
                    return Records(
                        SETTINGS, table, {"setting": {0: column}, "value": {0: column + 1}}
                    )
    return find_records(sheet, SETTINGS, findings)


def holds_settings(sheet: Sheet) -> bool:
    """Any sheet may hold the word "name" or "design", so only a path or a mapping shows it."""
    cells = (cell for cells in sheet.rows[:TOP_ROWS] for cell in cells)
    return any("." in text_of(cell) and _is_setting(cell) for cell in cells)


def read_mapping(sheet: Sheet, findings: Findings) -> None:
    """These rows are read before all else, since they say what the other sheets hold."""
    if records := find_settings(sheet, Findings("")):
        rows = zip(records.cells("setting"), records.cells("value"), strict=True)
        for record, (name, value) in enumerate(rows):
            findings.mapping.add_setting(text_of(name), text_of(value), records.table.at(record))


def numeric_settings(records: Records) -> list[Sequence[Cell]]:
    pairs = zip(map(_setting, records.cells("setting")), records.cells("value"), strict=True)
    return [[cell] for column, cell in pairs if column and column.field.kind in (float, int)]


def read_settings(records: Records, values: Values) -> Document:
    table, findings = records.table, values.findings
    names, value_column = records.cells("setting"), records.found["value"][0]
    document: Document = {}
    rows: dict[NamePath, int] = {}
    switched_off = []
    for record, (name, cell) in enumerate(zip(names, records.cells("value"), strict=True)):
        if is_mapping(text_of(name)):
            continue
        place = table.at(record, value_column)
        column = _setting(name)
        if not column or column.path in _SHEET_OF:
            _refuse(text_of(name), cell, table.at(record, records.found["setting"][0]), findings)
        elif column.path in rows:
            earlier = table.rows[rows[column.path]] + table.sheet.first_row + 1
            findings.fault(place, f"is also set in row {earlier}; keep one", column.path)
        elif is_blank(cell):
            if column.field.kind is not str or column.name != "name":
                message = 'is empty; give a value, write "default", or remove the row'
                findings.fault(place, message, column.path)
        else:
            rows[column.path] = record
            try:
                if _set(document, column, _value(name, cell, column, values)):
                    switched_off.append(column.path)
            except UnfitValueError as error:
                findings.fault(place, str(error), column.path)
    for off in switched_off:
        if inner := next((path for path in rows if path[: len(off)] == off != path), None):
            message = f"is off, but {'.'.join(inner)} is set; remove one of the two rows"
            findings.fault(table.at(rows[off], value_column), message, off)

    def locate(path: FieldPath) -> str | None:
        named = (row for own, row in rows.items() if own == path[: len(own)] and len(own) > 1)
        within = (row for own, row in rows.items() if path and own[: len(path)] == path)
        record = next(within, next(named, None))
        return table.sheet.place if record is None else table.at(record, value_column)

    findings.locators.append(locate)
    return document


def _setting(cell: Cell) -> Column | None:
    """A unit may follow the name in brackets."""
    return _BY_KEY.get(key_of(re.sub(r"[(\[].*", "", text_of(cell))))


def _is_setting(cell: Cell) -> bool:
    return bool(_setting(cell)) or is_mapping(text_of(cell))


def _value(name: Cell, cell: Cell, column: Column, values: Values) -> object:
    value = values.read(cell, column.field)
    if isinstance(value, float) and not isinstance(cell, Percent) and "%" not in text_of(cell):
        scale = heading_of(text_of(name)).scale
        return value if scale == 1 else scaled(value, scale)
    return value


def _set(document: Document, column: Column, value: object) -> bool:
    """Whether the row switches a whole part off, as "design, no" does."""
    if not column.field.is_message:
        # An absent value still brings its part: "protection.budget, unlimited".
        put(document, column.path, value)
        return False
    if value:
        for step in column.path:
            document = document.setdefault(step, {})
    return value is False


def _refuse(name: str, value: Cell, place: str, findings: Findings) -> None:
    key = key_of(name)
    sheet = next(
        (s for path, s in _SHEET_OF.items() if key.startswith(key_of("".join(path)))), None
    )
    endings = [full for full in _BY_NAME if key and key_of(full).endswith(key)]
    if sheet:
        message = f"{quoted(name)} belongs on the sheet {sheet}"
    elif not name:
        message = "is empty; name the setting, or remove the row"
    elif meant := endings or list(filter(None, [nearest(name, _BY_NAME)])):
        message = f"unknown setting {quoted(name)}; did you mean {' or '.join(meant)}?"
        findings.stand_ins.update(_BY_NAME[full].path for full in meant)
    elif is_blank(value):
        findings.notice(place, f"{quoted(name)} is not a setting, and is ignored")
        return
    else:
        message = f"unknown setting {quoted(name)}; give a path such as protection.budget"
    findings.fault(place, message)
