"""Every failure as problem details (RFC 9457)."""

import json
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

import structlog
from starlette.responses import Response

from stockade.model.errors import InvalidInputError, StockadeError, Violation
from stockade.service.server.limits import LimitError, TooLargeError
from stockade.service.server.status import Code, StatusError
from stockade.web.remarks import remarks_of

_STATUSES = {
    Code.UNAUTHENTICATED: HTTPStatus.UNAUTHORIZED,
    Code.PERMISSION_DENIED: HTTPStatus.FORBIDDEN,
    Code.NOT_FOUND: HTTPStatus.NOT_FOUND,
    Code.ALREADY_EXISTS: HTTPStatus.CONFLICT,
    Code.FAILED_PRECONDITION: HTTPStatus.CONFLICT,
    Code.RESOURCE_EXHAUSTED: HTTPStatus.TOO_MANY_REQUESTS,
    Code.UNAVAILABLE: HTTPStatus.SERVICE_UNAVAILABLE,
}
_HEADERS = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": 'Bearer realm="stockade"'},
    HTTPStatus.REQUEST_TIMEOUT: {"Connection": "close"},
    HTTPStatus.TOO_MANY_REQUESTS: {"Retry-After": "10"},
    HTTPStatus.SERVICE_UNAVAILABLE: {"Retry-After": "1"},
}


class HttpError(StockadeError):
    """`members` join the problem details."""

    def __init__(
        self, status: HTTPStatus, detail: str, headers: Mapping[str, str] = {}, **members: object
    ) -> None:
        super().__init__(detail)
        self.status, self.headers, self.members = status, dict(headers), members


def bad_request(
    violations: Sequence[Violation], files: Sequence[str] = (), **members: object
) -> HttpError:
    """`files` are the names that the violations' places may start with."""
    first = str(violations[0])
    detail = f"{first} (and {len(violations) - 1:,} more)" if violations[1:] else first
    listed = remarks_of(violations, files)
    return HttpError(HTTPStatus.BAD_REQUEST, detail, {}, violations=listed, **members)


def as_http_error(error: Exception) -> HttpError:
    match error:
        case HttpError():
            return error
        case InvalidInputError():
            return bad_request(error.violations)
        case TooLargeError():
            return HttpError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, str(error))
        case LimitError():
            return HttpError(HTTPStatus.TOO_MANY_REQUESTS, str(error))
        case StatusError() if error.code in _STATUSES:
            return HttpError(_STATUSES[error.code], str(error))
    structlog.get_logger().error("call failed", exc_info=error)
    message = "internal error; the server's log has the details"
    return HttpError(HTTPStatus.INTERNAL_SERVER_ERROR, message)


def problem_json(error: HttpError) -> bytes:
    status = error.status
    details: dict[str, Any] = {"type": "about:blank", "title": status.phrase, "status": int(status)}
    return json.dumps(details | {"detail": str(error)} | error.members).encode()


def problem_response(error: HttpError) -> Response:
    headers = _HEADERS.get(error.status, {}) | error.headers
    return Response(problem_json(error), error.status, headers, "application/problem+json")
