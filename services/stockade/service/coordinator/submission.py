"""From the bytes of a call to a submission. For a large one, this runs in a job's process."""

from dataclasses import dataclass

from google.protobuf.message import DecodeError

from stockade.service.rpc.identity import digest
from stockade.service.rpc.labels import check_labels
from stockade.service.server.limits import Limits
from stockade.service.server.requests import accept_request, refusal
from stockade.v1 import planner_pb2 as pb

_NAME_LENGTH = 200
_REQUEST_ID_LENGTH = 128


@dataclass(frozen=True, kw_only=True)
class Submission:
    """A request that is known to be sound, in the form in which it is stored."""

    name: str
    problem: bytes
    question: bytes
    problem_hash: str
    request_hash: str
    request_id: str
    priority: int
    labels: dict[str, str]


def vet(method: str, data: bytes, limits: Limits) -> Submission:
    """`data` is the message of SubmitJob, Evaluate or Validate."""
    try:
        call = getattr(pb, f"{method}Request").FromString(data)
    except DecodeError:
        message = f"is not a {method}Request, or unfolds beyond the server's --max-job-mib"
        raise refusal("request", message) from None
    request, request_id = call.request, getattr(call, "request_id", "")
    if len(request_id) > _REQUEST_ID_LENGTH or not request_id.isprintable():
        raise refusal("request_id", f"use up to {_REQUEST_ID_LENGTH} printable characters")
    if method == "Evaluate" and not request.HasField("evaluate"):
        raise refusal("evaluate", "must be given; SubmitJob takes the other questions")
    labels = check_labels(getattr(call, "labels", {}))
    accept_request(request, limits)
    name = request.problem.name[:_NAME_LENGTH].replace("\0", " ")
    problem = request.problem.SerializeToString(deterministic=True)
    request.ClearField("problem")
    question, problem_hash = request.SerializeToString(deterministic=True), digest(problem)
    return Submission(
        name=name,
        problem=problem,
        question=question,
        problem_hash=problem_hash,
        request_hash=digest(problem_hash.encode() + question),
        request_id=request_id,
        priority=getattr(call, "priority", 0),
        labels=labels,
    )
