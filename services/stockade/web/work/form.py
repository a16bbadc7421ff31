"""A multipart form's fields and files, all in memory."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from stockade.files.faults import printable, quoted, refusal
from stockade.model.errors import InvalidInputError, Violation
from stockade.service.server.limits import Limits

_MOST_PARTS = 10_000
_LONGEST_NAME = 200

# It would print each of a caller's faults into the server's log.
logging.getLogger("python_multipart").setLevel(logging.CRITICAL)


class Body(NamedTuple):
    """What a caller sent, and what it may unfold to. `earlier` is the request that it names."""

    content_type: str
    data: bytes
    limits: Limits
    unzipped_mib: int
    earlier: bytes | None = None


class Part(NamedTuple):
    # None for a plain field.
    filename: str | None
    data: bytes


Form = dict[str, list[Part]]


def parse_form(body: Body) -> Form:
    """The parts by their names. An empty field counts as absent, as a browser sends them all."""
    if not (boundary := parse_options_header(body.content_type)[1].get(b"boundary")):
        raise refusal("body", "its Content-Type has no boundary; let the client write that header")
    parts = _Parts()
    callbacks: Any = {name: getattr(parts, name) for name in dir(parts) if name.startswith("on_")}
    try:
        MultipartParser(boundary, callbacks).write(body.data)
    except FormParserError:
        parts.ended = False
    if not parts.ended:
        raise refusal("body", "is not a whole multipart form; send it again")
    return parts.form


def parse_labels(texts: Iterable[str]) -> dict[str, str]:
    labels: dict[str, str] = {}
    for text in filter(None, texts):
        key, equals, value = text.partition("=")
        if not equals or labels.setdefault(key, value) != value:
            fault = "repeats a key; keep one" if equals else "needs an =, as in team=north"
            raise InvalidInputError([Violation(("labels",), "", f"{quoted(text)} {fault}")])
    return labels


@dataclass
class _Parts:
    form: Form = field(default_factory=dict)
    ended: bool = False
    _count: int = 0
    _headers: list[list[bytes]] = field(default_factory=list)
    _chunks: list[bytes] = field(default_factory=list)

    def on_part_begin(self) -> None:
        self._count, self._headers, self._chunks = self._count + 1, [], []
        if self._count > _MOST_PARTS:
            raise refusal("body", f"has over {_MOST_PARTS:,} parts; send a Request as JSON")

    def on_header_begin(self) -> None:
        self._headers.append([b"", b""])

    def on_header_field(self, data: bytes, start: int, end: int) -> None:
        self._headers[-1][0] += data[start:end]

    def on_header_value(self, data: bytes, start: int, end: int) -> None:
        self._headers[-1][1] += data[start:end]

    def on_part_data(self, data: bytes, start: int, end: int) -> None:
        self._chunks.append(data[start:end])

    def on_part_end(self) -> None:
        headers = {name.lower(): value for name, value in self._headers}
        options = parse_options_header(headers.get(b"content-disposition"))[1]
        name, data = options.get(b"name", b"").decode(errors="replace"), b"".join(self._chunks)
        filename = options.get(b"filename")
        if data or filename:
            part = Part(None if filename is None else _base_name(filename), data)
            self.form.setdefault(name, []).append(part)

    def on_end(self) -> None:
        self.ended = True


def _base_name(filename: bytes) -> str:
    name = re.split(r"[/\\]", filename.decode(errors="replace"))[-1].strip()
    return printable(name[-_LONGEST_NAME:]) if name.strip(".") else ""
