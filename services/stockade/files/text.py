"""Bytes on disk as text, whatever saved them."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path

from stockade.files.faults import printable, quoted, refusal, remark
from stockade.model.errors import Violation

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950")
_STRAY_BYTES = "[\udc80-\udcff]"


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise refusal(path, "there is no such file or folder") from None
    except OSError as error:
        raise refusal(path, f"cannot be read: {error.strerror}") from None


def read_text(path: Path, encoding: str | None, notices: list[Violation]) -> str:
    return decode({path: read_bytes(path)}, encoding, notices)[path]


def decode(
    files: Mapping[Path, bytes], encoding: str | None, notices: list[Violation]
) -> dict[Path, str]:
    """Files that are not Unicode share one guess, so that an id reads the same in all."""
    texts = {
        path: _unicode(path, data.removeprefix(codecs.BOM_UTF8)) for path, data in files.items()
    }
    legacy = [path for path, text in texts.items() if _has_stray_bytes(text)]
    if legacy:
        code_page = encoding or _guess(b"\n".join(files[path] for path in legacy))
        for path in legacy:
            texts[path] = _legacy(path, texts[path], code_page)
        if not encoding:
            notices.append(_guessed(legacy[0], texts[legacy[0]], code_page))
    return {path: _unwrapped(text) for path, text in texts.items()}


def _unwrapped(text: str) -> str:
    """Without DOS's closing Ctrl-Z, or the fence that comes with text copied from a page."""
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    fence = re.match(r"```\w*(?=\n)", text)
    if fence and text.rstrip().endswith("\n```"):
        return text.rstrip()[fence.end() : -3]
    return text


def _unicode(path: Path, data: bytes) -> str:
    """Bytes that are not UTF-8 come back as lone surrogates."""
    wide = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[:400:2], data[1:400:2]
    if not wide and max(even.count(0), odd.count(0)) > len(even) / 2:
        wide = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    if not wide:
        return data.decode(errors="surrogateescape")
    try:
        return data.decode(wide)
    except UnicodeError:
        raise refusal(path, f"is damaged or cut short: it is not all {wide}") from None


def _has_stray_bytes(text: str) -> bool:
    return not text.isascii() and re.search(_STRAY_BYTES, text) is not None


def _is_mostly_utf8(text: str) -> bool:
    """As after a program with a code page has added to a UTF-8 file."""
    return len(re.findall("[\x80-\ud7ff]", text)) >= len(re.findall(_STRAY_BYTES, text))


def _legacy(path: Path, text: str, code_page: str) -> str:
    def recode(part: str) -> str:
        return part.encode(errors="surrogateescape").decode(code_page)

    try:
        if len(b"\xe9\xe9".decode(code_page, "replace")) == 2 and _is_mostly_utf8(text):
            return re.sub(f"{_STRAY_BYTES}+", lambda match: recode(match[0]), text)
        return recode(text)
    except UnicodeError:
        message = f"is neither Unicode nor {printable(code_page)}; name its --encoding"
        raise refusal(path, message) from None
    except (LookupError, ValueError):
        message = f"there is no encoding {quoted(code_page)}; give one such as cp1252 or shift_jis"
        raise refusal("--encoding", message) from None


def _guess(data: bytes) -> str:
    # In Latin scripts accented letters stand among plain ones; in others they come in runs.
    runs = re.findall(rb"[\x80-\xff]+", data)
    in_long_runs = sum(len(run) for run in runs if len(run) > 3)
    if 3 * in_long_runs > sum(map(len, runs)) and not _is_mostly_utf8(
        data.decode(errors="surrogateescape")
    ):
        from charset_normalizer import from_bytes

        words = dict.fromkeys(re.findall(rb"[\x80-\xff][\x40-\xff ]*", data))
        if best := from_bytes(b" ".join(words), cp_isolation=list(_OTHER_SCRIPTS)).best():
            return best.encoding
    return "cp1250" if re.search(rb"[\x8d\x8f\x9d]", data) else "cp1252"


def _guessed(path: Path, text: str, code_page: str) -> Violation:
    example = re.search(r"\w{0,20}[^\x00-\x7f]+\w*", text)
    return remark(
        path,
        f"is not UTF-8 and is read as {code_page}, which gives {quoted(example and example[0])}; "
        "if that is wrong, name its --encoding",
    )
