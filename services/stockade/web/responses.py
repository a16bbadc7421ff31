"""Answers, and the headers that keep a browser from making more of them than they are."""

import re
import unicodedata
from collections.abc import Mapping
from urllib.parse import quote

from starlette.responses import Response

JSON = "application/json"
WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

# On every answer that does not say otherwise.
SAFE_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'; sandbox",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# A report holds callers' text. The sandbox gives it an origin of its own, and no scripts.
_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'self'; sandbox"
)
_LONGEST_NAME = 60


def json_response(body: bytes, status: int = 200, headers: Mapping[str, str] = {}) -> Response:
    return Response(body + b"\n", status, headers, JSON)


def workbook_response(body: bytes, name: str, ending: str = "") -> Response:
    return Response(body, 200, _disposition("attachment", name, f"{ending}.xlsx"), WORKBOOK)


def report_response(body: bytes, name: str) -> Response:
    headers = _disposition("inline", name, "-report.html")
    return Response(body, 200, headers | {"Content-Security-Policy": _REPORT_POLICY}, "text/html")


def _disposition(kind: str, name: str, ending: str) -> dict[str, str]:
    """Of a caller's name, only letters and digits reach a header or a disk."""
    words = "".join(char if unicodedata.category(char)[0] in "LMN" else " " for char in name)
    stem = "-".join(words.split())[:_LONGEST_NAME].strip("-") or "problem"
    unaccented = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    plain = "-".join(re.findall("[A-Za-z0-9]+", unaccented)) or "problem"
    names = f"filename=\"{plain}{ending}\"; filename*=UTF-8''{quote(stem)}{ending}"
    return {"Content-Disposition": f"{kind}; {names}"}
