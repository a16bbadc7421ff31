"""Bytes on disk as text, whatever saved them."""

import codecs
from pathlib import Path

from stockade.files.faults import printable, refusal
from stockade.model.errors import Violation

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise refusal(printable(str(path)), "there is no such file or folder") from None
    except OSError as error:
        raise refusal(printable(str(path)), f"cannot be read: {error.strerror}") from None


def read_text(path: Path, encoding: str | None, notices: list[Violation]) -> str:
    data = read_bytes(path)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        return data.decode(marked or encoding or "utf-8").lstrip("\ufeff")
    except UnicodeError:
        raise refusal(str(path), "is not UTF-8; name its encoding with --encoding") from None
