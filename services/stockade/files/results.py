"""Results as files."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from stockade.files.decoding import Decoder
from stockade.files.encoding import with_tables
from stockade.files.faults import refusal
from stockade.files.json_text import format_json, parse_json
from stockade.files.saving import write_file
from stockade.files.text import read_text
from stockade.model.errors import InvalidInputError
from stockade.model.result import Result


def result_to_json(result: Result) -> str:
    """The proto3 JSON form with snake_case names. Zeros and empty lists are printed too."""
    return format_json(with_tables(result), ascii_only=True)


def read_result(path: str | PathLike[str]) -> Result:
    """Read a result saved as JSON. Fields that a later version added are skipped."""
    path = Path(path)
    draft = parse_json(read_text(path, None, []), path)
    if not isinstance(draft.document, dict) or "termination" not in draft.document:
        raise refusal(
            path,
            "this is not a result; save one with `stockade solve PROBLEM --output FILE.json`",
        )
    decoder = Decoder(lenient=True)
    result = decoder.decode(draft.document, Result)
    if decoder.violations:
        raise InvalidInputError(
            replace(fault, place=draft.place_of(fault.path)) for fault in decoder.violations
        )
    return result


def check_result_path(path: Path) -> None:
    """Refuses a name that asks for no known form, before any time is spent on solving."""
    if _form(path) not in ("", ".json", ".csv", ".xlsx"):
        raise refusal(path, "give a .json, .xlsx or .csv file, or a folder for CSV files")
    if path.is_dir() and any(path.glob("[Ss]ettings.*")):
        raise refusal(path, "holds a problem's tables; give the result a folder of its own")
    if not _form(path) and path.is_file():
        raise refusal(path, "is not a folder; end its name in .json, .xlsx or .csv")


def write_result(result: Result, path: str | PathLike[str]) -> None:
    """Write .json, a workbook, the main table as .csv or, with no suffix, a folder of tables."""
    path = Path(path)
    check_result_path(path)
    form = _form(path)
    if form == ".json":
        write_file(path, (result_to_json(result) + "\n").encode())
        return
    from stockade.files.tables.csv_writing import write_csv, write_folder
    from stockade.files.tables.result_pages import RESULT_SHEETS, main_page, result_pages

    if form == ".csv":
        write_csv(main_page(result), path)
    elif form == ".xlsx":
        from stockade.files.tables.workbook_writing import write_workbook

        write_workbook(result_pages(result), path)
    else:
        earlier = RESULT_SHEETS if (path / "summary.csv").exists() else ()
        write_folder(result_pages(result), path, [path / f"{name}.csv" for name in earlier])


def _form(path: Path) -> str:
    if path.is_dir():
        return ""
    is_stream = path.exists() and not path.is_file()
    return path.suffix.lower() or (".json" if is_stream else "")
