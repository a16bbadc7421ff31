"""Several files that come as one problem: a zip, or an upload."""

import contextlib
import copy
import io
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from stockade.files.faults import and_more, quoted, refusal, remark
from stockade.files.options import ReadOptions
from stockade.files.storage import Memory
from stockade.files.suffixes import TABLE_SUFFIXES, YAML_SUFFIXES
from stockade.model.errors import StockadeError, Violation

_MIB = 2**20
_MOST_PARTS = 10_000
_WORKBOOK_PARTS = {"[content_types].xml", "xl/workbook.xml", "mimetype", "content.xml"}
_WHOLE_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".json", *YAML_SUFFIXES)
_GRAPH_NAME = re.compile(r"(?i)(_net\.tntp|\.min|\.max|\.gr)$")
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
# What the standard library raises for the various kinds of damage.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError)


class UnzippedSizeError(StockadeError):
    """A zip or a workbook unpacks to more than is allowed."""


def is_bundle(data: bytes) -> bool:
    """Whether it is a zip of files. A workbook is a zip too."""
    if data.startswith(b"PK"):
        with contextlib.suppress(*_DAMAGE), zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _WORKBOOK_PARTS.isdisjoint(name.lower() for name in archive.namelist())
    return False


def check_unzipped_size(data: bytes, path: Path, most_mib: int) -> None:
    """Unpacks it and keeps nothing, since the sizes that a zip states may be false."""
    with _opened(data, path) as archive:
        left = most_mib * _MIB
        for part in archive.infolist():
            for chunk in _chunks(archive, part, path):
                if (left := left - len(chunk)) < 0:
                    message = f"unpacks to more than {most_mib:,} MiB"
                    raise UnzippedSizeError(str(remark(path, message)))


def opened_bundle(
    data: bytes, path: Path, options: ReadOptions, notices: list[Violation]
) -> tuple[Path, ReadOptions]:
    """The problem within a zip, and the options that read it from there."""
    files = _unzipped(data, path)
    inner = problem_among(files, path, notices)
    if is_bundle(files.get(inner, b"")):
        raise refusal(inner, "is a zip within a zip; unpack the outer one")
    if options.trips:
        files[options.trips] = options.storage.read(options.trips)
    return inner, replace(options, storage=Memory(files))


def _unzipped(data: bytes, path: Path) -> dict[Path, bytes]:
    """Its files, named as if it were a folder."""
    files = {}
    with _opened(data, path) as archive:
        for part in archive.infolist():
            *folders, name = re.split(r"[/\\]", _name_of(part))
            if not name.strip(".") or _is_hidden(name) or "__MACOSX" in folders:
                continue
            inner = path.joinpath(*(folder for folder in folders if folder.strip(".")), name)
            if inner in files:
                raise refusal(inner, "is in the zip twice; keep one")
            files[inner] = b"".join(_chunks(archive, part, path))
    return files


def problem_among(files: Mapping[Path, bytes], place: str | Path, notices: list[Violation]) -> Path:
    """The file, or the folder of tables, that holds the problem."""
    names = sorted(path for path in files if path.stem.lower() != "readme")
    if len(names) == 1:
        return names[0]
    whole = [
        path
        for path in names
        if path.suffix.lower() in _WHOLE_SUFFIXES or _GRAPH_NAME.search(path.name)
    ]
    tables = [path for path in names if path.suffix.lower() in TABLE_SUFFIXES]
    # Beside a workbook, a text file is a note.
    if whole and all(path.suffix.lower() == ".txt" for path in tables):
        tables = []
    found = [*whole, *dict.fromkeys(path.parent for path in tables)]
    if not found:
        raise refusal(place, "holds no CSV file, workbook or other problem; add one")
    if len(found) > 1:
        first, second = (
            quoted(path.name) if path in files else _tables(path) for path in found[:2]
        )
        raise refusal(place, f"holds both {first} and {second}; keep one problem")
    rest = [path for path in names if path not in (*whole, *tables) and path.suffix != ".tntp"]
    if rest:
        notices.append(remark(rest[0], f"this{and_more(len(rest))} is no table, and is ignored"))
    return found[0]


def _tables(folder: Path) -> str:
    return f"the tables in {quoted(folder.name)}" if folder.name else "CSV files"


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~")) or name.lower() in ("thumbs.db", "desktop.ini")


@contextlib.contextmanager
def _opened(data: bytes, path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if len(archive.infolist()) > _MOST_PARTS:
                raise refusal(path, f"holds over {_MOST_PARTS:,} files; zip only the problem's")
            yield archive
    except StockadeError:
        raise
    except _DAMAGE:
        raise refusal(path, "is damaged or cut short; save it again") from None


def _chunks(archive: zipfile.ZipFile, part: zipfile.ZipInfo, path: Path) -> Iterator[bytes]:
    if part.flag_bits & _ENCRYPTED:
        raise refusal(path, "has a password; save it again without one")
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # The others cannot be unpacked a little at a time.
        raise refusal(path, "is compressed in an unusual way; zip it again with Deflate")
    unbounded = copy.copy(part)
    unbounded.file_size = sys.maxsize
    with archive.open(unbounded) as stream:
        while chunk := stream.read(_MIB):
            yield chunk


def _name_of(part: zipfile.ZipInfo) -> str:
    """macOS and Info-ZIP write UTF-8 without saying so."""
    if not part.flag_bits & _UTF8_NAME:
        with contextlib.suppress(UnicodeError):
            return part.filename.encode("cp437").decode()
    return part.filename
