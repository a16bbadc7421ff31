"""The XML inside a workbook, and the stray cells that would make a sheet vast."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

from stockade.files.faults import and_more, refusal
from stockade.files.tables.findings import Findings

# A few cells after this many empty rows, or beyond column ZZ, belong to no table.
_GAP, _FEW = 10_000, 200
_ROW = re.compile(rb'<(?:\w+:)?row\b[^>]*? r="(\d+)"')
_CELL = rb'<(?:\w+:)?c\b[^>]*? r="(%s)"[^>]*(?<!/)>.*?</(?:\w+:)?c>'
_ANY_CELL, _WIDE_CELL = (re.compile(_CELL % at, re.S) for at in (rb"\w+", rb"[A-Z]{3}\d+"))
_DISTANT = re.compile(rb' r="(?:[A-Z]{3}|[A-Z]+\d{5})')
# The quick reader holds every cell up to the farthest, and these would take gigabytes.
_FAR_CELL = re.compile(rb' r="([A-Z]{3}\d{6,}|[A-Z]{2}\d{7}|[B-Z][A-Z]{2}\d{5})"[^>]*(?<!/)>')


class Archive:
    """Only .xlsx and .xlsm files have parts that it reads."""

    def __init__(self, data: bytes, path: Path) -> None:
        self.data = data
        self.path = path
        self._parts: dict[str, bytes] = {}

    @property
    def is_xlsx(self) -> bool:
        return bool(self._sheets)

    @cached_property
    def hides_percent(self) -> bool:
        if self.is_xlsx:
            return False
        content = self.read("content.xml")
        return not content or b'value-type="percentage"' in content

    def read(self, part: str) -> bytes:
        if part not in self._parts and self.data.startswith(b"PK"):
            try:
                with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                    self._parts[part] = archive.read(part) if part in archive.namelist() else b""
            except (zipfile.BadZipFile, zlib.error, EOFError):
                raise refusal(self.path, "is damaged; save it again") from None
        return self._parts.get(part, b"")

    def sheet(self, name: str) -> bytes:
        return self.read(self._sheets.get(name, ""))

    def without_strays(self, places: Mapping[str, str], findings: Findings) -> bytes | None:
        """A copy without the far cells of these sheets, if they have any."""
        trimmed = {}
        for name, place in places.items():
            if not _DISTANT.search(xml := self.sheet(name)):
                continue
            xml, strays = _trimmed(xml)
            if far := _FAR_CELL.search(xml):
                raise refusal(place, f"cell {far[1].decode()} lies far outside any table; clear it")
            if strays:
                cells = f"cell {strays[0].decode()}{and_more(len(strays))}"
                findings.notice(place, f"{cells} lies far outside the table, and is ignored")
                trimmed[self._sheets[name]] = xml
        if not trimmed:
            return None
        copy = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(self.data)) as source, zipfile.ZipFile(copy, "w") as target:
            for part in dict.fromkeys(source.namelist()):
                target.writestr(part, trimmed.get(part) or self.read(part))
        return copy.getvalue()

    @cached_property
    def _sheets(self) -> dict[str, str]:
        """From each sheet's name to its part."""
        book, links = self.read("xl/workbook.xml"), self.read("xl/_rels/workbook.xml.rels")
        if not book or not links:
            return {}
        try:
            parts = {
                link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[
                    1:
                ]
                for link in ElementTree.fromstring(links)
            }
            return {
                sheet.get("name", ""): parts.get(value, "")
                for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet")
                for key, value in sheet.items()
                if key.endswith("}id")
            }
        except ElementTree.ParseError:
            raise refusal(self.path, "is damaged; save it again") from None


def _trimmed(xml: bytes) -> tuple[bytes, list[bytes]]:
    """Without its stray cells, and where those stood."""
    strays: list[bytes] = []
    if b' r="ZZ' not in xml and len(wide := _WIDE_CELL.findall(xml)) <= _FEW:
        xml, strays = _WIDE_CELL.sub(b"", xml), wide
    starts = [(int(row[1]), row.start()) for row in _ROW.finditer(xml)]
    filled = [
        (number, start)
        for (number, start), (_, end) in pairwise([*starts, (0, len(xml))])
        if _ANY_CELL.search(xml, start, end)
    ]
    for (above, _), (number, start) in pairwise(filled[-_FEW:]):
        if number - above > _GAP:
            rows_end = xml.rindex(b"<", 0, xml.rindex(b"sheetData>"))
            return xml[:start] + xml[rows_end:], strays + _ANY_CELL.findall(xml, start, rows_end)
    return xml, strays
