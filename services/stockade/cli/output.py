"""Where a result goes: standard output, and the files that were asked for."""

import argparse
import os
import shutil
from collections.abc import Callable, Collection, Iterator
from functools import partial
from pathlib import Path

from stockade.cli.main import EXIT_FAILED, EXIT_INFEASIBLE
from stockade.cli.terminal import say
from stockade.files.results import check_result_path, result_to_json, write_result
from stockade.model.errors import InvalidInputError, StockadeError, Violation
from stockade.model.result import Result, Termination

_WIDEST_TEXT = 100
_SUFFIXES = {"report": (".html", ".htm"), "tree": (".dot", ".gv", ".json")}


def add_arguments(parser: argparse.ArgumentParser, *, tree: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print only the result, as JSON")
    add("--output", metavar="FILE", type=Path, help="save it: .json, .xlsx, .csv or a folder")
    add("--report", metavar="FILE.html", type=Path, help="write a self-contained page")
    if tree:
        add("--tree", metavar="FILE", type=Path, help="enumerate: save the tree, .dot or .json")


def _destinations(args: argparse.Namespace) -> dict[str, Path]:
    """The files to write, by the name of their flag."""
    return {name: path for name in ("output", *_SUFFIXES) if (path := getattr(args, name, None))}


def check_destinations(args: argparse.Namespace) -> None:
    """Refuses now what would otherwise fail, or destroy the input, after a long search."""
    taken = {Path(args.problem).resolve(): "the problem"} if hasattr(args, "problem") else {}
    violations = []
    for name, path in _destinations(args).items():
        if owner := taken.get(path.resolve()):
            fault = f"this would overwrite {owner}; give another name"
        elif path.suffix.lower() == ".csv" and path.resolve().parent in taken:
            fault = "this would join the problem's tables; save it in another folder"
        elif name == "output":
            check_result_path(path)
            fault = _folder_fault(path)
        else:
            fault = _name_fault(path, _SUFFIXES[name]) or _folder_fault(path)
        if fault:
            violations.append(Violation((), "", fault, f"--{name} {path}"))
        taken[path.resolve()] = f"the file of --{name}"
    if violations:
        raise InvalidInputError(violations)


def deliver(result: Result, args: argparse.Namespace) -> int:
    """Writes the result's files, prints it, and gives the exit code.

    A file that cannot be written costs neither the other files nor the printed answer.
    """
    code = EXIT_INFEASIBLE if result.termination is Termination.INFEASIBLE else 0
    remarks = []
    for path, write in _writers(result, _destinations(args)):
        try:
            write(path)
            remarks.append(f"Wrote {path}")
        except StockadeError as error:
            remarks.append(f"error: {error}")
            code = EXIT_FAILED
    print(result_to_json(result) if args.json else _text(result), flush=True)
    for remark in remarks:
        say(remark)
    return code


def _text(result: Result) -> str:
    from stockade.report.text import result_text

    return result_text(
        result, min(_WIDEST_TEXT, shutil.get_terminal_size((_WIDEST_TEXT, 0)).columns)
    )


def _writers(
    result: Result, paths: dict[str, Path]
) -> Iterator[tuple[Path, Callable[[Path], None]]]:
    if "output" in paths:
        yield paths["output"], partial(write_result, result)
    if "tree" in paths:
        from stockade.report.tree import write_tree

        yield paths["tree"], partial(write_tree, result)
    if "report" in paths:
        from stockade.report.page import write_report

        yield paths["report"], partial(write_report, result)


def _name_fault(path: Path, suffixes: Collection[str]) -> str:
    if path.suffix.lower() not in suffixes:
        return f"give a name that ends in {' or '.join(suffixes)}"
    return "this is a folder; give a file's name" if path.is_dir() else ""


def _folder_fault(path: Path) -> str:
    if path.exists():
        return "" if os.access(path, os.W_OK) else "you may not write here"
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not folder.is_dir():
        return f"{folder} is a file, not a folder"
    return "" if os.access(folder, os.W_OK) else f"you may not write in {folder}"
