"""From a caller's message to a request that is known to be sound."""

from google.protobuf.message import Message

from stockade.model.errors import InvalidInputError, Violation
from stockade.model.request import Request
from stockade.model.validation import validate_request
from stockade.service.rpc.codec import from_proto
from stockade.service.server.limits import Limits
from stockade.v1 import request_pb2


def accept_request(message: request_pb2.Request, limits: Limits) -> Request:
    """Raises LimitError or InvalidInputError."""
    limits.check_request(message)
    refuse_unknown_fields(message)
    request = from_proto(message, Request)
    if violations := validate_request(request):
        raise InvalidInputError(violations)
    return request


def refuse_unknown_fields(message: Message) -> None:
    """Protobuf skips them, which would answer another question than the one asked."""
    size = message.ByteSize()
    message.DiscardUnknownFields()
    if message.ByteSize() != size:
        text = "the request has fields that this server does not know; upgrade the server"
        raise InvalidInputError([Violation((), "", text)])


def refusal(field: str, message: str) -> InvalidInputError:
    return InvalidInputError([Violation((field,), "", message)])
