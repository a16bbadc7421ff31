"""Violations, warnings and notices with their parts apart, so that a program can point at them."""

import re
from collections.abc import Sequence
from typing import Any

from stockade.model.errors import Violation
from stockade.service.rpc.refusals import field_name

_MOST = 1000
_LONGEST = 2000
_WITHIN_FILE = re.compile(
    r"(?:, sheet (?P<sheet>.+?))??"
    r"(?:, row (?P<row>\d+)|, line (?P<line>\d+)(?:, column \d+)?)?"
    r"(?:, column (?P<column>[A-Z]+)(?: \((?P<title>.*)\))?)?"
)
_FLAG = re.compile(r"--([a-z]+(?:-[a-z]+)*)")
_SUGGESTION = re.compile(
    r"""--(column|sheet) (?:"(.+?=[^="]+)"|'(.+?=[^=']+)'|([\w.:=-]+=\w+))"""
    r"|--(decimal) (point|comma)"
)
_PLACEHOLDERS = ("=FIELD", "=KIND")
_QUOTE_OR_BREAK = re.compile(r'"[^"]*"|; ')
# The fields of a request that a form names otherwise than by their last step.
_FORM_FIELDS = {
    ("sweep", "attacks"): "attack_sizes",
    ("evaluate", "failed"): "fail",
    ("labels",): "label",
}
_QUESTIONS = ("options", "evaluate", "sweep", "rank", "compare", "stress")


def remarks_of(violations: Sequence[Violation], files: Sequence[str] = ()) -> list[dict[str, Any]]:
    listed = list(violations[:_MOST])
    if violations[_MOST:]:
        listed.append(Violation((), "", f"{len(violations) - _MOST:,} more are not listed"))
    return [_remark(violation, files) for violation in listed]


def located(place: str, files: Sequence[str]) -> dict[str, Any]:
    """The file, sheet and cell of a place. A CSV file's sheet is its name without the suffix."""
    for file in sorted(files, key=len, reverse=True):
        if not place.startswith(file):
            continue
        # A zip's place goes on with the name of a file in it.
        inner = re.match(r"/.*?\.\w+(?=$|, (?:sheet|row|line|column) )", place[len(file) :])
        name = file + (inner[0] if inner else "")
        if match := _WITHIN_FILE.fullmatch(place[len(name) :]):
            parts: dict[str, Any] = {"file": name, **match.groupdict()}
            if table := re.search(r"(?i)([^/]+)\.(csv|tsv|tab|txt)$", name):
                parts["sheet"] = parts["sheet"] or table[1]
            if match["row"] and match["column"]:
                parts["cell"] = match["column"] + match["row"]
            parts |= {key: int(match[key]) for key in ("row", "line") if match[key]}
            return {key: value for key, value in parts.items() if value is not None}
    return {}


def _remark(violation: Violation, files: Sequence[str]) -> dict[str, Any]:
    message = violation.message[:_LONGEST]
    cut = next((at.start() for at in _QUOTE_OR_BREAK.finditer(message) if at[0] == "; "), None)
    where = located(violation.place, files)
    optional = {
        "field": field_name(violation)[:_LONGEST],
        "entity": violation.entity[:_LONGEST],
        "place": violation.place,
        "option": "" if where else _option(violation),
        "suggestions": _suggestions(message),
    }
    return {
        "message": message,
        "fault": message[:cut],
        "fix": "" if cut is None else message[cut + 2 :],
        **{key: value for key, value in optional.items() if value},
        **where,
    }


def _option(violation: Violation) -> str:
    """The form's field that is at fault. Readers name it by its flag."""
    if flag := _FLAG.match(violation.place):
        return flag[1].replace("-", "_")
    path = tuple(map(str, violation.path[:2]))
    if path in _FORM_FIELDS:
        return _FORM_FIELDS[path]
    return path[1] if len(path) == 2 and path[0] in _QUESTIONS else ""


def _suggestions(message: str) -> list[dict[str, str]]:
    pairs = (tuple(filter(None, match.groups())) for match in _SUGGESTION.finditer(message))
    return [
        {"option": option, "value": value}
        for option, value in dict.fromkeys(pairs)
        if not value.endswith(_PLACEHOLDERS)
    ]
