"""Violations as the standard `google.rpc.BadRequest` detail of a gRPC status."""

import re
from collections.abc import Sequence
from typing import Any

import grpc
from google.rpc import error_details_pb2, status_pb2

from stockade.model.errors import Violation
from stockade.v1 import problem_pb2

DETAILS_KEY = "grpc-status-details-bin"
_PROBLEM_FIELDS = frozenset(problem_pb2.Problem.DESCRIPTOR.fields_by_name)
# Clients drop trailers over 8 KiB. The details grow by a third on the way, the summary threefold.
_DETAIL_BYTES = 3500
_TEXT_BYTES = 600


def shorten(text: str) -> str:
    """At most as much of the text as a status can carry."""
    data = text.encode(errors="replace")
    return text if len(data) <= _TEXT_BYTES else data[:_TEXT_BYTES].decode(errors="ignore") + "..."


def field_name(fault: Violation) -> str:
    """The path from the request to the field."""
    inside_problem = fault.path and fault.path[0] in _PROBLEM_FIELDS
    return f"problem.{fault.field}" if inside_problem else fault.field


def to_status(
    code: grpc.StatusCode, violations: Sequence[Violation]
) -> tuple[str, tuple[tuple[str, bytes]]]:
    """The status message, and the trailers."""
    details = error_details_pb2.BadRequest()
    for fault in violations:
        if details.ByteSize() > _DETAIL_BYTES - _TEXT_BYTES:
            break
        details.field_violations.add(
            field=field_name(fault),
            description=shorten(": ".join(filter(None, (fault.entity, fault.message)))),
        )
    summary = shorten(str(violations[0]))
    if len(violations) > 1:
        summary += f" (and {len(violations) - 1} more)"
    status = status_pb2.Status(code=code.value[0], message=summary)
    status.details.add().Pack(details)
    return summary, ((DETAILS_KEY, status.SerializeToString()),)


def trailers(error: grpc.RpcError) -> dict[str, Any]:
    pairs: Any = error.trailing_metadata() or ()
    return dict(pairs)


def from_error(error: grpc.RpcError) -> list[Violation]:
    violations = []
    if value := trailers(error).get(DETAILS_KEY):
        for packed in status_pb2.Status.FromString(value).details:
            details = error_details_pb2.BadRequest()
            packed.Unpack(details)
            for fault in details.field_violations:
                steps = re.findall(r"\w+", fault.field.removeprefix("problem."))
                path = tuple(int(step) if step.isdigit() else step for step in steps)
                violations.append(Violation(path, "", fault.description))
    return violations or [Violation((), "", error.details() or "the request is refused")]
