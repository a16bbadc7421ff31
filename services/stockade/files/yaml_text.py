"""YAML text to and from documents.

Scalars stay text until their field's type is known, so the ids 007, 1e3 and NO survive.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from stockade.files.decoding import BLANK, Document, document_of
from stockade.files.draft import Draft
from stockade.files.faults import printable, refusal
from stockade.files.schema import camel_case
from stockade.model.errors import FieldPath

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_NOTHING = {"": BLANK, "~": None, "null": None, "Null": None, "NULL": None}
_DEEPEST = 100
# An alias costs a few bytes, and all that it stands for is built again.
_MOST_REPEATED = 2_000_000
_LETTERS_PER_VALUE = 30


@dataclass
class _Collection:
    """A list, or a mapping's keys and values in turn, with the line of each."""

    anchor: str | None
    line: int
    # How many values came before it, with aliases written out.
    start: int = 0
    items: list[Any] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


class _Builder:
    def __init__(self, name: str) -> None:
        self._name = name
        self._anchors: dict[str | None, tuple[object, int]] = {}
        self._values = self._repeated = 0
        self._open = [_Collection(None, 1)]
        # Holding each collection keeps its `id` from being used again.
        self._lines: dict[int, tuple[object, dict[str | int, int]]] = {}

    def build(self, events: Iterable[Any]) -> Draft:
        for event in events:
            self._take(event, event.start_mark.line + 1)
        top = self._open[0]
        found = [pair for pair in zip(top.items, top.lines, strict=True) if pair[0] is not BLANK]
        if not found:
            raise refusal(self._name, "the file holds only comments")
        if len(found) > 1:
            raise refusal(self._at(found[1][1]), "a second document starts here; keep one")
        return Draft(found[0][0], lambda path: self._place(*found[0], path))

    def _take(self, event: Any, line: int) -> None:
        if isinstance(event, yaml.ScalarEvent):
            # Text copied from a web page brings no-break spaces, which YAML keeps.
            plain, size = event.value.strip(), 1 + len(event.value) // _LETTERS_PER_VALUE
            self._values += size
            text = event.value if event.style else _NOTHING.get(plain, plain)
            self._add(text, line, event.anchor, size)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise refusal(self._at(line), f"*{event.anchor} has no &{event.anchor} before it")
            same, size = self._anchors[event.anchor]
            self._values, self._repeated = self._values + size, self._repeated + size
            if self._repeated > _MOST_REPEATED:
                limit = f"aliases may repeat at most {_MOST_REPEATED:,} values, and here pass that"
                raise refusal(self._at(line), f"{limit}; make the problem smaller, or use JSON")
            self._add(same, line, None, size)
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self._open) > _DEEPEST:
                raise refusal(self._at(line), "it is nested too deeply")
            self._open.append(_Collection(event.anchor, line, self._values))
            self._values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._open.pop()
            value: object = done.items
            lines: dict[str | int, int] = dict(enumerate(done.lines))
            if isinstance(event, yaml.MappingEndEvent):
                value = self._mapping(done)
                lines = dict(zip(done.items[::2], done.lines[::2], strict=True))
            self._lines[id(value)] = value, lines
            self._add(value, done.line, done.anchor, self._values - done.start)

    def _add(self, value: object, line: int, anchor: str | None, size: int) -> None:
        self._anchors[anchor] = value, size
        self._open[-1].items.append(value)
        self._open[-1].lines.append(line)

    def _mapping(self, done: _Collection) -> Document:
        pairs, merged = [], []
        for key, value, line in zip(
            done.items[::2], done.items[1::2], done.lines[::2], strict=True
        ):
            if not isinstance(key, str):
                raise refusal(self._at(line), "a field's name is missing before the colon")
            parents = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(parent, dict) for parent in parents):
                merged += parents
            else:
                pairs.append((key, value))
        document = document_of(pairs)
        for parent in merged:
            document.update({key: parent[key] for key in parent if key not in document})
        return document

    def _place(self, value: Any, line: int, path: FieldPath) -> str:
        for step in path:
            lines = self._lines.get(id(value), (None, {}))[1]
            key = step if step in lines else camel_case(str(step))
            if key not in lines or key == "<<":
                break
            value, line = value[key], lines[key]
        return self._at(line)

    def _at(self, line: int) -> str:
        return f"{self._name}, line {line}"


def parse_yaml(text: str, path: Path) -> Draft:
    name = printable(str(path))
    text = re.sub(r"(?m)^([ \xa0-]*\w+:)\xa0", r"\1 ", text)
    text = re.sub(r"(?m)^[ \xa0]*\xa0", lambda indent: " " * len(indent[0]), text)
    try:
        return _Builder(name).build(yaml.parse(text, Loader=_LOADER))
    except yaml.MarkedYAMLError as error:
        row = error.problem_mark.line if error.problem_mark else 0
        line = "".join(text.split("\n")[row : row + 1])
        raise refusal(
            f"{name}, line {row + 1}", f"not valid YAML: {_explain(error, line)}"
        ) from None
    except yaml.YAMLError:
        control = re.search("[\0-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text)
        row = text.count("\n", 0, control.start() if control else 0)
        raise refusal(f"{name}, line {row + 1}", "remove the control character") from None


def _explain(error: yaml.MarkedYAMLError, line: str) -> str:
    if re.match(r" *\t", line):
        return "indent with spaces, not tabs"
    return f"{error.problem}; check the indentation, and put text that holds : or # in quotes"


def format_yaml(document: Document) -> str:
    return yaml.dump(
        document,
        Dumper=_DUMPER,
        sort_keys=False,
        default_flow_style=None,
        allow_unicode=True,
        width=100,
    )
