"""A problem to a file, in the form that the file's name asks for."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from stockade.files.decoding import Document
from stockade.files.encoding import to_document
from stockade.files.faults import refusal
from stockade.files.json_text import format_json
from stockade.files.saving import write_file
from stockade.files.storage import Disk
from stockade.files.suffixes import YAML_SUFFIXES
from stockade.model.problem import Problem

if TYPE_CHECKING:
    from stockade.files.tables.output import Page


def problem_to_json(problem: Problem) -> str:
    return format_json(_document(problem), ascii_only=False)


def _document(problem: Problem) -> Document:
    """Without the warnings, which are about the files that it came from."""
    return to_document(replace(problem, warnings=()))


def write_problem(problem: Problem, path: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Write a valid problem as .json, .yaml or .xlsx or, with no suffix, as a CSV folder."""
    path = Path(path)
    form = claim(path, overwrite=overwrite)
    if form == ".json":
        write_file(path, f"{problem_to_json(problem)}\n".encode())
    elif form in YAML_SUFFIXES:
        from stockade.files.yaml_text import format_yaml

        write_file(path, format_yaml(_document(problem)).encode())
    else:
        from stockade.files.tables.problem_pages import problem_pages

        write_pages(problem_pages(problem), path)


def claim(path: Path, *, overwrite: bool) -> str:
    """The suffix of a path that a problem may be written to, and "" for a folder."""
    form = "" if path.is_dir() else path.suffix.lower()
    if form not in ("", ".json", ".xlsx", *YAML_SUFFIXES):
        raise refusal(path, "give a .json, .yaml or .xlsx file, or a folder for CSV files")
    if not form and path.exists() and not path.is_dir():
        raise refusal(path, "is not a folder; end its name in .json, .yaml or .xlsx")
    if not overwrite and (_sheet_files(path) if path.is_dir() else path.exists()):
        raise refusal(path, "is there already; give another name, or --force to replace it")
    return form


def write_pages(pages: "list[Page]", path: Path) -> None:
    if path.suffix and not path.is_dir():
        from stockade.files.tables.workbook_writing import write_workbook

        write_workbook(pages, path)
    else:
        from stockade.files.tables.csv_writing import write_folder

        write_folder(pages, path, _sheet_files(path) if path.is_dir() else ())


def _sheet_files(folder: Path) -> list[Path]:
    """The files that a reader would take for sheets. Copies such as "costs (1)" are left."""
    from stockade.files.tables.csv_reading import table_files
    from stockade.files.tables.layout import sheet_named

    named = ((path, sheet_named(path.stem)) for path in table_files(folder, Disk()))
    return [path for path, sheet in named if sheet and sheet[1]]
