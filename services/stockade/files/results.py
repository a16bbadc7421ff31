"""Results as files."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from stockade.files.decoding import Decoder
from stockade.files.encoding import to_document
from stockade.files.faults import printable, refusal
from stockade.files.json_text import format_json, parse_json
from stockade.files.saving import write_file
from stockade.files.text import read_text
from stockade.model.errors import InvalidInputError
from stockade.model.result import Result


def result_to_json(result: Result) -> str:
    """The proto3 JSON form with snake_case names. Zeros and empty lists are printed too."""
    return format_json(to_document(result, defaults=True), ascii_only=True)


def read_result(path: str | PathLike[str]) -> Result:
    """Read a result saved as JSON. Fields that a later version added are skipped."""
    path = Path(path)
    draft = parse_json(read_text(path, None, []), path)
    if not isinstance(draft.document, dict) or "termination" not in draft.document:
        raise refusal(
            printable(str(path)),
            "this is not a result; save one with `stockade solve PROBLEM --output FILE.json`",
        )
    decoder = Decoder(lenient=True)
    result = decoder.decode(draft.document, Result)
    if decoder.violations:
        raise InvalidInputError(
            replace(fault, place=draft.place_of(fault.path)) for fault in decoder.violations
        )
    return result


def write_result(result: Result, path: str | PathLike[str]) -> None:
    write_file(Path(path), (result_to_json(result) + "\n").encode())
