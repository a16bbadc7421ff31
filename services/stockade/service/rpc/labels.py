"""What a job's labels may hold."""

import re
from collections.abc import Mapping

from stockade.model.errors import InvalidInputError, Violation

_MOST, _VALUE_LENGTH = 32, 256


def check_labels(labels: Mapping[str, str]) -> dict[str, str]:
    if not isinstance(labels, Mapping):
        faults = ['give a dict, such as {"team": "north"}']
    elif len(labels) > _MOST:
        faults = [f"there are {len(labels):,}, and a job has at most {_MOST}"]
    else:
        faults = sorted(filter(None, (_fault(key, value) for key, value in labels.items())))
    if faults:
        raise InvalidInputError(Violation(("labels",), "", fault) for fault in faults)
    return dict(labels)


def _fault(key: object, value: object) -> str:
    if not (isinstance(key, str) and re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._/-]{0,62}", key)):
        return (
            f"the key {key!r:.70} must have 1 to 63 ASCII letters, digits and . _ / -, "
            "and start with a letter or digit"
        )
    if not (isinstance(value, str) and len(value) <= _VALUE_LENGTH and value.isprintable()):
        return f"the value of {key} must be text of up to {_VALUE_LENGTH} printable characters"
    return ""
