"""Tells a problem's format by its name or its content, and calls that format's reader."""

import re
from pathlib import Path

from stockade.files.draft import Draft
from stockade.files.faults import refusal
from stockade.files.json_text import parse_json
from stockade.files.options import ReadOptions
from stockade.files.suffixes import TABLE_SUFFIXES, YAML_SUFFIXES
from stockade.files.text import decode
from stockade.model.errors import Violation

_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NAMED = {".json": "JSON", ".tntp": "TNTP"} | dict.fromkeys(YAML_SUFFIXES, "YAML")
_SIGNS = {
    "JSON": r"\A\s*\{",
    "TNTP": r"(?mi)^\s*<(NUMBER OF|END OF METADATA)",
    "DIMACS": r"(?mi)^[ \t]*p[ \t]+[a-z]+[ \t]+\d",
    "YAML": r"(?m)^(supply|network):",
}


def read_draft(path: Path, options: ReadOptions) -> Draft:
    notices: list[Violation] = []
    form, draft = _read(path, options, notices)
    draft.notices[:0] = notices
    return with_fit_options(draft, form, options)


def with_fit_options(draft: Draft, form: str, options: ReadOptions) -> Draft:
    """Refuses the options that this form has no use for."""
    is_tables = form in ("CSV", "workbook", "tables")
    if (options.columns or options.sheets) and not is_tables:
        flag = "--column" if options.columns else "--sheet"
        raise refusal(flag, f"is for workbooks and CSV files, and this is {form}; drop it")
    if options.trips and form != "TNTP":
        raise refusal("--trips", "goes only with a TNTP network file; drop it")
    has_network = isinstance(draft.document, dict) and "network" in draft.document
    is_graph = form in ("TNTP", "DIMACS") or (is_tables and (has_network or draft.violations))
    if options.lost_sale_cost is not None and not is_graph:
        raise refusal(
            "--lost-sale-cost", "is for TNTP and DIMACS files; set lost_sale_cost in the problem"
        )
    return draft


def _read(path: Path, options: ReadOptions, notices: list[Violation]) -> tuple[str, Draft]:
    if options.storage.is_folder(path):
        from stockade.files.tables.csv_reading import read_folder

        return "CSV", read_folder(path, options)
    data = options.storage.read(path)
    if data.startswith(_ZIP_STARTS):
        from stockade.files.bundles import check_unzipped_size, is_bundle, opened_bundle

        if options.unzipped_mib is not None:
            check_unzipped_size(data, path, options.unzipped_mib)
        if is_bundle(data):
            return _read(*opened_bundle(data, path, options, notices), notices)
    if data.startswith(_WORKBOOK_STARTS):
        from stockade.files.tables.workbook_reading import read_workbook

        return "workbook", read_workbook(data, path, options)
    text = decode({path: data}, options.encoding, notices)[path]
    if not text.strip():
        raise refusal(path, "the file is empty")
    form = _NAMED.get(path.suffix.lower()) or next(
        (name for name, sign in _SIGNS.items() if re.search(sign, text)), "CSV"
    )
    return form, _parse(form, text, path, options)


def _parse(form: str, text: str, path: Path, options: ReadOptions) -> Draft:
    if form == "JSON":
        return parse_json(text, path)
    if form == "YAML":
        from stockade.files.yaml_text import parse_yaml

        return parse_yaml(text, path)
    if form == "DIMACS":
        from stockade.files.graphs.dimacs import parse_dimacs

        return parse_dimacs(text, path, options)
    if form == "TNTP":
        from stockade.files.graphs.tntp import parse_tntp

        return parse_tntp(text, path, options)
    if path.suffix.lower() in TABLE_SUFFIXES:
        from stockade.files.tables.csv_reading import parse_table

        return parse_table(text, path, options)
    raise refusal(
        path, "is not a JSON, YAML, workbook, DIMACS or TNTP file, nor a folder or zip of CSV files"
    )
