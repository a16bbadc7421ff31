"""JSON text to and from documents."""

import json
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from stockade.files.decoding import document_of
from stockade.files.draft import Draft
from stockade.files.encoding import LONG_TABLE, Table
from stockade.files.faults import printable, refusal
from stockade.files.schema import camel_case
from stockade.model.errors import FieldPath

_SEPARATORS = re.compile(r"[\s,:]*")
_WIDEST_LINE = 100


def parse_json(text: str, path: Path) -> Draft:
    name = printable(str(path))
    try:
        document = json.loads(text, object_pairs_hook=document_of)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise refusal(place, f"not valid JSON: {_explain(error)}") from None
    except RecursionError:
        raise refusal(name, "its brackets are nested too deeply") from None
    except ValueError:
        raise refusal(name, "it holds a number of thousands of digits") from None
    lines = _Lines(text)
    return Draft(document, lambda field: f"{name}, line {lines.line_of(field)}")


def _explain(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not after.strip():
        return "the file ends before its brackets are closed"
    if (before.endswith(",") and after[0] in "]}") or re.match(r",\s*[]}]", after):
        return "remove the comma before the closing bracket"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments; remove this one, or use YAML"
    if after[0].isspace() and not after[0].isascii():
        return "replace this no-break space with a plain one"
    if after[0] in "'“”\u2018’":
        return 'put text in straight double quotes (")'
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")


class _Lines:
    """Finds fields in valid JSON. It scans only on demand, so a sound file pays nothing."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._decoder = json.JSONDecoder()
        self._children: dict[int, dict[str | int, tuple[int, int]]] = {}

    def line_of(self, path: FieldPath) -> int:
        """The line of the field, or else of the nearest object around it."""
        offset = self._skip(0)
        line = 1 + self._text.count("\n", 0, offset)
        for step in path:
            if offset not in self._children:
                self._children[offset] = self._scan(offset, line)
            children = self._children[offset]
            found = children.get(step) or children.get(camel_case(str(step)))
            if not found:
                break
            offset, line = found
        return line

    def _scan(self, start: int, line: int) -> dict[str | int, tuple[int, int]]:
        text = self._text
        children: dict[str | int, tuple[int, int]] = {}
        if text[start] not in "[{":
            return children
        offset, counted = self._skip(start + 1), start
        while text[offset] not in "]}":
            key: str | int = len(children)
            if text[start] == "{":
                key, end = self._decoder.raw_decode(text, offset)
                offset = self._skip(end)
            line, counted = line + text.count("\n", counted, offset), offset
            children[key] = offset, line
            offset = self._skip(self._decoder.raw_decode(text, offset)[1])
        return children

    def _skip(self, offset: int) -> int:
        match = _SEPARATORS.match(self._text, offset)
        return match.end() if match else offset


def format_json(document: object, *, ascii_only: bool) -> str:
    """Indented JSON with each entity on one line, and infinities as proto3 spells them."""

    def flat(value: object, comma: str = ", ") -> str:
        encode = json.JSONEncoder(
            ensure_ascii=ascii_only, allow_nan=False, separators=(comma, ": "), check_circular=False
        ).encode
        try:
            return encode(value)
        except ValueError:
            return encode(_spell_infinities(value))

    def lay_out(value: object, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict) and (not indent or _has_table(value) or _is_wide(value)):
            lines = [f"{inner}{flat(key)}: {lay_out(item, inner)}" for key, item in value.items()]
            return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
        if isinstance(value, Table):
            return _table_text(value, indent, flat)
        if isinstance(value, list) and len(value) > LONG_TABLE and _is_table(value):
            # One call for all rows. JSON escapes control characters, so these mark only commas.
            rows = flat(value, "\0")[1:-1].replace("}\0{", f"}},\n{inner}{{").replace("\0", ", ")
            return f"[\n{inner}{rows}\n{indent}]"
        if isinstance(value, list) and (_is_table(value) or _is_prose(value)):
            return "[\n" + ",\n".join(inner + flat(item) for item in value) + f"\n{indent}]"
        return flat(value)

    return lay_out(document, "")


def _table_text(table: Table, indent: str, flat: Callable[[object, str], str]) -> str:
    """The cells of all rows and what stands between them, joined once."""
    strands: list[Iterable[str]] = []
    before = f",\n{indent}  {{"
    for key, cells in table.columns.items():
        is_plain = isinstance(cells[0], str) and _is_plain("".join(cells))
        quote = '"' if is_plain else ""
        strands.append([f'{before}"{key}": {quote}'] * len(cells))
        strands.append(cells if is_plain else flat(cells, "\0")[1:-1].split("\0"))
        before = f"{quote}, "
    pieces = [f"{quote}}}"] * (len(cells) * (len(strands) + 1))
    for number, strand in enumerate(strands):
        pieces[number :: len(strands) + 1] = strand
    pieces[0] = "[" + pieces[0][1:]
    return "".join([*pieces, f"\n{indent}]"])


def _is_plain(text: str) -> bool:
    """Whether JSON escapes none of it."""
    return text.isascii() and text.isprintable() and '"' not in text and "\\" not in text


def _is_table(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _has_table(value: object) -> bool:
    if isinstance(value, dict):
        return any(map(_has_table, value.values()))
    return isinstance(value, Table) or _is_table(value)


def _is_wide(value: object) -> bool:
    return len(repr(value)) > _WIDEST_LINE


def _is_prose(items: list[object]) -> bool:
    return bool(items) and isinstance(items[0], str) and " " in items[0] and _is_wide(items)


def _spell_infinities(value: object) -> object:
    if isinstance(value, dict):
        return {key: _spell_infinities(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_spell_infinities(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    return value
